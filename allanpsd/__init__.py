"""Turn an Allan deviation into a power spectral density, symbolically and numerically.

>>> import allanpsd as ap
>>> ap.derive("sqrt(a^2/tau + b^2)").exact
2*a**2 + b**2/(2*f*log(2))
"""

from . import _layers  # isort: skip

from analytic.errors import AccuracyWarning, InputError

from . import _moved  # noqa: F401
from .derivation import Derivation, derive, forward
from .methods.conversion import convert, to_spectrum
from .reading import read_record, read_spectrum, read_table
from .record import Record
from .reports.plotting import plot
from .spectra.base import Spectrum
from .spectra.kinds import ContinuousPSD, FormulaPSD, PiecewisePSD, TabulatedPSD
from .spectra.storage import load
from .table import Table

analytic, numeric = _layers.analytic, _layers.numeric

__version__ = "1.0.0"
__all__ = [
    "AccuracyWarning",
    "ContinuousPSD",
    "Derivation",
    "FormulaPSD",
    "InputError",
    "PiecewisePSD",
    "Record",
    "Spectrum",
    "Table",
    "TabulatedPSD",
    "analytic",
    "convert",
    "derive",
    "forward",
    "load",
    "numeric",
    "plot",
    "read_record",
    "read_spectrum",
    "read_table",
    "to_spectrum",
]
