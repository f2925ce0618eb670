"""The spectrum classes. Pickles of 1.0.0 look for them under this name."""

from .base import Spectrum
from .continuous import ContinuousPSD
from .explicit import ExplicitPSD
from .filtered import FilteredPSD
from .formula import FormulaPSD
from .piecewise import PiecewisePSD
from .series import SeriesPSD
from .sums import SumPSD
from .tabulated import TabulatedPSD
