"""``allanpsd budget``."""

import argparse
import re
from collections.abc import Callable, Mapping
from functools import partial
from itertools import groupby, takewhile
from pathlib import Path
from typing import Any

import numpy as np

from analytic.doubts import warn
from analytic.errors import Diverges, InputError, excerpt
from analytic.expressions import formula
from analytic.noise.responses import read_formula
from analytic.notes import Code, Note
from analytic.statement import StatedPSD
from analytic.statistics import statistic_of
from numeric.checks import Array

from ... import units
from ...display import words
from ...reports.plotting import plot
from ...spectra.base import Spectrum, in_unit
from ...spectra.filtered import in_loop
from ...units.values import in_si
from .. import inputs, options, outputs
from ..effects import shows_a_spectrum
from .deviation import default_taus

_CROSSINGS_PER_DECADE = 20
_NUMBER, _LEAST_CARRIER = re.compile(r"\d+\.?\d*([eE]\+?\d+)?"), 1e3


def register(commands: options.Commands) -> None:
    parser = options.add_command(commands, "budget", run, "save the sum (.json), or a table of it (.csv)")
    parser.add_shared("--kind", "--tau", *options.PSD, "--plot")
    parser.add_argument("input", nargs="+", metavar="PSD", help=inputs.NOISE_HELP)
    parser.add_argument("--carrier", metavar="HZ", help="the nominal frequency: one for all inputs, or one for each")
    parser.add_argument("--filter", metavar="H", help='a response in f or s, such as "1/(1 + 30*s)", after any lock')
    lock = "lock the first input to the second, with this corner in Hz; a damping makes the loop second-order"
    parser.add_argument("--lock", nargs="+", type=float, metavar=("CORNER", "DAMPING"), help=lock)
    parser.add_argument("--jitter", nargs=2, type=float, metavar=("F_LOW", "F_HIGH"), help="the rms jitter in a band")
    time_error = "the rms time error after these seconds. With --lock, it is given in holdover and while locked"
    parser.add_argument("--time-error", nargs="+", metavar="T", help=time_error)
    calibration = "the time over which the frequency is measured before the holdover starts (default: T)"
    parser.add_argument("--calibration", type=float, metavar="S", help=calibration)
    parser.add_argument("--linewidth", type=float, metavar="DURATION", help="a laser's linewidth over these seconds")


def _read(arguments: argparse.Namespace, carriers: list[float | None]) -> tuple[list[Spectrum], Any]:
    """The spectra and the response. Each formula takes those of the values that it has a use for."""
    values, spectra = options.values(arguments.set), []
    used: set[str] = set()

    def own_values(*exprs: Any) -> dict[str, str]:
        names = formula.parameters(*exprs)
        own = {key: values[key] for key, name in zip(values, formula.names_of(values), strict=True) if name in names}
        used.update(own)
        return own

    takes_cutoff = not all(map(inputs.is_saved, arguments.input))
    takes_quantity = shows_a_spectrum(arguments)
    reads_a_table = any(inputs.names_a_file(text) and not inputs.is_saved(text) for text in arguments.input)
    for text, carrier in zip(arguments.input, carriers, strict=True):
        single = argparse.Namespace(**vars(arguments) | {"input": text, "set": [], "carrier": carrier})
        single.reads_a_table = reads_a_table
        if not inputs.names_a_file(text):
            stated = StatedPSD.read(text, "sy", None, arguments.f_high, values)
            own = own_values(stated.density, stated.f_high)
            single.set = [f"{name}={value}" for name, value in own.items()]
        elif takes_cutoff and inputs.is_saved(text):
            single.f_high = None
        fitted = inputs.fitted_table(single)
        takes_quantity |= fitted is None and not inputs.is_saved(text)
        spectra.append(fitted or inputs.read_psd(single))
    if arguments.quantity and not takes_quantity:
        warn("`quantity` has no effect on a saved spectrum or a deviation table.", Code.IGNORED)
    H = None if arguments.filter is None else read_formula(arguments.filter, formula.names_of(values))
    if H is not None:
        numbers = formula.numbers_of(in_si(own_values(H)).values)
        H = H.xreplace({symbol: numbers[name] for name, symbol in formula.parameters(H).items() if name in numbers})
    if unused := [name for name in values if name not in used]:
        raise InputError(f"no formula has the parameter '{excerpt(unused[0])}'")
    return spectra, H


