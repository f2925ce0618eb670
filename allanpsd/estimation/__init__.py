"""From measurements to a formula: its parameters, their intervals, and what inertial engineers do with them."""

from .fitting import estimate
from .kalibr import write_kalibr
from .result import Estimate

__all__ = ["Estimate", "estimate", "write_kalibr"]
