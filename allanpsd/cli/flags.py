"""The library's messages in the words of the command line, where a keyword is a flag."""

import argparse
import re
import shlex
from typing import Any

from analytic.errors import InputError
from analytic.notes import KEYWORD, Note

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


def next_command(typed: list[str], problems: list[InputError], arguments: argparse.Namespace) -> str:
    """The command as it was typed, with the option that each problem names first. It is empty if they name none."""
    added = []
    for problem in problems:
        keyword = problem.keyword
        if keyword and (flag := _flag(keyword, arguments)):
            value = None if keyword == "unit" else problem.remedies[keyword]  # a unit is given only as an example
            added.append(in_flags(f"`{keyword}={value}`", arguments) if value else f"{flag} {BLANK}")
    return " ".join(["allanpsd", shlex.join(typed), *dict.fromkeys(added)]) if added else ""


def data_in_flags(data: Any, arguments: argparse.Namespace) -> Any:
    """The same for every note in what ``--json`` prints."""
    if isinstance(data, dict):
        return {key: data_in_flags(value, arguments) for key, value in data.items()}
    if isinstance(data, list | tuple) and data and not isinstance(data[0], float):
        return [data_in_flags(value, arguments) for value in data]
    return in_flags(data, arguments) if isinstance(data, Note) else data
