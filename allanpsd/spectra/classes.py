"""Each class of spectrum, by the name that it is saved under."""

from .continuous import ContinuousPSD
from .explicit import ExplicitPSD
from .filtered import FilteredPSD
from .formula import FormulaPSD
from .integral import IntegralPSD
from .piecewise import PiecewisePSD
from .series import SeriesPSD
from .sums import SumPSD
from .tabulated import TabulatedPSD

_ALL = ContinuousPSD, ExplicitPSD, FilteredPSD, FormulaPSD, IntegralPSD, PiecewisePSD, SeriesPSD, SumPSD, TabulatedPSD
CLASSES = {cls.saved_as: cls for cls in _ALL}
