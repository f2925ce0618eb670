"""`derive`, and the `Derivation` that it returns."""

from .deriving import derive, with_real_parameters
from .result import Derivation, derivation_of, inversion_of

__all__ = ["Derivation", "derivation_of", "derive", "inversion_of", "with_real_parameters"]
