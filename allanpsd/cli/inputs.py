"""The inputs that several commands take: a PSD as a formula or a file, and a table or a record."""

import argparse
import re
from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path
from typing import Any, NamedTuple

from analytic.doubts import held_warnings, warn
from analytic.errors import InputError
from analytic.notes import Code, Note, as_notes
from analytic.quantities import QUANTITIES, carrier as CARRIER

from .. import units
from ..conversion import convert
from ..reading import load, read_table
from ..reading.densities import spectrum_of
from ..reading.describing.evidence import Options, report_unused
from ..reading.formats.opening import open_sheet
from ..reading.measurements import read_measurements
from ..reading.saved import is_saved_spectrum
from ..reading.sheets.decoding import STANDARD_INPUT
from ..reading.sheets.sheet import Column
from ..record import Record
from ..spectra.base import Spectrum, as_fractional, in_unit
from ..spectra.formula import FormulaPSD
from ..table import Table
from ..units.ageing import drift_of
from . import options

FILE_HELP = "text, gzip, JSON, YAML, .xlsx, .npy or .mat. The name - means standard input"
PSD_HELP = "a formula in f, a saved spectrum, or a table of a spectrum"
NOISE_HELP = f"{PSD_HELP}; or a deviation table, to be fitted"
_FILE_NAME = re.compile(r".*\.(json|csv|tsv|txt|dat|gz|npy|mat|xlsx)", re.IGNORECASE)


def is_file(text: str) -> bool:
    """Whether an argument names a regular file, or standard input. A formula may be too long to be a name at all."""
    try:
        return text == STANDARD_INPUT or Path(text).is_file()
    except (OSError, ValueError):
        return False


def names_a_file(text: str) -> bool:
    """Whether a PSD argument is meant as a file, even a missing one."""
    return is_file(text) or bool(_FILE_NAME.fullmatch(text))


def is_saved(text: str) -> bool:
    return is_file(text) and is_saved_spectrum(text)


class Axis(NamedTuple):
    """A column to read. The record of a named `sensor` is one of a rate, unless --record says otherwise."""

    column: Column
    unit: str | None
    sensor: str | None = None


def _needs_carrier(arguments: argparse.Namespace) -> bool:
    """Whether what the command writes or draws is stated relative to the carrier."""
    is_used = (arguments.command == "deviation" and arguments.plot) or getattr(arguments, "linewidth", None)
    quantity = getattr(arguments, "quantity", None) or "sy"
    return bool(is_used or QUANTITIES[quantity].factor.has(CARRIER))


def _options(arguments: argparse.Namespace, axis: Axis, **others: Any) -> Options:
    shared = {name: getattr(arguments, name) for name in ("x_column", "x_unit", "carrier", "where")}
    return Options(**axis._asdict(), **shared, **others, needs_carrier=_needs_carrier(arguments))


def read_tables(arguments: argparse.Namespace, axes: list[Axis]) -> Iterator[tuple[Table, Record | None]]:
    """For each axis, the table that the options describe, and any record behind it."""
    given = {
        name: getattr(arguments, name) for name in ("kind", "variance", "duration", "tau0", "gaps", "gate", "counter")
    }
    each = [_options(arguments, axis, **given, quantity=arguments.record) for axis in axes]
    for data in read_measurements(arguments.input, each, arguments.match, arguments.lines):
        if isinstance(data, Record):
            yield data.table(arguments.kind or "adev", overlapping=not arguments.non_overlapping), data
        else:
            yield (replace(data, overlapping=False) if arguments.non_overlapping else data), None


def reading_options(arguments: argparse.Namespace) -> dict[str, Any]:
    """The arguments that every reader takes."""
    names = [flag.removeprefix("--").replace("-", "_") for flag in options.COLUMNS]
    return {name: getattr(arguments, name) for name in names}


