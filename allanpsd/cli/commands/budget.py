"""``allanpsd budget``."""

import argparse
from itertools import groupby
from pathlib import Path
from typing import Any

import numpy as np

from analytic.errors import InputError, excerpt, warn
from analytic.expressions import formula
from analytic.noise.responses import in_frequency
from analytic.notes import Code
from analytic.statement import STANDARD, read_density
from analytic.statistics import STATISTICS
from numeric.checks import Array

from ... import units
from ...reports import words
from ...reports.plotting import plot
from ...spectra.base import Spectrum, in_unit
from ...spectra.combined.filtered import in_loop
from .. import inputs, options, outputs
from .deviation import default_taus

_CROSSINGS_PER_DECADE = 20


def register(commands: options.Commands) -> None:
    summary = "add, filter or lock spectra, and give their deviation, jitter, time error or linewidth"
    parser = options.add_command(commands, "budget", run, summary, "save the sum (.json), or a table of it (.csv)")
    inputs.add_psd(parser, several=True)
    parser.add_argument("--filter", metavar="H", help='a response in f or s, such as "1/(1 + 30*s)", after any lock')
    parser.add_argument(
        "--lock",
        nargs="+",
        type=float,
        metavar=("CORNER", "DAMPING"),
        help="steer the first input to the second, with this corner in Hz; a damping makes the loop second-order",
    )
    parser.add_argument(
        "--jitter", nargs=2, type=float, metavar=("F_LOW", "F_HIGH"), help="the rms jitter in this band"
    )
    parser.add_argument("--time-error", nargs="+", metavar="T", help="the rms error after these seconds of holdover")
    parser.add_argument(
        "--calibration",
        type=float,
        metavar="S",
        help="the time over which the frequency is measured before (default: T)",
    )
    parser.add_argument("--linewidth", type=float, metavar="DURATION", help="a laser's linewidth over these seconds")
    options.add_kind(parser, STATISTICS)
    options.add_taus(parser)
    options.add_plot(parser)


def _read(arguments: argparse.Namespace) -> tuple[list[Spectrum], Any]:
    """The spectra and the response. Each formula takes those of the values that it has a use for."""
    values, spectra = options.values(arguments.set), []
    used: set[str] = set()

    def own_values(*exprs: Any) -> dict[str, str]:
        names = formula.parameters(*exprs)
        own = {key: values[key] for key, name in zip(values, formula.names_of(values), strict=True) if name in names}
        used.update(own)
        return own

    takes_cutoff = not all(map(inputs.is_saved, arguments.input))
    reads_a_table = any(inputs.names_a_file(text) and not inputs.is_saved(text) for text in arguments.input)
    for text in arguments.input:
        single: dict[str, Any] = vars(arguments) | {"input": text, "set": [], "reads_a_table": reads_a_table}
        if not inputs.names_a_file(text):
            own = own_values(read_density(text, "sy", None, STANDARD, values), formula.read_cutoff(arguments.f_high))
            single["set"] = [f"{name}={value}" for name, value in own.items()]
        elif takes_cutoff and inputs.is_saved(text):
            single["f_high"] = None
        spectra.append(inputs.read_psd(argparse.Namespace(**single)))
    H = None if arguments.filter is None else in_frequency(arguments.filter)
    if H is not None:
        given = {formula.parameters(H)[name]: formula.read(value, STANDARD.f) for name, value in own_values(H).items()}
        H = H.xreplace(given)
    if unused := [name for name in values if name not in used]:
        raise InputError(f"no formula has the parameter '{excerpt(unused[0])}'")
    return spectra, H


def _parts(spectra: list[Spectrum], H: Any, lock: list[float] | None) -> list[Spectrum]:
    parts = [in_unit(spectrum, spectra[0].unit) for spectrum in spectra]
    if lock and (len(parts) != 2 or len(lock) > 2):
        raise InputError("--lock takes CORNER and perhaps DAMPING, and two inputs: the oscillator, then the reference")
    if lock:
        parts = in_loop(parts[0], parts[1], lock[0], lock[1] if lock[1:] else None)
    return parts if H is None else [part.filtered(H) for part in parts]


