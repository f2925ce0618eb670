"""The options that several commands share.

One table holds the options, and one their groups. The docstring of a command's `run` is its help, with its examples.
"""

import argparse
import inspect
import re
from collections.abc import Callable, Sequence
from typing import Any, NamedTuple, NoReturn, TypeAlias

import numpy as np

from analytic.errors import InputError, excerpt
from analytic.expressions.constants import MOST_DIGITS
from analytic.expressions.notations import NOTATIONS
from analytic.paper.kernels import COUNTERS
from analytic.paper.kinds import FORMS
from analytic.quantities import QUANTITIES
from analytic.statistics import STATISTICS
from analytic.unit_sizes import in_hertz
from numeric.checks import Array

from ..display.words import Report
from ..reading.describing.records import RECORD_QUANTITIES
from ..record import GAPS


class Result(NamedTuple):
    """A report for a person, and the same for a program."""

    report: Report
    data: dict[str, Any]
    status: int = 0
    asides: Sequence[str] = ()
    """Lines for standard error, where standard output holds data."""


class _Kinds(list[str]):
    """The named kinds. Any other text passes too, since the library says best what is wrong with it."""

    def __contains__(self, _: object) -> bool:
        return True


def _digits(text: str) -> int:
    if not (text.isdecimal() and 1 <= int(text) <= MOST_DIGITS):
        raise argparse.ArgumentTypeError(f"give a whole number from 1 to {MOST_DIGITS}, not '{excerpt(text)}'")
    return int(text)


DEFAULT_SIZE = 10  # of a covariance matrix
KIND: dict[str, Any] = {"choices": _Kinds(STATISTICS), "type": str.lower, "metavar": "KIND"}
SEVERAL: dict[str, Any] = {"action": "extend", "nargs": "+"}
TAU_RANGE: dict[str, Any] = {"nargs": 2, "type": float, "metavar": ("SHORTEST", "LONGEST")}
_SHARED: dict[str, dict[str, Any]] = {
    "--kind": {**KIND, "help": f"the kind of deviation (default: that of the input, or adev): tdev, htdev, {FORMS}"},
    "--set": {**SEVERAL, "default": [], "metavar": "NAME=VALUE", "help": "the value of a parameter, with any unit"},
    "--notation": {"choices": list(NOTATIONS), "type": str.lower, "help": "the language that a formula comes from"},
    "--f-high": {"metavar": "HZ", "help": "the measurement bandwidth, at which phase noise is cut off"},
    "--tau": {**SEVERAL, "metavar": "S", "help": "the averaging times, as 1 10 100 or 1,10,100"},
    "--quantity": {"choices": list(QUANTITIES), "type": str.lower, "help": "the form of the spectrum (default: sy)"},
    "--carrier": {"type": float, "metavar": "HZ", "help": "the nominal frequency, for data in Hz, rad or dBc/Hz"},
    "--column": {"metavar": "NAME", "help": "the column of the values, by name or by number from 1"},
    "--x-column": {"metavar": "NAME", "help": "the column of the time, τ or f; or none, if there is no time column"},
    "--x-unit": {"metavar": "UNIT", "help": "the unit of that column, such as ms, kHz, MJD or JD"},
    "--unit": {"help": "the unit of the values, such as ns, ppm or deg/s, or a factor such as 0.125"},
    "--match": {"metavar": "TEXT", "help": "read only the lines that contain this text, or this sheet of a workbook"},
    "--lines": {"metavar": "FIRST:LAST", "help": "read only these lines, counted from 1"},
    "--where": {"metavar": "TEST", "help": 'read only the rows that pass a comparison, such as "flag>0"'},
    "--record": {"choices": RECORD_QUANTITIES, "help": "the file holds samples of this quantity"},
    "--tau0": {"type": float, "metavar": "S", "help": "the sampling interval"},
    "--gate": {"type": float, "metavar": "S", "help": "the width of the window of one reading (default: tau0)"},
    "--counter": {"choices": list(COUNTERS), "type": str.lower, "help": "that window: pi (default) or lambda"},
    "--gaps": {"choices": GAPS, "default": "refuse", "help": "refuse a gap (default), skip it, or fill it in a rate"},
    "--non-overlapping": {"action": "store_true", "help": "use the estimator without overlap, as the paper does"},
    "--variance": {"action": argparse.BooleanOptionalAction, "help": "the table holds the variance"},
    "--duration": {"type": float, "metavar": "S", "help": "the length of the record that the table was measured on"},
    "--ageing": {"metavar": "RATE", "help": 'a linear drift, such as "1e-10/day", in place of any that the input has'},
    "--json": {"action": "store_true", "help": "print the report as JSON"},
    "--latex": {"action": "store_true", "help": "print formulas as LaTeX"},
    "--digits": {"type": _digits, "metavar": "N", "help": "round each constant to N digits"},
    "--plot": {"metavar": "FILE", "help": "draw the result (.png, .pdf or .svg)"},
}
COLUMNS = "--column", "--x-column", "--x-unit", "--unit", "--match", "--lines", "--where"
RECORD = "--record", "--tau0", "--gate", "--counter", "--gaps", "--non-overlapping"
PSD = "--set", "--notation", "--f-high", "--quantity", "--carrier", *COLUMNS
_GROUPS = {
    "units and bandwidth": ("--quantity", "--carrier", "--f-high", "--unit", "--gyro-unit", "--accelerometer-unit"),
    "how to read a file": (*COLUMNS, *RECORD, "--duration", "--table-variance"),
    "output": ("--output", "--json", "--latex", "--digits", "--plot", "--steps", "--rostopic"),
}


