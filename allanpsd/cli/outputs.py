"""What commands write: the checks on their files, a spectrum as a file or as JSON, and the report of a variance."""

import argparse
import os
import re
from pathlib import Path
from typing import Any

import sympy as sp

from analytic.errors import InputError, Note
from analytic.expressions.text import to_text
from analytic.statistics import statistic_of
from numeric.bridge.stable import bare

from .. import files
from ..methods.comparison import Comparison
from ..reports import words
from ..reports.equations import variance_equations
from ..reports.figures import check_plot_path
from ..reports.latex import latex
from ..spectra.base import Spectrum
from ..spectra.origin import RoundTrip
from ..transform import asymptotes
from . import options

_OWN_FORMATS = {
    "derive": ".json",
    "convert": ".json",
    "budget": ".json",
    "estimate": ".json .yaml .yml",
    "simulate": ".npy",
    "covariance": ".npy",
    "state-space": ".json .npz .mat",
}
_NOT_TEXT = re.compile(
    r"\.(json|ya?ml|toml|xml|html?|tex|py|ipynb|np[yz]|mat|h5|hdf5?|nc|xlsx?|ods|parquet|pkl|zip|png|pdf|svg|jpe?g)"
)


def _check_ending(arguments: argparse.Namespace) -> None:
    """Any command writes text under a name that does not promise another format."""
    ending = files.suffix_of(arguments.output)
    own = [] if getattr(arguments, "lags", None) else _OWN_FORMATS.get(arguments.command, "").split()
    if _NOT_TEXT.fullmatch(ending) and ending not in own:
        endings = own if arguments.command == "state-space" else [*own, ".csv"]
        raise InputError(f"this command cannot write a {ending} file. Use a name that ends in {' or '.join(endings)}")


def _same_file(first: str, second: str) -> bool:
    try:
        return Path(first).samefile(second)
    except (OSError, ValueError):
        return os.path.realpath(first) == os.path.realpath(second)


def check_outputs(arguments: argparse.Namespace) -> None:
    """Refuse, before any work, an output that would overwrite the input or cannot be written."""
    outputs = [path for path in (arguments.output, getattr(arguments, "plot", None)) if path is not None]
    if getattr(arguments, "plot", None) is not None:
        check_plot_path(arguments.plot)
    given = getattr(arguments, "input", [])
    for path in outputs:
        if any(_same_file(path, text) for text in ([given] if isinstance(given, str) else given)):
            raise InputError(f"{path} is the input, which is never overwritten; choose another name")
        files.check_writable(path)
    if len(outputs) == 2 and _same_file(*outputs):
        raise InputError("-o and --plot name the same file")
    if arguments.output is not None:
        _check_ending(arguments)


def write_spectrum(
    spectrum: Spectrum, path: str | None, quantity: str | None = None, carrier: float | None = None
) -> None:
    """``-o``: the whole spectrum for a name that ends in .json, and otherwise a CSV table."""
    if path and files.suffix_of(path) == ".json":
        spectrum.save(path)
    elif path:
        spectrum.to_csv(path, quantity=quantity or "sy", carrier=carrier)


def trip_summary(trip: RoundTrip | None) -> dict[str, float] | None:
    """A round trip for ``--json``."""
    return None if trip is None else {"error": trip.error, "tau": trip.tau}


def comparison_summary(comparison: Comparison) -> dict[str, Any]:
    """A comparison for ``--json``."""
    rows = {
        name: {"psd_error": comparison.psd_errors[name], "round_trip": trip_summary(spectrum.round_trip)}
        for name, spectrum in comparison.spectra.items()
    }
    return {"comparison": rows, "refused": {name: Note(reason) for name, reason in comparison.refused.items()}}


def summary(spectrum: Spectrum) -> dict[str, Any]:
    """A spectrum for ``--json``."""
    return {
        "method": spectrum.method,
        "round_trip": trip_summary(spectrum.round_trip),
        "band": spectrum.band,
        "unit": spectrum.unit,
        "spectrum": spectrum.to_document(),
    }


def variance_report(variance: sp.Expr, kind: str, decimals: bool, arguments: argparse.Namespace) -> options.Result:
    variance, ends = bare(variance), asymptotes(variance)
    equations = variance_equations(variance, ends, decimals)
    first, *others = equations.latex_lines() if arguments.latex else equations.text_lines()
    first = first.replace(r"\sigma^2 =", "σ² =") if first.startswith(r"\sigma^2 =") else first
    is_closed = not variance.has(sp.Integral)
    report: words.Report = [
        f"{statistic_of(kind, symbolic=True).name}: {first}"
        if is_closed
        else "There is no closed form; numbers come from the integral."
    ]
    report += [f"  {line}" for line in others]
    report += equations.range_lines()

    def written(expr: sp.Expr | None) -> str | None:
        return None if expr is None else latex(expr, decimals) if arguments.latex else to_text(expr)

    data = {"variance": variance if is_closed else None, "short_tau": ends.short_tau, "long_tau": ends.long_tau}
    return options.Result(report, {name: written(expr) for name, expr in data.items()})
