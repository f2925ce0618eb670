"""The spectrum classes. Pickles of 1.0.0 look for them under this name."""

from .base import Spectrum
from .combined.filtered import FilteredPSD
from .combined.sums import SumPSD
from .derived import ContinuousPSD, ExplicitPSD, SeriesPSD
from .formula import FormulaPSD
from .piecewise import PiecewisePSD
from .tabulated import TabulatedPSD

__all__ = [
    "ContinuousPSD",
    "ExplicitPSD",
    "FilteredPSD",
    "FormulaPSD",
    "PiecewisePSD",
    "SeriesPSD",
    "Spectrum",
    "SumPSD",
    "TabulatedPSD",
]
