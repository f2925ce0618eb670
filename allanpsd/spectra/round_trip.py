"""How well a spectrum gives back the deviation that it came from."""

from dataclasses import dataclass
from typing import Self

import numpy as np

from analytic.encoding import spelled_for
from numeric import checks
from numeric.checks import Array

from ..display import words
from ..immutable import Immutable

POOR_ERROR = 0.05  # a round trip beyond this is warned of


@dataclass(frozen=True, eq=False)
class RoundTrip(Immutable):
    """How well a spectrum gives back the deviation that it came from."""

    error: float
    """The largest relative error."""
    tau: float
    """Where that lies."""
    residuals: Array
    """The relative error of the spectrum's deviation at each row of the input."""

    def __post_init__(self) -> None:
        self._set(residuals=checks.frozen(self.residuals))

    @classmethod
    def of(cls, tau: Array, residuals: Array) -> Self:
        worst = int(np.argmax(np.abs(residuals)))
        return cls(float(abs(residuals[worst])), float(tau[worst]), residuals)

    def __str__(self) -> str:
        return spelled_for(f"{words.percent(self.error)} at τ = {self.tau:.6g} s")
