"""The spectrum classes. Pickles of 1.0.0 look for them under this name."""

from .base import Spectrum
from .kinds import ContinuousPSD, FormulaPSD, PiecewisePSD, TabulatedPSD

__all__ = ["ContinuousPSD", "FormulaPSD", "PiecewisePSD", "Spectrum", "TabulatedPSD"]
