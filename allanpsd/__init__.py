"""Turn an Allan deviation into a power spectral density, symbolically and numerically.

>>> import allanpsd as ap
>>> ap.derive("sqrt(a^2/tau + b^2)").exact
2*a**2 + b**2/(2*f*log(2))
"""

from . import _layers  # isort: skip

from analytic.errors import AccuracyWarning, InputError

from .derivation import Derivation, derive
from .estimation import Estimate, estimate, write_kalibr
from .exploring import explore
from .methods.comparison import Comparison, compare, convert, to_spectrum
from .reading import load, read_record, read_spectrum, read_table
from .record import Record
from .reports.equations import show
from .reports.plotting import plot
from .spectra import ContinuousPSD, ExplicitPSD, FormulaPSD, PiecewisePSD, Spectrum, TabulatedPSD
from .spectra.combined import lock
from .spectra.state_space import StateSpace
from .table import Table
from .transform import asymptotes, forward

analytic, numeric = _layers.analytic, _layers.numeric

__version__ = "1.3.0"
__all__ = [
    "AccuracyWarning",
    "Comparison",
    "ContinuousPSD",
    "Derivation",
    "Estimate",
    "ExplicitPSD",
    "FormulaPSD",
    "InputError",
    "PiecewisePSD",
    "Record",
    "Spectrum",
    "StateSpace",
    "Table",
    "TabulatedPSD",
    "analytic",
    "asymptotes",
    "compare",
    "convert",
    "derive",
    "estimate",
    "explore",
    "forward",
    "load",
    "lock",
    "numeric",
    "plot",
    "read_record",
    "read_spectrum",
    "read_table",
    "show",
    "to_spectrum",
    "write_kalibr",
]
