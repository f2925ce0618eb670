"""The command line. Each command is a module: `register` adds it to the parser, and `run` gives its `Result`."""

import argparse
import json
import os
import sys
import warnings
from collections.abc import Sequence
from typing import NoReturn

from analytic.errors import AccuracyWarning, InputError

from .. import __version__
from . import convert, covariance, derive, deviation, estimate, limits, measure, simulate, state_space
from .outputs import check_outputs


class _Parser(argparse.ArgumentParser):
    def error(self, message: str) -> NoReturn:
        self.exit(2, f"{self.prog}: error: {message}. See '{self.prog} --help'.\n")


def build_parser() -> argparse.ArgumentParser:
    parser = _Parser(prog="allanpsd", description="Turn an Allan deviation into a power spectral density, and use it.")
    parser.add_argument("--version", action="version", version=f"allanpsd {__version__}")
    commands = parser.add_subparsers(dest="command", required=True, metavar="COMMAND")
    for module in (derive, measure, convert, estimate, deviation, simulate, state_space, covariance, limits):
        module.register(commands)
    return parser


def _run(arguments: argparse.Namespace) -> int:
    check_outputs(arguments)
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always", AccuracyWarning)
        result = arguments.run(arguments)
    messages = list(dict.fromkeys(str(warning.message) for warning in caught))
    for message in messages:
        print(f"warning: {message}", file=sys.stderr)
    if arguments.json:
        print(json.dumps(result.data | {"warnings": messages}, allow_nan=False))
    elif result.text:
        print("\n".join(line for line in result.text.splitlines() if line not in messages))
    sys.stdout.flush()
    return int(result.status)


def main(argv: Sequence[str] | None = None) -> int:
    """Run a command. The status is 2 for bad input, and 1 for a limit that fails its check."""
    for stream in (sys.stdout, sys.stderr):
        if hasattr(stream, "reconfigure"):  # reports hold Greek, which a legacy code page may lack
            stream.reconfigure(encoding="utf-8", errors="replace")
    arguments = build_parser().parse_args(argv)
    try:
        return _run(arguments)
    except InputError as error:
        print(f"allanpsd {arguments.command}: error: {error}", file=sys.stderr)
        return 2
    except MemoryError:
        print(f"allanpsd {arguments.command}: error: out of memory; ask for less at once", file=sys.stderr)
        return 2
    except KeyboardInterrupt:
        print("interrupted", file=sys.stderr)
        return 130
    except BrokenPipeError:
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())  # or Python fails again as it exits
        return 141
