"""``allanpsd simulate``."""

import argparse
import secrets
import sys

import numpy as np

from analytic.doubts import warn
from analytic.errors import InputError
from analytic.notes import Code
from numeric.checks import Array

from ... import files, units
from ...reading.formats import stable32
from ...record import Record
from ...reports.record_plots import plot_series
from ...spectra.base import Spectrum
from .. import inputs, options

_SAFE_CYCLES = 8  # of the lowest constrained frequency; a longer series rests on the extrapolation
_SAFE_ABOVE = 1.5  # the Nyquist frequency over the highest constrained one


def register(commands: options.Commands) -> None:
    parser = options.add_command(commands, "simulate", run, "write the series as .npy, or as text")
    parser.add_argument("input", metavar="PSD", help=inputs.NOISE_HELP)
    parser.add_argument("-n", "--n", type=float, required=True, help="the number of samples")
    parser.add_argument("--dt", type=float, default=1.0, metavar="S", help="the time between samples (default: 1)")
    parser.add_argument("--seed", type=int, help="makes the series repeatable (default: a new one, which is printed)")
    parser.add_argument("--series", choices=("phase", "frequency"), default="phase", help="(default: phase)")
    parser.add_argument("--count", type=int, help="the number of series; each is a column in text, and a row in .npy")
    parser.add_argument("--drift", action="store_true", help="add the drift that derive or convert has found")
    parser.add_shared("--ageing", *options.PSD, "--plot")


def _plot(arguments: argparse.Namespace, spectrum: Spectrum, series: Array) -> None:
    dt, output = arguments.dt, arguments.series
    record = Record(series, dt) if output == "phase" else Record.from_frequency(series, dt)
    try:
        plot_series(series, dt, output, record.table("adev"), spectrum, arguments.plot)
    except InputError:  # ADEV diverges for the steepest noises
        plot_series(series, dt, output, record.table("hdev"), spectrum, arguments.plot)


def _header(spectrum: Spectrum, output: str, dt: float, n: int, seed: int) -> str:
    name, unit = units.of_series(output, spectrum.unit)
    lines = [f"Quantity: {name.removeprefix('fractional ')}", f"Unit: {unit or 'fractional'}", f"Seed: {seed}"]
    return "".join(f"# {line}\n" for line in lines) + stable32.header(output == "phase", dt, n)


def _warn_of_extrapolation(spectrum: Spectrum, n: int, dt: float) -> None:
    if spectrum.band is None:
        return
    low, high = spectrum.band
    if low * n * dt > _SAFE_CYCLES:
        warn(
            f"The series is long enough to depend on the spectrum's extrapolation below {low:.3g} Hz.",
            Code.EXTRAPOLATED,
        )
    if 0.5 / dt > _SAFE_ABOVE * high and spectrum(_SAFE_ABOVE * high) > 0:
        warn(
            f"The step is short enough to depend on the spectrum's extrapolation above {high:.3g} Hz.",
            Code.EXTRAPOLATED,
        )


def run(arguments: argparse.Namespace) -> options.Result:
    """Generate noise that has a given PSD.

    examples:
      allanpsd simulate "2e-24 + 1e-28/f" -n 10000 --dt 1 --seed 1 -o phase.txt
    """
    spectrum, dt, output = inputs.read_noise(arguments), arguments.dt, arguments.series
    if arguments.output in ("phase", "frequency"):
        raise InputError(f"-o and --output name a file; did you mean --series {arguments.output}?")
    adds_drift = arguments.drift or arguments.ageing is not None
    if arguments.drift and arguments.ageing is None and not spectrum.drift:
        raise InputError("--drift needs a saved spectrum from which derive or convert split off a drift")
    if spectrum.drift and not adds_drift:
        warn(f"The series leaves out a drift of {spectrum.drift:.6g} per second. `drift=True` adds it.", Code.IGNORED)
    seed = secrets.randbits(32) if arguments.seed is None else arguments.seed
    series = spectrum.simulate(arguments.n, dt, seed, output, count=arguments.count, drift=adds_drift, progress=True)
    n, count = series.shape[-1], arguments.count or 1
    _warn_of_extrapolation(spectrum, n, dt)
    if arguments.plot:
        _plot(arguments, spectrum, np.atleast_2d(series)[0])

    what = units.labelled(*units.of_series(output, spectrum.unit)) if spectrum.unit else output
    text = f"Simulated {count} × {n:,} samples of {what}, {dt:g} s apart, with seed {seed}."
    if arguments.ageing is not None:
        text += f" It has a drift of {spectrum.drift:.6g} per second."
    data = {"n": n, "dt": dt, "seed": seed, "series": output, "count": count, "output": arguments.output}
    data["unit"] = units.of_series(output, spectrum.unit)[1]
    if arguments.output:
        files.write_array(arguments.output, series, _header(spectrum, output, dt, n, seed))
        text += f" Wrote {arguments.output}."
    elif arguments.json:
        data["values"] = series.tolist()
    elif not arguments.plot:
        files.write_columns(sys.stdout.buffer, series, _header(spectrum, output, dt, n, seed))
        return options.Result([], data, asides=inputs.read_as(arguments, spectrum))
    return options.Result([*inputs.read_as(arguments, spectrum), text], data)
