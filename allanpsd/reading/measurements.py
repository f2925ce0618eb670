"""A file that may be a deviation table or a record."""

from analytic.errors import InputError

from ..files import PathLike
from ..record import Record
from ..table import Table
from .describing.content import RECORD_HINT, is_even, is_record
from .describing.evidence import Options
from .formats.table import open_sheet
from .records import record_of
from .sheets.sheet import Sheet
from .tables import table_of


def read_measurements(path: PathLike, options: Options, match: str | None) -> Table | Record:
    """A record if the options or the file show that it is one, and otherwise a table."""
    with open_sheet(path, match) as (sheet, declared):
        is_said_to_be_table = options.variance is not None or options.duration is not None
        if options.quantity or (
            is_record(sheet, declared) and not is_said_to_be_table and not _has_tau(sheet, options)
        ):
            if is_said_to_be_table:
                raise InputError("--variance and --duration are for a deviation table, not a record")
            return record_of(sheet, declared, options)
        if options.gaps != "refuse":
            raise InputError(f"--gaps is for a record. {RECORD_HINT}")
        return table_of(sheet, declared, options)


def _has_tau(sheet: Sheet, options: Options) -> bool:
    """Whether the caller names a column of taus and a kind, as only a table has."""
    return bool(
        options.kind
        and options.x_column
        and not options.has_no_x
        and not is_even(sheet.sample(sheet.named(options.x_column)))
    )
