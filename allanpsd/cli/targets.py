"""The check, before any work, that a command can write the files that it is asked for."""

import argparse
import os
import re
from pathlib import Path

from analytic.errors import InputError

from .. import files
from ..figures.common import check_plot_path

_OWN_FORMATS = {
    "derive": ".json",
    "convert": ".json",
    "budget": ".json",
    "estimate": ".json .yaml .yml",
    "simulate": ".npy",
    "covariance": ".npy",
    "state-space": ".json .npz .mat",
}
_NOT_TEXT = re.compile(
    r"\.(json|ya?ml|toml|xml|html?|tex|py|ipynb|np[yz]|mat|h5|hdf5?|nc|xlsx?|ods|parquet|pkl|zip|png|pdf|svg|jpe?g)"
)


def _check_ending(arguments: argparse.Namespace) -> None:
    """Any command writes text under a name that does not promise another format."""
    ending = files.suffix_of(arguments.output)
    own = [] if getattr(arguments, "lags", None) else _OWN_FORMATS.get(arguments.command, "").split()
    if _NOT_TEXT.fullmatch(ending) and ending not in own:
        endings = own if arguments.command == "state-space" else [*own, ".csv"]
        raise InputError(f"this command cannot write a {ending} file. Use a name that ends in {' or '.join(endings)}")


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
    given = getattr(arguments, "input", [])
    for path in outputs:
        if any(_same_file(path, text) for text in ([given] if isinstance(given, str) else given)):
            raise InputError(f"{path} is the input, which is never overwritten; choose another name")
        files.check_writable(path)
    if len(outputs) == 2 and _same_file(*outputs):
        raise InputError("-o and --plot name the same file")
    if arguments.output is not None:
        _check_ending(arguments)