def _leaders(named: dict[str, Spectrum], tau: Array, kind: str) -> list[dict[str, Any]]:
    """Which part is the largest over which interval of τ."""
    dense = np.geomspace(tau.min(), tau.max(), 1 + round(_CROSSINGS_PER_DECADE * np.log10(tau.max() / tau.min())))
    largest = np.argmax([part.deviation(dense, kind) for part in named.values()], axis=0)
    runs = [
        (list(named)[index], [row for row, _ in rows]) for index, rows in groupby(enumerate(largest), lambda x: x[1])
    ]
    edges = np.concatenate([dense[:1], np.sqrt(dense[1:] * dense[:-1]), dense[-1:]])
    return [{"part": name, "from": float(edges[rows[0]]), "to": float(edges[rows[-1] + 1])} for name, rows in runs]


def _figures(total: Spectrum, arguments: argparse.Namespace) -> options.Result:
    """The jitter, the time error and the linewidth, as far as they are asked for."""
    lines: words.Report = []
    data: dict[str, Any] = {}
    unit = units.times_seconds(total.unit)
    if arguments.jitter:
        low, high = arguments.jitter
        data["jitter"] = jitter = total.jitter(low, high)
        lines.append(f"Jitter from {low:g} to {high:g} Hz: {jitter:.4g} {unit} rms.")
    if (times := options.numbers(arguments.time_error, "--time-error")) is not None:
        errors = total.time_error(times, arguments.calibration)
        data["time_error"] = float(errors[0]) if errors.size == 1 else errors.tolist()
        for t, error in zip(times, errors, strict=True):
            lines.append(
                f"Time error after {t:g} s, calibrated over {arguments.calibration or t:g} s: {error:.4g} {unit} rms."
            )
    elif arguments.calibration is not None:
        warn("`calibration` has no effect without `time_error`.", Code.IGNORED)
    if arguments.linewidth is not None:
        data["linewidth"] = width = total.linewidth(arguments.carrier, arguments.linewidth)
        lines.append(
            f"Linewidth over {arguments.linewidth:g} s: {width:.3g} Hz, approximately, by the β-separation line."
        )
    return options.Result(lines, data)


def run(arguments: argparse.Namespace) -> options.Result:
    spectra, H = _read(arguments)
    parts, kind = _parts(spectra, H, arguments.lock), arguments.kind or "adev"
    labels = [excerpt(Path(text).name if inputs.names_a_file(text) else text, 24) for text in arguments.input]
    is_distinct = len({*labels, "sum"}) > len(labels)
    named = {
        label if is_distinct else f"{n}: {label}": part
        for n, (label, part) in enumerate(zip(labels, parts, strict=True), 1)
    }
    total = sum(parts[1:], parts[0])
    asked = options.numbers(arguments.tau, "--tau")
    tau = default_taus(total) if asked is None else asked
    deviations = {name: part.deviation(tau, kind) for name, part in named.items()}
    summed, leaders = np.hypot.reduce(list(deviations.values())), _leaders(named, tau, kind)
    for doubt in total.doubts(tau, kind):
        warn(doubt)
    figures, unit = _figures(total, arguments), units.of_deviation(kind, total.unit)
    if arguments.plot:
        span = tau if np.ptp(tau) else np.outer(tau, [0.01, 100])
        plot(
            {"sum": total, **named},
            arguments.plot,
            quantity=arguments.quantity or "sy",
            carrier=arguments.carrier,
            tau=span,
            kind=kind,
        )
    outputs.write_spectrum(total, arguments.output, arguments.quantity, arguments.carrier)

    lines: words.Report = []
    for text, label, spectrum in zip(arguments.input, named, spectra, strict=True):
        lines += [f"{label}: {line}" for line in inputs.read_as(argparse.Namespace(input=text), spectrum)]
    columns = zip(tau, *deviations.values(), summed, strict=True)
    lines.append(f"{units.labelled(kind.upper(), unit)} of each part, and of their sum")
    lines.append([["τ (s)", *named, "sum"], *([f"{t:g}", *(f"{x:.4e}" for x in row)] for t, *row in columns)])
    if len(named) > 1:
        intervals = [f"{run['part']} from τ = {run['from']:.3g} to {run['to']:.3g} s" for run in leaders]
        lines.append(f"The largest part is {words.listed(intervals)}.")
    if total.drift:
        lines.append(f"A drift of {total.drift:.6g} per second is in the time error, and not in the deviations.")
    lines += [*figures.report, *([f"Wrote the sum to {arguments.output}."] if arguments.output else [])]
    data = {"kind": kind, "unit": unit, "tau": tau.tolist(), "deviation": summed.tolist(), "dominant": leaders}
    data["parts"] = [{"name": name, "deviation": column.tolist()} for name, column in deviations.items()]
    return options.Result(lines, data | figures.data)
