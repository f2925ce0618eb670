"""Turn an Allan deviation into a power spectral density, symbolically and numerically.

>>> import allanpsd as ap
>>> ap.derive("sqrt(a^2/tau + b^2)").exact
2*a**2 + b**2/(2*f*log(2))
"""

from . import _layers  # isort: skip

from analytic.errors import AccuracyWarning, InputError
from analytic.notes import Code
from analytic.statement import parse

from .comparison import Comparison
from .conversion import compare, convert, to_spectrum
from .derivation import Derivation, derive
from .discrete_algorithm import Discrete, discrete
from .display.equations import show
from .estimation import Estimate, estimate, write_kalibr
from .exploring import explore
from .reading import load, read_record, read_spectrum, read_table
from .record import Record
from .reports.plotting import plot
from .spectra import ContinuousPSD, ExplicitPSD, FormulaPSD, PiecewisePSD, Spectrum, TabulatedPSD
from .spectra.filtered import lock
from .spectra.state_space import StateSpace
from .table import Table
from .transform import as_quantity, asymptotes, covariance, forward

analytic, numeric = _layers.analytic, _layers.numeric

__version__ = "1.5.0"
__all__ = [
    "AccuracyWarning",
    "Code",
    "Comparison",
    "ContinuousPSD",
    "Derivation",
    "Discrete",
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
    "as_quantity",
    "asymptotes",
    "compare",
    "convert",
    "covariance",
    "derive",
    "discrete",
    "estimate",
    "explore",
    "forward",
    "load",
    "lock",
    "numeric",
    "parse",
    "plot",
    "read_record",
    "read_spectrum",
    "read_table",
    "show",
    "to_spectrum",
    "write_kalibr",
]