def _carriers(arguments: argparse.Namespace) -> list[float | None]:
    """One for each input."""
    given, count = options.numbers(arguments.carrier and [arguments.carrier], "--carrier"), len(arguments.input)
    if given is not None and given.size not in (1, count):
        raise InputError(f"--carrier takes one value, or one for each of the {count} inputs")
    return [None] * count if given is None else np.broadcast_to(given, count).tolist()


def _parts(spectra: list[Spectrum], H: Any, lock: list[float] | None) -> list[Spectrum]:
    parts = [in_unit(spectrum, spectra[0].unit) for spectrum in spectra]
    if lock and (len(parts) != 2 or len(lock) > 2):
        raise InputError("--lock takes CORNER and perhaps DAMPING, and two inputs: the oscillator, then the reference")
    if lock:
        parts = in_loop(parts[0], parts[1], lock[0], lock[1] if lock[1:] else None)
    return parts if H is None else [part.filtered(H) for part in parts]


def _leaders(named: dict[str, Spectrum], tau: Array, kind: str) -> list[dict[str, Any]]:
    """Which part is the largest in which range of τ."""
    dense = np.geomspace(tau.min(), tau.max(), 1 + round(_CROSSINGS_PER_DECADE * np.log10(tau.max() / tau.min())))
    largest = np.argmax([part.deviation(dense, kind) for part in named.values()], axis=0)
    runs = [
        (list(named)[index], [row for row, _ in rows]) for index, rows in groupby(enumerate(largest), lambda x: x[1])
    ]
    edges = np.concatenate([dense[:1], np.sqrt(dense[1:] * dense[:-1]), dense[-1:]])
    return [{"part": name, "from": float(edges[rows[0]]), "to": float(edges[rows[-1] + 1])} for name, rows in runs]


def _time_errors(spectrum: Spectrum, key: str, name: str, arguments: argparse.Namespace) -> options.Result:
    times, (factor, unit) = options.numbers(arguments.time_error, "--time-error"), units.of_integral(spectrum.unit)
    assert times is not None
    errors = spectrum.time_error(times, arguments.calibration)
    lines = [
        f"{name} after {t:g} s, calibrated over {arguments.calibration or t:g} s: {factor * error:.4g} {unit} rms."
        for t, error in zip(times, errors, strict=True)
    ]
    value = float(errors[0]) if errors.size == 1 else errors.tolist()
    return options.Result([*lines], {key: value} if arguments.lock else {"time_error": value, "holdover": value})


def _jitter(total: Spectrum, low: float, high: float) -> options.Result:
    jitter, (factor, unit) = total.jitter(low, high), units.of_integral(total.unit)
    return options.Result(
        [f"Jitter from {low:g} to {high:g} Hz: {factor * jitter:.4g} {unit} rms."], {"jitter": jitter}
    )


def _linewidth(total: Spectrum, carrier: float | None, duration: float) -> options.Result:
    width = total.linewidth(carrier, duration)
    return options.Result([f"Linewidth over {duration:g} s: {width:.3g} Hz, at half maximum."], {"linewidth": width})


def _deviations(named: dict[str, Spectrum], total: Spectrum, tau: Array, kind: str, mark: str) -> options.Result:
    deviations = {name: part.deviation(tau, kind) for name, part in named.items()}
    summed, leaders = np.hypot.reduce(list(deviations.values())), _leaders(named, tau, kind)
    for doubt in total.doubts(tau, kind):
        if doubt.code is Code.EXTRAPOLATED:  # the drift has its own line
            warn(doubt)
    columns = zip(tau, *deviations.values(), summed, strict=True)
    name = units.labelled(statistic_of(kind).name, units.of_deviation(kind, total.unit))
    lines: words.Report = [f"{name} of each part, and of their sum"]
    headings = ["τ (s)", *(label + mark for label in named), "sum"]
    lines.append([headings, *([f"{t:g}", *(f"{x:.4e}" for x in row)] for t, *row in columns)])
    if len(named) > 1 and np.ptp(tau):
        intervals = [f"{run['part']} from τ = {run['from']:.3g} to {run['to']:.3g} s" for run in leaders]
        lines.append(f"The largest part is {words.listed(intervals)}.")
    if total.drift:
        lines.append(f"A drift of {total.drift:.6g} per second is in the time error, and not in the deviations.")
    parts = [{"name": name, "deviation": column.tolist()} for name, column in deviations.items()]
    return options.Result(lines, {"deviation": summed.tolist(), "dominant": leaders, "parts": parts})


