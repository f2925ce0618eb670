"""``allanpsd state-space``."""

import argparse

from ...spectra.document import plain
from .. import inputs, options, outputs


def register(commands: options.Commands) -> None:
    parser = options.add_command(commands, "state-space", run, "write the matrices (.json, .npz or .mat)")
    parser.add_argument("input", metavar="PSD", help=inputs.NOISE_HELP)
    parser.add_argument("--dt", type=float, required=True, metavar="S", help="the time step of the filter")
    parser.add_argument("--band", nargs="+", metavar="S", help="the shortest and the longest τ that it must match")
    parser.add_shared("--ageing", *options.PSD, "--plot")


def run(arguments: argparse.Namespace) -> options.Result:
    """Turn a PSD into the matrices of a Kalman filter.

    examples:
      allanpsd state-space "2e-24 + 1e-30/f^2" --dt 10 -o clock.npz
    """
    band = options.numbers(arguments.band, "--band")
    spectrum = inputs.read_noise(arguments)
    model = spectrum.state_space(arguments.dt, None if band is None else tuple(band))
    lines = [*inputs.read_as(arguments, spectrum), *model.report()]
    if arguments.output:
        model.save(arguments.output)
        lines.append(f"Wrote the matrices to {arguments.output}.")
    if arguments.plot:
        model.plot(arguments.plot)
    trip = outputs.trip_summary(model.round_trip)
    return options.Result(lines, plain(model.contents()) | {"round_trip": trip})
