"""``allanpsd convert``."""

import argparse
from pathlib import Path
from typing import Any

from analytic.errors import InputError

from ..methods.conversion import TABLE_METHODS, convert
from ..reading import read_record, read_table, records
from ..record import Record
from ..reports.plotting import plot
from ..spectra.base import Spectrum
from ..table import Table
from . import options


def register(commands: Any) -> None:
    parser = options.add_command(
        commands,
        "convert",
        run,
        "turn a deviation table, or a phase or frequency record, into a PSD",
        "save the spectrum (.json), or a table of it (.csv)",
        "--kind --f-high --column --quantity --carrier --plot",
    )
    parser.add_argument("input", metavar="FILE", help="a Stable32 or CSV table, or a record; gzip too")
    parser.add_argument(
        "--method", choices=TABLE_METHODS, default="fit", help="piecewise is the paper's (default: fit)"
    )
    parser.add_argument("--record", choices=records.QUANTITIES, help="the file is a record of this")
    parser.add_argument("--tau0", type=float, metavar="S", help="the sampling interval")
    parser.add_argument("--non-overlapping", action="store_true", help="measure a record with the paper's estimator")


def _read(arguments: argparse.Namespace) -> tuple[Table, Record | None]:
    path = arguments.input
    # A pipe can be read only once, so it is not examined first.
    if arguments.record or (options.is_file(path) and records.is_record(path)):
        record = read_record(path, arguments.record, arguments.tau0, arguments.carrier, arguments.column)
        return record.table(arguments.kind or "adev", overlapping=not arguments.non_overlapping), record
    if arguments.non_overlapping:
        raise InputError("--non-overlapping is for a record; give --record phase or --record frequency")
    return read_table(path, arguments.kind, arguments.column), None


def run(arguments: argparse.Namespace) -> options.Result:
    table, record = _read(arguments)
    f_high, quantity = options.number(arguments.f_high, "--f-high"), arguments.quantity or "sy"
    spectrum = convert(table, method=arguments.method, f_high=f_high, tau0=arguments.tau0)
    spectrum(1.0, quantity, arguments.carrier)  # refuses a missing carrier before anything is written
    shown: dict[str, Spectrum] = {arguments.method: spectrum}
    lines, data = [repr(spectrum)], options.summary(spectrum) | {"kind": table.kind}
    if arguments.method == "fit":
        try:
            paper = shown["piecewise (paper)"] = convert(table, method="piecewise", f_high=f_high)
            lines.append(f"The paper's piecewise method gives a round trip of {paper.round_trip}.")
            data["piecewise"] = options.summary(paper)
        except InputError:
            lines.append("The paper's piecewise method does not apply: a slope is outside its range.")
            data["piecewise"] = None
    if arguments.plot:
        title = Path(arguments.input).name
        plot(shown, arguments.plot, quantity=quantity, carrier=arguments.carrier, title=title, record=record)
    options.write_spectrum(spectrum, arguments)
    return options.Result("\n".join(lines), data)
