"""The commands that take a PSD: ``allanpsd deviation``, ``simulate`` and ``covariance``."""

import argparse
import re
import secrets
import sys
from typing import IO, Any

import numpy as np
import sympy as sp

from analytic.errors import InputError, warn
from analytic.expressions import formula
from analytic.paper.kernels import kernel_of
from analytic.symbols import f
from numeric import checks
from numeric.checks import Array
from numeric.integrals.model import MAX_MATRIX

from .. import files
from ..derivation import forward
from ..reading import read_spectrum
from ..reading.text import naming, open_text
from ..record import Record
from ..reports import plotting, typeset
from ..spectra.base import Spectrum
from ..spectra.kinds import FormulaPSD
from ..spectra.storage import load
from . import options

_FILE_NAME = re.compile(r".*\.(json|csv|tsv|txt|dat|gz|npy)", re.IGNORECASE)


def register(commands: Any) -> None:
    def add(name: str, run: Any, summary: str, output: str, shared: str) -> argparse.ArgumentParser:
        shared += " --set --f-high --quantity --carrier --column"
        parser = options.add_command(commands, name, run, summary, output, shared)
        parser.add_argument("input", metavar="PSD", help="a formula in f, a saved spectrum, or a table of a spectrum")
        return parser

    add(
        "deviation",
        deviation,
        "compute the deviation of a PSD",
        "write the table as CSV",
        "--kind --tau --latex --plot",
    )

    parser = add("simulate", simulate, "generate noise with a PSD", "write the series as .npy, or as text", "--plot")
    parser.add_argument("-n", "--n", type=float, required=True, help="the number of samples")
    parser.add_argument("--dt", type=float, default=1.0, metavar="S", help="the time between samples (default: 1)")
    parser.add_argument("--seed", type=int, help="makes the series repeatable (default: a new one, reported)")
    parser.add_argument("--series", choices=("phase", "frequency"), default="phase", help="(default: phase)")
    parser.add_argument("--count", type=int, help="the number of series, one a column in text and one a row in .npy")
    parser.add_argument("--drift", action="store_true", help="add the drift that derive split off")

    parser = add("covariance", covariance, "compute the covariance R of a PSD", "write the matrix as .npy or CSV", "")
    parser.add_argument("--tau", type=float, required=True, metavar="S", help="the averaging time")
    parser.add_argument("--order", type=int, default=2, help="1 for mean frequencies, 2 Allan (default), 3 Hadamard")
    parser.add_argument("--size", type=int, default=10, help="the rows of the matrix (default: 10)")
    parser.add_argument("--dt", type=float, metavar="S", help="the time between rows (default: tau)")
    parser.add_argument("--lags", nargs="+", metavar="S", help="give R at these lags, and no matrix")


def _is_file(text: str) -> bool:
    return options.is_file(text) or bool(_FILE_NAME.fullmatch(text))


def _spectrum(arguments: argparse.Namespace) -> Spectrum:
    source, f_high = arguments.input, options.number(arguments.f_high, "--f-high")
    if not _is_file(source):
        if arguments.quantity not in (None, "sy"):
            raise InputError("a formula is read as S_y; --quantity is for a table")
        return FormulaPSD(source, options.values(arguments), f_high)
    if arguments.set:
        raise InputError("--set is for a formula, and this is a file")
    with naming(source), open_text(source) as stream:
        is_saved = stream.read(200).lstrip().startswith("{")
    if not is_saved:
        return read_spectrum(source, arguments.quantity, arguments.carrier, arguments.column, f_high)
    if f_high is not None:
        raise InputError("a saved spectrum keeps its own cut-off; give --f-high when you make it")
    return load(source)


def _closed_form(arguments: argparse.Namespace, kind: str) -> tuple[list[str], dict[str, Any]]:
    variance = forward(arguments.input, kind, arguments.f_high)
    if variance.has(sp.Integral):
        return ["There is no closed form; numbers come from the integral."], {"variance": None}
    show = typeset.latex if arguments.latex else typeset.plain
    lines = [f"{kernel_of(kind).name}: σ² = {show(variance)}"]
    if arguments.f_high and not variance.has(sp.Si, sp.Ci, sp.hyper):
        lines.append("That form holds for τ ≫ 1/(2π f_high).")
    return lines, {"variance": typeset.latex(variance) if arguments.latex else formula.to_text(variance)}


def _default_taus(spectrum: Spectrum) -> Array:
    if spectrum.source and spectrum.source.tau.size <= 40:
        return spectrum.source.tau
    low, high = (spectrum.source.tau[[0, -1]]) if spectrum.source else (1.0, 1e5)
    if spectrum.band and not spectrum.source:
        low, high = 1 / spectrum.band[1], 1 / spectrum.band[0]
    decades = 10.0 ** np.arange(np.ceil(np.log10(low) - 1e-9), np.log10(high) + 1e-9)
    return decades if decades.size > 1 else np.array([low, high])


