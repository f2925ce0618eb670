"""The spectrum classes. Pickles of 1.0.0 look for them under this name."""

from .base import Spectrum
from .combined import FilteredPSD, SumPSD
from .derived import ContinuousPSD, ExplicitPSD, SeriesPSD
from .formula import FormulaPSD
from .piecewise import PiecewisePSD
from .tabulated import TabulatedPSD
