"""``allanpsd convert``."""

import argparse
from pathlib import Path

from analytic.doubts import warn
from analytic.notes import Code

from ... import files
from ...comparison import Comparison
from ...conversion import compare_rows
from ...methods.registry import TABLE_METHODS
from ...reports.plotting import plot
from .. import inputs, options, outputs


def register(commands: options.Commands) -> None:
    parser = options.add_command(commands, "convert", run, "save the spectrum (.json), or a table of it (.csv)")
    parser.add_argument("input", metavar="FILE", help=f"a deviation table or a record: {inputs.FILE_HELP}")
    parser.add_argument("--method", choices=TABLE_METHODS, default="fit", help="fit (default), or the paper's method")
    parser.add_argument("--drift", action="store_true", help="fit a linear frequency drift too, and keep it apart")
    parser.add_shared("--kind", "--variance", "--duration", *options.COLUMNS, *options.RECORD)
    parser.add_shared("--f-high", "--quantity", "--carrier", "--plot")


def _other_methods(comparison: Comparison, chosen: str) -> list[str]:
    lines = [
        f"The method '{name}' gives a round trip of {spectrum.round_trip}."
        for name, spectrum in comparison.spectra.items()
        if name != chosen
    ]
    return lines + [f"The method '{name}' does not apply; --method {name} says why." for name in comparison.refused]


def _next_steps(arguments: argparse.Namespace) -> list[str]:
    written = [path for path in (arguments.output, arguments.plot) if path]
    lines = [f"Wrote {' and '.join(written)}."] if written else []
    if arguments.output and files.suffix_of(arguments.output) == ".json":
        steps = [f"give {arguments.output} to simulate, state-space, deviation or covariance"]
    else:
        steps = ["-o NAME.json saves the spectrum for simulate and state-space"]
    if not arguments.plot:
        steps.append("--plot NAME.png draws it")
    return [*lines, f"Next: {'; '.join(steps)}. For a few named coefficients, run estimate on the same input."]


def run(arguments: argparse.Namespace) -> options.Result:
    """Turn a deviation table, or a record of samples, into a PSD.

    The report says how the file was read and how good the fit is, and lists the
    segments of the spectrum. For a record, the command first measures the
    deviation. If the file does not say what it contains, give --record, --tau0
    and --column.

    examples:
      allanpsd deviation "2e-24 + 1e-28/f" -o table.csv
      allanpsd convert table.csv -o spectrum.json --plot spectrum.png
    """
    ((table, record),) = inputs.read_tables(arguments, [inputs.Axis(arguments.column, arguments.unit)])
    if arguments.non_overlapping and record is None:
        warn("`overlapping=False` has no effect on the fit of a table. It matters to estimate.", Code.IGNORED)
    method, quantity = arguments.method, arguments.quantity or "sy"
    methods = None if method == "fit" else [method]  # the default is shown beside the others
    comparison = compare_rows(table, record, options.frequency(arguments.f_high, "--f-high"), methods, arguments.drift)
    spectrum = comparison.choose(method)
    spectrum(1.0, quantity, arguments.carrier)  # refuses a missing carrier before anything is written
    if arguments.plot:
        shown, title = {method: spectrum, **comparison.spectra}, Path(arguments.input).name
        plot(shown, arguments.plot, quantity=quantity, carrier=arguments.carrier, title=title, record=record)
    outputs.write_spectrum(spectrum, arguments.output, arguments.quantity, arguments.carrier)

    data = outputs.summary(spectrum) | {"kind": table.kind, "drift": spectrum.drift}
    data |= {name: outputs.summary(other) for name, other in comparison.spectra.items() if name != method}
    data |= dict.fromkeys(comparison.refused)
    lines = [*spectrum.findings(), *_other_methods(comparison, method), *_next_steps(arguments), "", spectrum.listing()]
    return options.Result([*lines], data)