class Parser(argparse.ArgumentParser):
    """Its help lists the options in groups. An option that is added again replaces the shared one."""

    def __init__(self, **settings: Any) -> None:
        self._groups: dict[str, Any] = {}
        layout = argparse.RawDescriptionHelpFormatter
        super().__init__(**settings, conflict_handler="resolve", formatter_class=layout)
        self._groups = {title: self.add_argument_group(title) for title in _GROUPS}
        self._negative_number_matcher = re.compile(r"-\.?\d")  # a formula in dBc/Hz starts so, and is no flag

    def add_argument(self, *flags: str, **settings: Any) -> argparse.Action:
        groups = [group for title, group in self._groups.items() if flags[-1] in _GROUPS[title]]
        return groups[0].add_argument(*flags, **settings) if groups else super().add_argument(*flags, **settings)

    def add_shared(self, *flags: str) -> None:
        for flag in flags:
            self.add_argument(flag, **_SHARED[flag])

    def error(self, message: str) -> NoReturn:
        self.exit(2, f"{self.prog}: error: {message}. See '{self.prog} --help'.\n")


Commands: TypeAlias = Any
"""What `add_subparsers` returns, which has no public name."""


def add_command(commands: Commands, name: str, run: Callable[[argparse.Namespace], Result], output: str) -> Parser:
    """A command with `-o` and `--json`. The docstring of `run` is its summary, and then its examples."""
    summary, _, examples = (inspect.getdoc(run) or "").partition("\n\n")
    parser = commands.add_parser(name, help=summary, description=summary, epilog=examples, allow_abbrev=False)
    parser.add_argument("-o", "--output", metavar="FILE", help=output)
    parser.add_shared("--json")
    parser.set_defaults(run=run)
    return parser


def number(text: str | None, name: str) -> float | None:
    try:
        return None if text is None else float(text)
    except ValueError:
        raise InputError(f"{name} must be a number, not '{excerpt(text)}'") from None


def frequency(text: str | None, name: str) -> float | None:
    """In Hz, from a number that may have a multiple of Hz after it."""
    return None if text is None else number(in_hertz(text), name)


def numbers(texts: list[str] | None, name: str) -> Array | None:
    return None if texts is None else np.array([number(part, name) for text in texts for part in text.split(",")])


def values(settings: list[str], flag: str = "--set") -> dict[str, str]:
    """The parameters given as NAME=VALUE."""
    found: dict[str, str] = {}
    for setting in (part for text in settings for part in text.split(",")):
        name, equals, value = (part.strip() for part in setting.partition("="))
        if not equals:
            raise InputError(f"{flag} takes NAME=VALUE, with a point as the decimal mark, not '{excerpt(setting)}'")
        if found.setdefault(name, value) != value:
            raise InputError(f"{flag} gives {excerpt(name)} two values")
    return found
