"""``allanpsd convert``."""

import argparse
from dataclasses import replace
from pathlib import Path

from analytic.errors import InputError

from ..methods.comparison import Comparison
from ..methods.conversion import compare
from ..methods.registry import TABLE_METHODS
from ..reading import read_record, read_table, records
from ..record import Record
from ..reports.plotting import plot
from ..table import Table
from . import inputs, options, outputs


def register(commands: options.Commands) -> None:
    summary = "turn a deviation table, or a record, into a PSD"
    parser = options.add_command(
        commands, "convert", run, summary, "save the spectrum (.json), or a table of it (.csv)"
    )
    parser.add_argument("input", metavar="FILE", help="a Stable32 or CSV table, or a record; gzip too")
    parser.add_argument(
        "--method", choices=TABLE_METHODS, default="fit", help="piecewise is the paper's (default: fit)"
    )
    parser.add_argument("--record", choices=records.QUANTITIES, help="the file is a record of this")
    parser.add_argument("--tau0", type=float, metavar="S", help="the sampling interval")
    parser.add_argument("--non-overlapping", action="store_true", help="measure a record with the paper's estimator")
    options.add_kind(parser)
    options.add_cutoff(parser)
    options.add_column(parser)
    options.add_quantity(parser)
    options.add_plot(parser)


def _read(arguments: argparse.Namespace) -> tuple[Table, Record | None]:
    path = arguments.input
    # A pipe can be read only once, so it is not examined first.
    if arguments.record or (inputs.is_file(path) and records.is_record(path)):
        record = read_record(path, arguments.record, arguments.tau0, arguments.carrier, arguments.column)
        return record.table(arguments.kind or "adev", overlapping=not arguments.non_overlapping), record
    if arguments.non_overlapping:
        raise InputError("--non-overlapping is for a record; give --record phase or --record frequency")
    return read_table(path, arguments.kind, arguments.column), None


def _other_methods(comparison: Comparison, chosen: str) -> list[str]:
    lines = [
        f"The method '{name}' gives a round trip of {spectrum.round_trip}."
        for name, spectrum in comparison.spectra.items()
        if name != chosen
    ]
    return lines + [f"The method '{name}' does not apply; --method {name} says why." for name in comparison.refused]


def run(arguments: argparse.Namespace) -> options.Result:
    table, record = _read(arguments)
    if arguments.tau0 is not None:
        table = replace(table, tau0=arguments.tau0)
    method, quantity = arguments.method, arguments.quantity or "sy"
    methods = None if method == "fit" else [method]  # the default is shown beside the others
    comparison = compare(table, f_high=options.number(arguments.f_high, "--f-high"), methods=methods)
    spectrum = comparison.choose(method)
    spectrum(1.0, quantity, arguments.carrier)  # refuses a missing carrier before anything is written
    if arguments.plot:
        shown, title = {method: spectrum, **comparison.spectra}, Path(arguments.input).name
        plot(shown, arguments.plot, quantity=quantity, carrier=arguments.carrier, title=title, record=record)
    outputs.write_spectrum(spectrum, arguments)

    data = outputs.summary(spectrum) | {"kind": table.kind}
    data |= {name: outputs.summary(other) for name, other in comparison.spectra.items() if name != method}
    data |= dict.fromkeys(comparison.refused)
    return options.Result("\n".join([repr(spectrum), *_other_methods(comparison, method)]), data)
