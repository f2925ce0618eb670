"""Files → tables, records and spectra, in two steps: describe the file with evidence, then apply the description."""

from .densities import read_spectrum
from .records import read_record
from .saved import load
from .tables import read_table

__all__ = ["load", "read_record", "read_spectrum", "read_table"]
