"""The options that several commands share: how they are added and read, and how messages name them."""

import argparse
import re
import shlex
from collections.abc import Callable, Sequence
from typing import Any, NamedTuple, Protocol

import numpy as np

from analytic.errors import InputError, excerpt
from analytic.notes import KEYWORD, Note
from analytic.paper.kinds import FORMS
from analytic.quantities import QUANTITIES
from analytic.statistics import STATISTICS
from numeric.checks import Array

from ..reports.words import Report


class Commands(Protocol):
    """What `add_subparsers` returns."""

    def add_parser(self, name: str, *, help: str, description: str, allow_abbrev: bool) -> argparse.ArgumentParser: ...


class Result(NamedTuple):
    """A report for a person, and the same for a program."""

    report: Report
    data: dict[str, Any]
    status: int = 0
    asides: Sequence[str] = ()
    """Lines for standard error, where standard output holds data."""


def add_command(
    commands: Commands, name: str, run: Callable[[argparse.Namespace], Result], summary: str, output: str
) -> argparse.ArgumentParser:
    """A command with `-o` and `--json`."""
    parser = commands.add_parser(name, help=summary, description=summary, allow_abbrev=False)
    parser.add_argument("-o", "--output", metavar="FILE", help=output)
    parser.add_argument("--json", action="store_true", help="print the report as JSON")
    parser.set_defaults(run=run)
    return parser


class _Kinds(list[str]):
    """The named kinds. Any other text passes too, since the library says best what is wrong with it."""

    def __contains__(self, _: object) -> bool:
        return True


def add_kind(parser: argparse.ArgumentParser, flag: str = "--kind", meaning: str = "") -> None:
    meaning = meaning or f"the statistic (default: the input's own, or adev): tdev, {FORMS}"
    parser.add_argument(flag, choices=_Kinds(STATISTICS), type=str.lower, metavar="KIND", help=meaning)


def add_values(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "--set", action="extend", nargs="+", default=[], metavar="NAME=VALUE", help="a parameter's value"
    )


def add_cutoff(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--f-high", metavar="HZ", help="the measurement bandwidth, at which phase noise is cut off")


def add_taus(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "--tau", action="extend", nargs="+", metavar="S", help="averaging times, as 1 10 100 or 1,10,100"
    )


def add_tau_range(parser: argparse.ArgumentParser, meaning: str) -> None:
    parser.add_argument("--tau-range", nargs=2, type=float, metavar=("SHORTEST", "LONGEST"), help=meaning)


def add_quantity(parser: argparse.ArgumentParser, several: bool = False) -> None:
    parser.add_argument("--quantity", choices=list(QUANTITIES), type=str.lower, help="how the spectrum is stated")
    add_carrier(parser, several)


def add_carrier(parser: argparse.ArgumentParser, several: bool = False) -> None:
    meaning = "the nominal frequency, for data in Hz, rad or dBc/Hz"
    if several:
        meaning += ". Give one for all inputs, or one for each. The results are at the first"
    parser.add_argument("--carrier", type=str if several else float, metavar="HZ", help=meaning)


def add_latex(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--latex", action="store_true", help="print formulas as LaTeX")


def add_plot(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--plot", metavar="FILE", help="draw the result (.png, .pdf or .svg)")


def number(text: str | None, name: str) -> float | None:
    try:
        return None if text is None else float(text)
    except ValueError:
        raise InputError(f"{name} must be a number, not '{excerpt(text)}'") from None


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


BLANK = "___"
_ALWAYS = {"values": "set", "overlapping": "non_overlapping"}


def _flag(keyword: str, arguments: argparse.Namespace) -> str | None:
    """A record's quantity is --record, since --quantity is that of a spectrum."""
    name = "record" if keyword == "quantity" and "record" in arguments else _ALWAYS.get(keyword, keyword)
    name = getattr(arguments, "own_flags", {}).get(name, name)
    return f"--{name.replace('_', '-')}" if name in arguments else None


def in_flags(text: str, arguments: argparse.Namespace) -> str:
    """`f_high` becomes --f-high, `gaps='skip'` --gaps skip, and `values={'a': ...}` --set a=...."""

    def as_flag(match: re.Match[str]) -> str:
        flag, value = _flag(match[1], arguments), match[2]
        if flag is None:
            return match[0].strip("`")
        if value == "False" and match[1] not in _ALWAYS:
            return flag.replace("--", "--no-", 1)
        if not value or value in ("True", "False"):
            return flag
        if re.fullmatch(r"'.*\(.*'", value):  # a shell needs the quotes
            return f'{flag} "{value[1:-1]}"'
        words = re.sub(r"['{}(),]", "", value.replace(": ", "="))
        return f"{flag} {words}"

    return KEYWORD.sub(as_flag, text)


def next_command(typed: list[str], problems: list[str], arguments: argparse.Namespace) -> str:
    """The command as it was typed, with the option that each problem names first. It is empty if they name none."""
    added = []
    for problem in problems:
        # A keyword in brackets is the evidence for something, and no remedy.
        match = KEYWORD.search(re.sub(r"\(`\w+`\)", "", problem))
        if match and _flag(match[1], arguments):
            is_known = match[2] and match[1] != "unit"  # a message gives a unit only as an example
            added.append(in_flags(match[0], arguments) if is_known else f"{_flag(match[1], arguments)} {BLANK}")
    return " ".join(["allanpsd", shlex.join(typed), *dict.fromkeys(added)]) if added else ""


def data_in_flags(data: Any, arguments: argparse.Namespace) -> Any:
    """The same for every note in what ``--json`` prints."""
    if isinstance(data, dict):
        return {key: data_in_flags(value, arguments) for key, value in data.items()}
    if isinstance(data, list | tuple) and data and not isinstance(data[0], float):
        return [data_in_flags(value, arguments) for value in data]
    return in_flags(data, arguments) if isinstance(data, Note) else data
