"""The options that several commands share, and what is done with them."""

import argparse
import os
from collections.abc import Callable
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from analytic.errors import InputError, excerpt, warn
from analytic.paper.kernels import KERNELS
from numeric.checks import Array
from numeric.quantities import QUANTITIES

from ..files import as_path
from ..reports.plotting import check_plot_path
from ..spectra.base import Spectrum
from ..spectra.storage import to_document


class Result(NamedTuple):
    """A report for a person, and the same for a program."""

    text: str
    data: dict[str, Any]
    status: int = 0


_OPTIONS: dict[str, dict[str, Any]] = {
    "--kind": {
        "choices": list(KERNELS),
        "type": str.lower,
        "help": "the deviation (default: the input's own, or adev)",
    },
    "--set": {
        "action": "extend",
        "nargs": "+",
        "default": [],
        "metavar": "NAME=VALUE",
        "help": "a parameter's value",
    },
    "--f-high": {"metavar": "HZ", "help": "the measurement bandwidth, at which phase noise is cut off"},
    "--tau": {
        "action": "extend",
        "nargs": "+",
        "metavar": "S",
        "help": "averaging times, as 1 10 100 or 1,10,100",
    },
    "--quantity": {
        "choices": list(QUANTITIES),
        "type": str.lower,
        "help": "how a spectrum's table or plot states it",
    },
    "--carrier": {
        "type": float,
        "metavar": "HZ",
        "help": "the nominal frequency, for data in Hz, rad or dBc/Hz",
    },
    "--column": {"metavar": "NAME", "help": "the column to read, by name or by number from 1"},
    "--latex": {"action": "store_true", "help": "print formulas as LaTeX"},
    "--plot": {"metavar": "FILE", "help": "draw the result (.png, .pdf or .svg)"},
}


def add_command(
    commands: Any,
    name: str,
    run: Callable[[argparse.Namespace], Result],
    summary: str,
    output: str,
    shared: str,
) -> argparse.ArgumentParser:
    """A command with `-o`, `--json` and the `shared` options."""
    parser = commands.add_parser(name, help=summary, description=summary, allow_abbrev=False)
    for flag in shared.split():
        parser.add_argument(flag, **_OPTIONS[flag])
    parser.add_argument("-o", "--output", metavar="FILE", help=output)
    parser.add_argument("--json", action="store_true", help="print the report as JSON")
    parser.set_defaults(run=run)
    return parser


def number(text: str | None, name: str) -> float | None:
    try:
        return None if text is None else float(text)
    except ValueError:
        raise InputError(f"{name} must be a number, not '{excerpt(text)}'") from None


def numbers(texts: list[str] | None, name: str) -> Array | None:
    return None if texts is None else np.array([number(part, name) for text in texts for part in text.split(",")])


def values(arguments: argparse.Namespace) -> dict[str, str]:
    """The parameters given with ``--set``."""
    found: dict[str, str] = {}
    for setting in (part for text in arguments.set for part in text.split(",")):
        name, equals, value = (part.strip() for part in setting.partition("="))
        if not equals:
            raise InputError(f"--set takes NAME=VALUE, with a point as the decimal mark, not '{excerpt(setting)}'")
        if found.setdefault(name, value) != value:
            raise InputError(f"--set gives {excerpt(name)} two values")
    return found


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
    for path in outputs:
        if not os.access(as_path(path).parent, os.F_OK):
            raise InputError(f"cannot write {path}: its folder does not exist")
        if hasattr(arguments, "input") and _same_file(path, arguments.input):
            raise InputError(f"{path} is the input, which is never overwritten; choose another name")
    if len(outputs) == 2 and _same_file(*outputs):
        raise InputError("-o and --plot name the same file")


def write_spectrum(spectrum: Spectrum, arguments: argparse.Namespace) -> None:
    """``-o``: the whole spectrum for a name that ends in .json, and otherwise a CSV table."""
    if arguments.output and arguments.output.lower().endswith(".json"):
        spectrum.save(arguments.output)
    elif arguments.output:
        if spectrum.lines.size:
            warn("A table cannot hold spectral lines, so they are left out. Save as .json to keep them.")
        spectrum.to_csv(arguments.output, quantity=arguments.quantity or "sy", carrier=arguments.carrier)


def summary(spectrum: Spectrum) -> dict[str, Any]:
    """A spectrum for ``--json``."""
    trip = spectrum.round_trip
    return {
        "method": spectrum.method,
        "round_trip": trip and {"error": trip.error, "tau": trip.tau},
        "band": spectrum.band,
        "spectrum": to_document(spectrum),
    }


def is_file(text: str) -> bool:
    """Whether an argument names a regular file. A formula may be too long to be a name at all."""
    try:
        return Path(text).is_file()
    except (OSError, ValueError):
        return False