def _each_that_exists(figures: Mapping[str, Callable[[], options.Result]]) -> options.Result:
    """A figure that diverges gets a note. If all of them do, that is a refusal."""
    lines: words.Report = []
    data: dict[str, Any] = dict.fromkeys(figures)
    for key, figure in figures.items():
        try:
            result = figure()
        except Diverges as error:
            refusal = error
            lines.append(Note(f"There is no {key.replace('_', ' ')}: {error}.", Code.IGNORED))
        else:
            lines, data = lines + result.report, data | result.data
    if all(value is None for value in data.values()):
        raise refusal
    return options.Result(lines, data)


def run(arguments: argparse.Namespace) -> options.Result:
    """Add, filter or lock spectra. Give their deviation, jitter, time error or linewidth.

    examples:
      allanpsd budget "2e-24" "1e-28/f" --tau 1 100 1e5
      allanpsd budget "1e-26/f^2" "2e-22" --lock 1e-3 --time-error 86400
    """
    carriers = _carriers(arguments)
    spectra, H = _read(arguments, carriers)
    parts, kind = _parts(spectra, H, arguments.lock), arguments.kind or "adev"
    labels = [excerpt(Path(text).name if inputs.names_a_file(text) else text, 24) for text in arguments.input]
    if len({*labels, "sum"}) <= len(labels):
        labels = [f"{number}: {label}" for number, label in enumerate(labels, 1)]
    mark = "" if H is None else ", filtered"
    named, total = dict(zip(labels, parts, strict=True)), sum(parts[1:], parts[0])
    asked = options.numbers(arguments.tau, "--tau")
    tau = default_taus(total) if asked is None else asked

    figures = {"deviation": partial(_deviations, named, total, tau, kind, mark)}
    if arguments.jitter:
        figures["jitter"] = partial(_jitter, total, *arguments.jitter)
    if arguments.time_error and arguments.lock:  # in holdover the loop is open
        (free,) = _parts(spectra[:1], H, None)
        figures["holdover"] = partial(_time_errors, free, "holdover", "Time error in holdover", arguments)
    if arguments.time_error:
        name = "Time error while locked" if arguments.lock else "Time error"
        figures["time_error"] = partial(_time_errors, total, "time_error", name, arguments)
    elif arguments.calibration is not None:
        warn("`calibration` has no effect without `time_error`.", Code.IGNORED)
    if arguments.linewidth is not None:
        figures["linewidth"] = partial(_linewidth, total, carriers[0], arguments.linewidth)
    found = _each_that_exists(figures)

    if arguments.plot:
        span, quantity = tau if np.ptp(tau) else np.outer(tau, [0.01, 100]), arguments.quantity or "sy"
        curves = {"sum": total} | {label + mark: part for label, part in named.items()}
        plot(curves, arguments.plot, quantity=quantity, carrier=carriers[0], tau=span, kind=kind)
    outputs.write_spectrum(total, arguments.output, arguments.quantity, carriers[0])
    lines: words.Report = []
    for text, label, spectrum in zip(arguments.input, labels, spectra, strict=True):
        lines += [f"{label}: {line}" for line in inputs.read_as(argparse.Namespace(input=text), spectrum)]
    if H is not None:
        lines.append(f"Every figure is that behind the filter H = {arguments.filter}.")
    lines += [*found.report, *([f"Wrote the sum to {arguments.output}."] if arguments.output else [])]
    data = {
        "kind": kind,
        "unit": units.of_deviation(kind, total.unit),
        "tau": tau.tolist(),
        "filter": arguments.filter,
        "dominant": [],
        "parts": [],
    }
    return options.Result(lines, data | found.data)


def with_carriers_joined(argv: list[str]) -> list[str]:
    """``--carrier 1e8 2e9`` as ``--carrier 1e8,2e9``.

    In ``--carrier 1e7 2e-22`` the second number is an input, since a fractional S_y is never as large as a carrier.
    With a unit it may be, and then the inputs must come first.
    """
    if argv[:1] != ["budget"] or "--carrier" not in argv or ("--unit" in argv and argv[1].startswith("-")):
        return argv
    first = argv.index("--carrier") + 1
    more = list(takewhile(lambda word: _NUMBER.fullmatch(word) and float(word) >= _LEAST_CARRIER, argv[first + 1 :]))
    return [*argv[:first], ",".join([argv[first], *more]), *argv[first + 1 + len(more) :]] if more else argv
