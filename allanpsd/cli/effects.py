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

Idle = Iterator[tuple[str, str]]
"""Options, each with the case in which it has no effect."""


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


def shows_a_spectrum(arguments: argparse.Namespace) -> bool:
    """Whether the command writes or draws S_y, in the form that --quantity chooses."""
    writes_table = arguments.output and files.suffix_of(arguments.output) != ".json"
    return bool(writes_table or arguments.plot)


def _idle_in_convert(arguments: argparse.Namespace) -> Idle:
    if not shows_a_spectrum(arguments):
        yield "quantity", "without `plot`, or a table as `output`"
    if arguments.method == "piecewise":
        yield "duration", "on the method 'piecewise', which gives no band"


def _idle_in_measure(arguments: argparse.Namespace) -> Idle:
    if not (arguments.output or arguments.json):
        for name in ("gate", "counter"):
            yield name, "on the measured rows. With `output` it is written beside them, for convert and estimate"


def _idle_in_estimate(arguments: argparse.Namespace) -> Idle:
    if arguments.model in (None, *MODELS) and arguments.table_variance is not None:
        yield "variance", "beside `table_variance`, with a named model"


def _idle_in_derive(arguments: argparse.Namespace) -> Idle:
    if arguments.json:
        yield "digits", "on `json`, whose formulas are exact"


def _idle_in_deviation(arguments: argparse.Namespace) -> Idle:
    if names_a_file(arguments.input):
        for name in ("latex", "digits"):
            yield name, "on a file, which gives no formula"
    else:
        yield from _idle_in_derive(arguments)
    if not arguments.plot:
        yield from _idle_on_saved(arguments)


def _idle_in_covariance(arguments: argparse.Namespace) -> Idle:
    if arguments.lags:
        yield "dt", "with `lags`"
    if arguments.lags and arguments.size != DEFAULT_SIZE:
        yield "size", "with `lags`"
    yield from _idle_on_saved(arguments)


def _idle_on_saved(arguments: argparse.Namespace) -> Idle:
    if is_saved(arguments.input):
        yield "quantity", "on a saved spectrum"


_IDLE = {
    "convert": _idle_in_convert,
    "derive": _idle_in_derive,
    "measure": _idle_in_measure,
    "estimate": _idle_in_estimate,
    "deviation": _idle_in_deviation,
    "covariance": _idle_in_covariance,
    "simulate": _idle_on_saved,
    "state-space": _idle_on_saved,
}


def report_idle_options(arguments: argparse.Namespace) -> None:
    """Those that the arguments alone show to be idle. A command reports the others, once it has read its input."""
    for name, case in _IDLE[arguments.command](arguments) if arguments.command in _IDLE else ():
        if getattr(arguments, name) not in (None, False):
            warn(f"`{name}` has no effect {case}.", Code.IGNORED)
