"""``allanpsd covariance``."""

import argparse

import numpy as np

from numeric.checks import Array
from numeric.integrals.model import lags_of_matrix

from ... import files
from ...display import words
from .. import inputs, options
from ..options import DEFAULT_SIZE


def register(commands: options.Commands) -> None:
    parser = options.add_command(commands, "covariance", run, "write the matrix as .npy or CSV")
    parser.add_argument("input", metavar="PSD", help=inputs.NOISE_HELP)
    parser.add_argument("--tau", type=float, required=True, metavar="S", help="the averaging time")
    order = "1 for Doppler and other mean frequencies, 2 for Allan (default), 3 for Hadamard"
    parser.add_argument("--order", type=int, default=2, help=order)
    parser.add_argument("--size", type=int, default=DEFAULT_SIZE, help="the number of rows of the matrix (default: 10)")
    parser.add_argument("--dt", type=float, metavar="S", help="the time between rows (default: tau)")
    parser.add_argument("--lags", nargs="+", metavar="S", help="give R at these lags, and no matrix")
    f_low = "leave out the spectrum below this frequency; if R diverges, use 1/(100 × the length of the pass)"
    parser.add_argument("--f-low", type=float, metavar="HZ", help=f_low)
    parser.add_shared(*options.PSD)


def _lags(arguments: argparse.Namespace) -> Array:
    asked = options.numbers(arguments.lags, "--lags")
    if asked is not None:
        return asked
    return lags_of_matrix(arguments.size, arguments.tau, arguments.dt)


def run(arguments: argparse.Namespace) -> options.Result:
    """Compute the covariance R of the noise that has a given PSD.

    examples:
      allanpsd covariance "2e-24 + 1e-28/f" --tau 60 --size 100 -o R.npy
    """
    spectrum, tau, order = inputs.read_noise(arguments), arguments.tau, arguments.order
    lags = _lags(arguments)
    values = spectrum.covariance(np.append(0, lags), tau, order, f_low=arguments.f_low)
    variance, values = values[0], values[1:]
    rows = [
        [f"{lag:g}", f"{value:.6e}", f"{value / (variance or 1):+.6f}"] for lag, value in zip(lags, values, strict=True)
    ]
    lines = [
        *inputs.read_as(arguments, spectrum),
        f"R of order {order} at τ = {tau:g} s" + (f", in ({spectrum.unit})²" if spectrum.unit else ""),
        words.text_table(words.shortened([["lag (s)", "R", "correlation"], *rows])),
    ]
    if spectrum.drift:
        lines.append(f"A drift of {spectrum.drift:.6g} per second is no noise, and is left out.")
    if arguments.output and arguments.lags:
        files.write_csv(arguments.output, {"lag (s)": lags, "R": values})
    elif arguments.output:
        from scipy.linalg import toeplitz

        files.write_array(arguments.output, toeplitz(values))
        lines.append(f"Wrote the {lags.size} × {lags.size} Toeplitz matrix to {arguments.output}.")
    return options.Result([*lines], {"tau": tau, "order": order, "lags": lags.tolist(), "covariance": values.tolist()})