def read_psd(arguments: argparse.Namespace) -> Spectrum:
    """The spectrum that the options describe."""
    source = arguments.input
    if names_a_file(source) and arguments.set:
        raise InputError("--set is for a formula, and this is a file")
    if names_a_file(source) and not is_saved_spectrum(source):
        given = _options(arguments, Axis(arguments.column, arguments.unit), quantity=arguments.quantity)
        with open_sheet(source, arguments.match, arguments.lines, ["spectrum"]) as (sheet, _):
            return spectrum_of(sheet, given, options.frequency(arguments.f_high, "--f-high"))
    if not getattr(arguments, "reads_a_table", False):
        report_reading_options(arguments)
    if not names_a_file(source):
        quantity, values = arguments.quantity or "sy", options.values(arguments.set)
        spectrum: Spectrum = FormulaPSD.from_quantity(source, quantity, values, arguments.f_high, arguments.carrier)
        if arguments.unit is not None:  # values with units have given it one, and then it is converted
            spectrum = in_unit(spectrum, arguments.unit) if spectrum.unit else replace(spectrum, unit=arguments.unit)
    elif arguments.f_high is not None:
        raise InputError("a saved spectrum keeps its own cut-off; give --f-high when you make it")
    else:
        spectrum = load(source) if arguments.unit is None else _saved_in(arguments.unit, load(source))
    report_carrier(arguments, spectrum.unit)
    return over_carrier(spectrum, arguments.carrier)


def fitted_table(arguments: argparse.Namespace) -> Spectrum | None:
    """The fit of an input, if its header shows that it is a deviation table."""
    if not is_file(arguments.input) or is_saved(arguments.input):
        return None
    with (
        held_warnings(),
        open_sheet(arguments.input, arguments.match, arguments.lines, ["table", "spectrum"]) as (sheet, _),
    ):
        if not sheet.with_role("tau", "deviation"):
            return None
    table = read_table(arguments.input, **reading_options(arguments))
    spectrum = convert(table, f_high=options.frequency(arguments.f_high, "--f-high"))
    spectrum = spectrum.with_notes([Note(f"It is fitted, with a round trip of {spectrum.round_trip}.", Code.READ_AS)])
    report_carrier(arguments, spectrum.unit)
    return over_carrier(spectrum, arguments.carrier)


def read_noise(arguments: argparse.Namespace) -> Spectrum:
    """A PSD in any form, or the fit of a deviation table, with the drift of any --ageing."""
    fitted = None if arguments.set else fitted_table(arguments)
    if fitted and arguments.quantity:
        warn("`quantity` has no effect on a deviation table.", Code.IGNORED)
    spectrum = fitted or read_psd(arguments)
    if getattr(arguments, "ageing", None) is None:
        return spectrum
    drift = drift_of(arguments.ageing, spectrum.unit)
    if spectrum.drift:
        warn(f"`ageing` replaces the spectrum's own drift of {spectrum.drift:.6g} per second.", Code.OVERRULED)
    return replace(spectrum, drift=drift)


def report_reading_options(arguments: argparse.Namespace) -> None:
    """For an input that has no columns."""
    for name, value in reading_options(arguments).items():
        if value is not None and name != "unit":
            warn(f"`{name}` has no effect on a formula or a saved spectrum.", Code.IGNORED)


def report_carrier(arguments: argparse.Namespace, unit: str) -> None:
    """If neither the `unit` of the spectrum nor the output needs it."""
    report_unused(_options(arguments, Axis(None, None)), bool(units.size(unit, units.FREQUENCY)), unit)


def over_carrier(spectrum: Spectrum, carrier: float | None) -> Spectrum:
    """The noise of a frequency in Hz as a fraction of its carrier. Any other spectrum stays as it is."""
    if carrier and units.size(spectrum.unit, units.FREQUENCY):
        return as_fractional(spectrum, units.as_fraction(spectrum.unit, carrier)[0])
    return spectrum


def read_as(arguments: argparse.Namespace, spectrum: Spectrum) -> list[str]:
    """How the file of `read_psd` was read, if it is one."""
    if is_saved(arguments.input):
        return [f"Read as a saved spectrum of {spectrum.unit or 'fractional frequency'}."]
    notes = as_notes(spectrum.source.notes if spectrum.source else (), spectrum.notes)
    return [note for note in notes if note.code is Code.READ_AS]


def _saved_in(unit: str, spectrum: Spectrum) -> Spectrum:
    """A saved spectrum in another unit. One that was saved with none may be of any quantity, and only gets a label."""
    if spectrum.unit or units.factor_between("", unit):
        return in_unit(spectrum, unit)
    warn(f"The spectrum was saved with no unit, so '{unit}' only labels its numbers.", Code.GUESSED)
    return replace(spectrum, unit=unit)
