"""The results that several commands give, in the form of a report, a file or JSON."""

import argparse
import re
from dataclasses import replace
from typing import Any

import sympy as sp

from analytic.expressions.text import to_text
from analytic.notes import Note
from analytic.statistics import statistic_of
from numeric.bridge.stable_form import bare

from .. import files
from ..comparison import Comparison
from ..display import words
from ..display.equations import variance_equations
from ..display.latex import latex
from ..spectra.base import Spectrum
from ..spectra.round_trip import RoundTrip
from ..transform import asymptotes
from . import options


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
    equations = replace(variance_equations(variance, ends, decimals), digits=arguments.digits)
    first, *others = equations.latex_lines() if arguments.latex else equations.text_lines()
    is_closed, name = not variance.has(sp.Integral), statistic_of(kind, symbolic=True).name
    if arguments.latex:
        name = name if re.fullmatch(r"[\w (),.]+", name, re.ASCII) and "_" not in name else "variance"
    label = rf"\text{{{name}: }}" if arguments.latex else f"{name}:"
    report: words.Report = [
        f"{label} {first}" if is_closed else "There is no closed form; numbers come from the integral."
    ]
    report += [f"  {line}" for line in others]
    report += equations.range_lines()

    def written(expr: sp.Expr | None) -> str | None:
        return None if expr is None else latex(expr, decimals) if arguments.latex else to_text(expr)

    data = {"variance": variance if is_closed else None, "short_tau": ends.short_tau, "long_tau": ends.long_tau}
    return options.Result(report, {name: written(expr) for name, expr in data.items()})
