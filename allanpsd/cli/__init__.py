"""The command line: parse the arguments, run one command, and print its report or its refusal."""

import argparse
import gc
import json
import os
import sys
import warnings
from collections.abc import Sequence
from contextlib import suppress

from analytic.errors import AccuracyWarning, InputError, Missing
from analytic.expressions.readings import recorded_readings
from analytic.notes import Note, as_notes

from .. import __version__
from ..display import words
from .commands import budget, convert, covariance, derive, deviation, estimate, limits, measure, simulate, state_space
from .effects import mark_formulas, report_idle_options
from .flags import BLANK, data_in_flags, in_flags, next_command
from .options import Parser, Result
from .targets import check_outputs

_OBJECTS_BETWEEN_SEARCHES = 100_000


def build_parser() -> argparse.ArgumentParser:
    parser = Parser(prog="allanpsd", description="Turn an Allan deviation into a power spectral density, and use it.")
    parser.add_argument("--version", action="version", version=f"allanpsd {__version__}")
    commands = parser.add_subparsers(dest="command", required=True, metavar="COMMAND")
    for module in (derive, measure, convert, estimate, deviation, budget, simulate, state_space, covariance, limits):
        module.register(commands)
    return parser


def _tell(message: str) -> None:
    """A line on standard error, if there is one to write to."""
    if sys.stderr is not None:
        with suppress(OSError):
            print(message, file=sys.stderr)


def _with_readings(result: Result, readings: Sequence[str], arguments: argparse.Namespace) -> Result:
    """What each pasted formula was read as comes first, and only once. It stays out of output that is for a program."""

    def is_new(block: object) -> bool:
        return not (isinstance(block, str) and block.endswith(tuple(readings)))

    report, asides = list(filter(is_new, result.report)), list(filter(is_new, result.asides))
    if arguments.json or getattr(arguments, "latex", False) or not report:
        return result._replace(report=report, asides=[*readings, *asides])
    return result._replace(report=[*readings, *report], asides=asides)


def _run(arguments: argparse.Namespace) -> int:
    check_outputs(arguments)
    with warnings.catch_warnings(record=True) as caught, recorded_readings() as readings:
        warnings.simplefilter("always", AccuracyWarning)
        mark_formulas(arguments)
        report_idle_options(arguments)
        result = arguments.run(arguments)
    result = _with_readings(result, as_notes(readings.values()), arguments)
    doubts = [line for line in result.report if isinstance(line, Note) and line.is_doubt]
    messages = [in_flags(note, arguments) for note in as_notes((str(warning.message) for warning in caught), doubts)]
    for aside in result.asides:
        _tell(in_flags(aside, arguments))
    for message in messages:
        _tell(f"warning: {message}")
    if arguments.json:
        print(json.dumps(data_in_flags(result.data, arguments) | {"warnings": messages}, allow_nan=False))
    elif result.report:
        print(in_flags(words.as_text([block for block in result.report if block not in doubts]), arguments))
    return int(result.status)


def _abandon_output() -> None:
    """Drop what is still waiting for standard output, or Python fails again as it exits."""
    with suppress(OSError, ValueError):
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())


def main(argv: Sequence[str] | None = None) -> int:
    """Run a command. The status is 2 for bad input or a failed write, and 1 for a limit that fails its check."""
    if sys.stdout is None or sys.stdout.closed:
        _tell("allanpsd: error: standard output is closed; send it to a file, or to the null device")
        return 2
    for stream in (sys.stdout, sys.stderr):
        if hasattr(stream, "reconfigure"):  # reports hold Greek, which a legacy code page may lack
            stream.reconfigure(encoding="utf-8", errors="replace")
    program, arguments, typed = "allanpsd", argparse.Namespace(), list(sys.argv[1:] if argv is None else argv)
    try:
        try:
            arguments = build_parser().parse_args(budget.with_carriers_joined(typed) or ["--help"])
            program += f" {arguments.command}"
            return _run(arguments)
        finally:
            sys.stdout.flush()
    except InputError as error:
        _tell(f"{program}: error: {in_flags(str(error), arguments)}")
        if isinstance(error, Missing) and (command := next_command(typed, error.problems, arguments)):
            _tell(f"Run this, with your value in place of any {BLANK}:\n  {command}")
    except MemoryError:
        _tell(f"{program}: error: out of memory; ask for less at once")
    except KeyboardInterrupt:
        _tell("interrupted")
        return 130
    except BrokenPipeError:  # the reader has had enough, as `head` does
        _abandon_output()
        return 141
    except OSError as error:
        _tell(f"{program}: error: {error.filename or 'cannot write to standard output'}: {error.strerror or error}")
        _abandon_output()
    return 2


def program() -> int:
    """`main` in a process of its own, where searching SymPy's objects for garbage would take a sixth of the time."""
    gc.freeze()
    gc.set_threshold(_OBJECTS_BETWEEN_SEARCHES)
    status = main()
    gc.freeze()  # Python searches once more as it exits
    return status
