"""What follows from a formula for a deviation, in symbols."""

# The pickles of 1.0.0 and 1.1.0 look for these names here.
from .ends import Asymptotes
from .stated import ExplicitParts

__all__ = ["Asymptotes", "ExplicitParts"]
