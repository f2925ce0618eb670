"""``allanpsd measure``."""

import argparse
from pathlib import Path

from analytic.statistics import statistic_of

from ...reading import read_record
from ...reports.record_plots import plot_table
from ...spectra import document
from ...table import Stated, conversion_note, write_table
from .. import inputs, options


def register(commands: options.Commands) -> None:
    parser = options.add_command(commands, "measure", run, "write the table as CSV, which convert can read")
    parser.add_argument("input", metavar="FILE", help=f"a record: {inputs.FILE_HELP}")
    parser.add_shared("--kind", "--tau", "--carrier", *options.COLUMNS, *options.RECORD, "--plot")


def run(arguments: argparse.Namespace) -> options.Result:
    """Measure the deviation of a record of samples, with error bars.

    Each --tau is rounded to a multiple of the sampling interval.

    examples:
      allanpsd simulate "2e-24" -n 10000 --seed 1 -o phase.txt
      allanpsd measure phase.txt --kind mdev -o table.csv
    """
    given = inputs.reading_options(arguments) | {
        name: getattr(arguments, name) for name in ("carrier", "gaps", "gate", "counter")
    }
    record = read_record(arguments.input, arguments.record, arguments.tau0, **given)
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
