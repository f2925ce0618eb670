"""``allanpsd estimate``."""

import argparse
from pathlib import Path
from typing import Any

from analytic.doubts import warn
from analytic.errors import InputError
from analytic.expressions.text import to_text
from analytic.noise.models import MODELS
from analytic.notes import Code

from ... import files
from ...display import words
from ...estimation import Estimate, write_kalibr
from ...estimation.fitting import estimate_rows
from ...estimation.inertial import ACCELEROMETER, GYRO, sensor_of
from ...figures.models import plot_estimates
from .. import inputs, options, outputs
from ..inputs import Axis

_YAML = ".yaml", ".yml"


def register(commands: options.Commands) -> None:
    output = "write Kalibr's keys (.yaml), save the spectrum (.json), or write a table of it (.csv)"
    parser = options.add_command(commands, "estimate", run, output)
    parser.add_shared("--notation")
    parser.add_shared("--kind", "--duration", *options.COLUMNS, *options.RECORD, "--f-high", "--carrier", "--plot")
    several, flag = options.SEVERAL, argparse.BooleanOptionalAction
    parser.add_argument("input", metavar="FILE", help=f"a deviation table or a record: {inputs.FILE_HELP}")
    parser.add_argument("--model", help="clock (default), imu, markov, or a formula in tau with parameters")
    parser.add_argument("--variance", action=flag, help="the formula is a variance; with a named model, the table is")
    parser.add_argument("--table-variance", action=flag, help="the table holds the variance")
    parser.add_argument("--start", **several, default=[], metavar="NAME=VALUE", help="a starting value for the fit")
    parser.add_argument("--tau-range", **options.TAU_RANGE, help="fit only the rows with these τ, in seconds")
    parser.add_argument("--column", **several, metavar="NAME", help="the columns to fit, by name or by number from 1")
    for sensor, unit in (("gyro", "deg/s"), ("accelerometer", "m/s^2")):
        parser.add_argument(f"--{sensor}", **several, metavar="NAME", help=f"the columns of the {sensor}")
        parser.add_argument(f"--{sensor}-unit", metavar="UNIT", help=f"the unit of the {sensor}, such as {unit}")
    parser.add_argument("--rostopic", metavar="NAME", help="the topic for Kalibr (default: the file's own, or /imu0)")


def _axes(arguments: argparse.Namespace) -> list[Axis]:
    groups = (
        (arguments.column, arguments.unit, None),
        (arguments.gyro, arguments.gyro_unit or arguments.unit, GYRO.name),
        (arguments.accelerometer, arguments.accelerometer_unit or arguments.unit, ACCELEROMETER.name),
    )
    axes = [
        Axis(name, unit, sensor) for texts, unit, sensor in groups for text in texts or () for name in text.split(",")
    ]
    for sensor in ("gyro", "accelerometer"):
        if getattr(arguments, f"{sensor}_unit") and not getattr(arguments, sensor):
            warn(f"`{sensor}_unit` has no effect without `{sensor}`.", Code.IGNORED)
    return axes or [Axis(None, arguments.unit)]


def _summary(result: Estimate) -> dict[str, Any]:
    intervals, limits, datasheet, exact = result.interval(), result.limits, result.datasheet(), result.derivation.exact
    return {
        "model": result.model,
        "values": result.values,
        "errors": result.errors,
        "intervals": intervals,
        "limits": limits,
        "undetermined": result.undetermined,
        "units": result.units,
        "datasheet": {name: {"value": value, "unit": unit} for name, (value, unit) in datasheet.items()},
        "covariance": result.covariance.tolist(),
        "confused": result.confused,
        "chi_squared": result.chi_squared,
        "degrees_of_freedom": result.degrees_of_freedom,
        "probability": result.probability,
        "tau_range": result.tau_range,
        "psd": None if exact is None else to_text(exact),
        "notes": (*result.table.notes, *result.notes),
    }


def _refuse_gross_misfit(results: dict[str, Estimate]) -> None:
    for name, result in results.items():
        for note in result.notes:
            if note.code is Code.GROSS_MISFIT:
                raise InputError(f"nothing is written{f', because of {name}' if name else ''}. {note}")


def _write(arguments: argparse.Namespace, results: dict[Axis, Estimate]) -> None:
    if files.suffix_of(arguments.output) not in _YAML:
        if len(results) > 1:
            raise InputError("-o takes one axis for a spectrum; for several, give a name in .yaml, or use --json")
        outputs.write_spectrum(next(iter(results.values())).spectrum, arguments.output)
        return
    by_sensor: dict[str, list[Estimate]] = {GYRO.name: [], ACCELEROMETER.name: []}
    for axis, result in results.items():
        known = sensor_of(result.table.unit)
        sensor = axis.sensor or (None if known is None else known[0].name)
        if sensor is None:
            raise InputError("Kalibr's keys need the sensor: give --gyro or --accelerometer, each with its unit")
        if known is None:
            raise InputError(f"Kalibr's keys need the {sensor}'s unit: give --gyro-unit or --accelerometer-unit")
        by_sensor[sensor].append(result)
    write_kalibr(arguments.output, by_sensor[GYRO.name], by_sensor[ACCELEROMETER.name], rostopic=arguments.rostopic)


def run(arguments: argparse.Namespace) -> options.Result:
    """Fit the parameters of a noise model to a deviation table or a record.

    examples:
      allanpsd simulate "2e-24 + 1e-28/f^2" -n 10000 --seed 1 -o phase.txt
      allanpsd estimate phase.txt --model clock --plot fit.png
    """
    model = arguments.model or ("imu" if arguments.gyro or arguments.accelerometer else "clock")
    # With a formula, --variance speaks of that, as it does in derive; otherwise of the table, as in convert.
    of_formula = model not in MODELS and bool(arguments.variance)
    of_table = (
        arguments.table_variance if arguments.table_variance is not None or model not in MODELS else arguments.variance
    )
    reading = argparse.Namespace(**vars(arguments) | {"variance": of_table})
    if model not in MODELS:
        arguments.own_flags = {"variance": "table_variance"}
    f_high, start = options.frequency(arguments.f_high, "--f-high"), options.values(arguments.start, "--start")
    results, axes = {}, _axes(arguments)
    for axis, (table, record) in zip(axes, inputs.read_tables(reading, axes), strict=True):
        results[axis] = estimate_rows(table, record, model, of_formula, f_high, start, arguments.tau_range)
    named = {"" if axis.column is None else f"column {axis.column}": result for axis, result in results.items()}
    if arguments.plot:  # first, as it shows why a result may be refused
        plot_estimates(
            {name: result.curves() for name, result in named.items()}, arguments.plot, Path(arguments.input).name
        )
    if arguments.output:
        _refuse_gross_misfit(named)
        _write(arguments, results)
    if arguments.rostopic and not (arguments.output and files.suffix_of(arguments.output) in _YAML):
        warn("`rostopic` has no effect, as no .yaml file is written.", Code.IGNORED)

    report: words.Report = []
    for result in results.values():
        report += ["", *result.report()] if report else result.report()
    if arguments.output:
        report.append(f"Wrote {arguments.output}.")
    summaries = [{"column": axis.column} | _summary(result) for axis, result in results.items()]
    return options.Result(report, (summaries[0] if len(summaries) == 1 else {}) | {"axes": summaries})
