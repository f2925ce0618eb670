"""A file that may be a deviation table or a record."""

from collections.abc import Iterator, Sequence
from dataclasses import replace

from analytic.doubts import held_warnings
from analytic.errors import InputError, Missing

from ..files import PathLike
from ..record import Record
from ..table import Table
from .describing.content import FEWEST, MOST_UNNAMED, RECORD_HINT, is_even, is_record
from .describing.evidence import Options
from .describing.records import describe_record
from .describing.time_column import rises
from .formats.dialects import Declared
from .formats.opening import open_sheet
from .records import records_of
from .sheets.choice import Lines
from .sheets.sheet import Sheet
from .tables import table_of


def _is_record(sheet: Sheet, declared: Declared, options: Options, is_expected: bool) -> bool:
    if options.quantity:
        return True
    if options.variance is not None or options.duration is not None:
        return False
    if options.kind and options.x_column and not options.has_no_x:  # a column of taus, unless its steps are even
        return is_record(sheet, declared) and is_even(sheet.sample(sheet.named(options.x_column)))
    # A sensor's log has negative values or a column of time, which no table has.
    is_log = sheet.with_role("time") or any((sheet.sample(heading) < 0).any() for heading in sheet.headings)
    return is_record(sheet, declared) or bool(is_expected and is_log and not sheet.with_role("tau", "deviation"))


def _as_a_record(error: InputError, sheet: Sheet, declared: Declared, options: Options) -> InputError:
    """The refusal of a table. If the file seems to be a record, it also names what a record would need."""
    missing = Missing()
    has_no_taus = not sheet.with_role("tau", "deviation") and (
        len(sheet.rows) > MOST_UNNAMED or not rises(sheet.sample(sheet.headings[0]))
    )
    if error.keyword == "quantity" or (has_no_taus and len(sheet.rows) >= FEWEST and not options.x_column):
        with missing, held_warnings():
            describe_record(sheet, declared, options)
    keywords = {problem.keyword for problem in missing.problems}
    return missing if error.keyword in keywords else Missing(error, *missing.problems)


def read_measurements(
    path: PathLike, axes: Sequence[Options], match: str | None, lines: Lines
) -> Iterator[Table | Record]:
    """For each set of options a record, if they or the file show that it is one; or else a table.

    A named sensor's record is by default one of a rate.
    """
    first = axes[0]
    with open_sheet(path, match, lines, ["record"] if first.quantity else ["table", "record"]) as (sheet, declared):
        if not _is_record(sheet, declared, first, any(options.sensor for options in axes)):
            if first.gaps != "refuse":
                raise InputError(f"`gaps` is for a record. {RECORD_HINT}")
            try:
                tables = [table_of(sheet, declared, options) for options in axes]
            except InputError as error:
                raise _as_a_record(error, sheet, declared, first) from None
            yield from tables
            return
        if first.variance is not None or first.duration is not None:
            raise InputError("`variance` and `duration` are for a deviation table, not a record")
        rates = [replace(options, quantity=options.quantity or (options.sensor and "rate")) for options in axes]
        yield from records_of(sheet, declared, rates)
