"""Before a command runs: its formulas get their notation, and each option that can have no effect is reported."""

import argparse
from collections.abc import Iterator

from analytic.doubts import warn
from analytic.expressions.notations import Typed
from analytic.noise.models import MODELS
from analytic.notes import Code

from .. import files
from .inputs import is_saved, names_a_file
from .options import DEFAULT_SIZE

_TAKE_A_PSD = "deviation", "budget", "simulate", "state-space", "covariance"


def mark_formulas(arguments: argparse.Namespace) -> None:
    """Each text that is a formula carries the notation from here on."""
    notation, marked = getattr(arguments, "notation", None), []
    if notation is None:
        return

    def typed(text: str | None) -> str | None:
        if text is None or text in MODELS or names_a_file(text):
            return text
        marked.append(text)
        return Typed(text, notation)

    for name in ("formula", "model", "filter", *(["input"] if arguments.command in _TAKE_A_PSD else [])):
        if given := getattr(arguments, name, None):
            setattr(arguments, name, list(map(typed, given)) if isinstance(given, list) else typed(given))
    if not marked:
        warn("`notation` has no effect, as no formula is given.", Code.IGNORED)


def _without_effect(arguments: argparse.Namespace) -> Iterator[tuple[str, str]]:
    """Options, each with the case in which it has no effect, if that is the case here."""
    command, given = arguments.command, vars(arguments)
    writes_table = arguments.output and files.suffix_of(arguments.output) != ".json"
    shows_spectrum = writes_table or given.get("plot")
    if command == "convert" and not shows_spectrum:
        yield "quantity", "without `plot`, or a table as `output`"
    if command == "covariance" and arguments.lags:
        yield from ((name, "with `lags`") for name in ("size", "dt") if name == "dt" or arguments.size != DEFAULT_SIZE)
    if command == "deviation" and names_a_file(arguments.input):
        yield "latex", "on a file, which gives no formula"
    if (
        command in _TAKE_A_PSD
        and command != "budget"
        and is_saved(arguments.input)
        and not (command == "deviation" and arguments.plot)
    ):
        yield "quantity", "on a saved spectrum"
    if command == "estimate" and given["model"] in (None, *MODELS) and given["table_variance"] is not None:
        yield "variance", "beside `table_variance`, with a named model"


def report_idle_options(arguments: argparse.Namespace) -> None:
    for name, case in _without_effect(arguments):
        if getattr(arguments, name) not in (None, False):
            warn(f"`{name}` has no effect {case}.", Code.IGNORED)
