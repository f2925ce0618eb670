"""Files → tables, records and spectra, in two steps: describe the file with evidence, then apply the description.

`formats` and `sheets` turn a file into cells. `describing` says what they hold. The modules here then make a table, a
record or a spectrum.
"""

from .densities import read_spectrum
from .records import read_record
from .saved import load
from .tables import read_table

__all__ = ["load", "read_record", "read_spectrum", "read_table"]
