"""``allanpsd measure``."""

import argparse
from pathlib import Path

from analytic.statistics import statistic_of

from ...reading import read_record
from ...reports.plotting import plot_table
from ...spectra import document
from ...table import Stated, conversion_note, write_table
from .. import inputs, options


def register(commands: options.Commands) -> None:
    summary = "measure the deviation of a record, with error bars"
    parser = options.add_command(commands, "measure", run, summary, "write the table as CSV, which convert reads")
    parser.add_argument("input", metavar="FILE", help="a record: text, gzip, .xlsx, .npy or .mat; - is standard input")
    inputs.add_columns(parser)
    inputs.add_record(parser)
    options.add_kind(parser)
    options.add_carrier(parser)
    options.add_taus(parser)
    options.add_plot(parser)


def run(arguments: argparse.Namespace) -> options.Result:
    record = read_record(
        arguments.input,
        arguments.record,
        arguments.tau0,
        arguments.carrier,
        arguments.column,
        arguments.x_column,
        arguments.x_unit,
        arguments.unit,
        arguments.match,
        arguments.gaps,
        lines=arguments.lines,
        where=arguments.where,
    )
    tau = options.numbers(arguments.tau, "--tau")
    table = record.table(arguments.kind or "adev", tau, overlapping=not arguments.non_overlapping)
    stated = Stated.of(table)
    if arguments.plot:
        plot_table(stated, arguments.plot, Path(arguments.input).name)
    if arguments.output:
        write_table(table, stated, arguments.output)
    notes = [note for note in table.notes if note != conversion_note(statistic_of(stated.kind))]
    return options.Result(
        [stated.rows(), *notes], document.plain(table) | document.plain(stated._asdict()) | {"notes": notes}
    )
