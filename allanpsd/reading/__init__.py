"""One reader for the files that people have: text → cells → columns → a table, a record or a spectrum."""

from .densities import read_spectrum
from .records import read_record
from .saved import load
from .tables import read_table

__all__ = ["load", "read_record", "read_spectrum", "read_table"]