def deviation(arguments: argparse.Namespace) -> options.Result:
    kind, tau = arguments.kind or "adev", options.numbers(arguments.tau, "--tau")
    lines, data = ([], {}) if _is_file(arguments.input) else _closed_form(arguments, kind)
    wants_numbers = tau is not None or arguments.output or arguments.plot or arguments.set
    if data and not wants_numbers:
        names = formula.parameters(formula.read(arguments.input, f), formula.read_cutoff(arguments.f_high))
        if names:
            return options.Result("\n".join([*lines, f"For numbers, give values to {', '.join(names)}."]), data)
    spectrum = _spectrum(arguments)
    kind = arguments.kind or (spectrum.source.kind if spectrum.source else kind)
    tau = _default_taus(spectrum) if tau is None else tau
    sigma, name = spectrum.deviation(tau, kind), kernel_of(kind).name
    if spectrum.band and (beyond := tau[tau * spectrum.band[0] > 1 + 1e-9]).size:
        warn(f"From τ = {beyond.min():g} s on, the result rests on extrapolation below {spectrum.band[0]:.3g} Hz.")
    lines.append(
        typeset.text_table([["τ (s)", name], *([f"{t:g}", f"{s:.6e}"] for t, s in zip(tau, sigma, strict=True))])
    )
    if not data and not spectrum.source:
        lines += spectrum._findings()
    if arguments.plot:
        shown = tau if arguments.tau and np.ptp(tau) else None
        quantity = arguments.quantity or ("dbc" if arguments.carrier else "sy")
        spectrum.plot(
            arguments.plot,
            tau=shown,
            kind=kind,
            quantity=quantity,
            carrier=arguments.carrier,
            title=arguments.input,
        )
    if arguments.output:
        files.write_csv(arguments.output, {"tau (s)": tau, name: sigma})
    return options.Result("\n".join(lines), data | {"kind": kind, "tau": tau.tolist(), "deviation": sigma.tolist()})


def _write_array(stream: IO[bytes], path: str, array: Array, comment: str) -> None:
    if path.lower().endswith(".npy"):
        np.save(stream, array)
    else:
        stream.write(comment.encode())
        files.write_rows(stream, np.atleast_2d(array).T, progress=True)


def _plot_series(arguments: argparse.Namespace, spectrum: Spectrum, series: Array) -> None:
    make = Record if arguments.series == "phase" else Record.from_frequency
    record = make(series, arguments.dt)
    try:
        plotting.plot_series(series, record, arguments.series, spectrum, "adev", arguments.plot)
    except InputError:  # ADEV diverges for the steepest noises
        plotting.plot_series(series, record, arguments.series, spectrum, "hdev", arguments.plot)


def simulate(arguments: argparse.Namespace) -> options.Result:
    spectrum, dt, what = _spectrum(arguments), arguments.dt, arguments.series
    if arguments.output in ("phase", "frequency"):
        raise InputError(f"-o and --output name a file; did you mean --series {arguments.output}?")
    if arguments.drift and not spectrum.drift:
        raise InputError("--drift needs a saved spectrum from which derive split off a drift")
    seed = secrets.randbits(32) if arguments.seed is None else arguments.seed
    series = spectrum.simulate(arguments.n, dt, seed, what, count=arguments.count, drift=arguments.drift, progress=True)
    n = series.shape[-1]
    if spectrum.band and (low := spectrum.band[0]) * n * dt > 8:
        warn(f"The series is long enough to rest on the spectrum's extrapolation below {low:.3g} Hz.")
    if arguments.plot:
        _plot_series(arguments, spectrum, np.atleast_2d(series)[0])
    data = {
        "n": n,
        "dt": dt,
        "seed": seed,
        "series": what,
        "count": arguments.count or 1,
        "output": arguments.output,
    }
    content = "phase data, unit: s" if what == "phase" else "fractional frequency data"
    comment = f"# {content}\n# data interval {dt!r} s\n# seed {seed}\n"
    if arguments.output:
        with files.replacing(arguments.output) as stream:
            _write_array(stream, arguments.output, series, comment)
    elif arguments.json:
        data["values"] = series.tolist()
    elif not arguments.plot:
        _write_array(sys.stdout.buffer, "", series, comment)
        return options.Result("", data)
    where = f" Wrote {arguments.output}." * bool(arguments.output)
    return options.Result(
        f"Simulated {data['count']} × {n:,} samples of {what}, {dt:g} s apart, with seed {seed}.{where}", data
    )


def covariance(arguments: argparse.Namespace) -> options.Result:
    spectrum, tau, order = _spectrum(arguments), arguments.tau, arguments.order
    lags = options.numbers(arguments.lags, "--lags")
    if lags is None:
        step = checks.time(tau, "--tau") if arguments.dt is None else checks.time(arguments.dt, "--dt")
        lags = step * np.arange(checks.whole(arguments.size, "--size", 1, MAX_MATRIX))
    values = spectrum.covariance(np.append(0, lags), tau, order)
    variance, values = values[0], values[1:]
    rows = [
        [f"{lag:g}", f"{value:.6e}", f"{value / (variance or 1):+.6f}"] for lag, value in zip(lags, values, strict=True)
    ]
    lines = [
        f"R of order {order} at τ = {tau:g} s",
        typeset.text_table(typeset.shortened([["lag (s)", "R", "correlation"], *rows])),
    ]
    if arguments.output and arguments.lags:
        files.write_csv(arguments.output, {"lag (s)": lags, "R": values})
    elif arguments.output:
        from scipy.linalg import toeplitz

        with files.replacing(arguments.output) as stream:
            _write_array(stream, arguments.output, toeplitz(values), "")
        lines.append(f"Wrote the {lags.size} × {lags.size} Toeplitz matrix to {arguments.output}.")
    return options.Result(
        "\n".join(lines), {"tau": tau, "order": order, "lags": lags.tolist(), "covariance": values.tolist()}
    )
