"""How a spectrum was made, and how well it gives its source back."""

import math
from dataclasses import dataclass, replace
from typing import Any, Self

import numpy as np

from analytic.errors import InputError, spelled_for
from numeric import checks
from numeric.checks import Array
from numeric.inversion.fit import constrained_band

from ..immutable import Immutable
from ..reports import words
from ..table import Table


@dataclass(frozen=True)
class Origin:
    """The method that makes a spectrum fills this in. The `label` is for people, and changes no number.

    Attributes
    ----------
    source
        The deviations that the spectrum is checked against.
    band
        The frequencies in Hz that they constrain, or None if the spectrum holds at all of them.
    tau0
        The sampling interval that MDEV's kernel takes, or None for the kernel of a continuum.
    """

    label: str | None = None
    source: Table | None = None
    band: tuple[float, float] | None = None
    tau0: float | None = None

    def __post_init__(self) -> None:
        object.__setattr__(self, "tau0", checks.optional_time(self.tau0, "tau0"))
        if self.band is not None:
            ends = tuple(end for end in self.band if isinstance(end, float | int))
            if len(ends) != 2 or not 0 < ends[0] <= ends[1] < math.inf:
                raise InputError("a band is its lowest and its highest frequency")
            object.__setattr__(self, "band", ends)

    @classmethod
    def of_rows(cls, label: str | None, table: Table, is_sampled: bool = True) -> Self:
        """That of a spectrum which knows no more than these rows."""
        return cls(label, table, constrained_band(table.tau, None), table.tau0 if is_sampled else None)

    @classmethod
    def before_version_3(cls, label: str | None, source: Table | None, has_cutoff: bool) -> Self:
        """Earlier files and pickles hold only the label, from which their releases told the rest."""
        if source is None:
            return cls(label)
        origin = cls.of_rows(label, source, has_cutoff or label in ("fit", "estimate"))
        return origin if label in ("fit", "piecewise", "estimate") else replace(origin, band=None)

    @property
    def keywords(self) -> dict[str, Any]:
        """The arguments that give a new spectrum this origin."""
        return {"method": self.label, "source": self.source, "origin": self}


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
