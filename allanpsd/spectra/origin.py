"""How a spectrum was made.

The method fills in the label, the source, the band and the sampling interval. No number depends on the label.
"""

import math
from dataclasses import dataclass, field, replace
from typing import Any, Self

from analytic.errors import InputError
from analytic.pickling import pickled_by_name
from numeric import checks
from numeric.inversion.fit import constrained_band

from ..table import Table
from .round_trip import RoundTrip as RoundTrip  # the pickles of 1.2.0 and 1.3.0 look for it here


@pickled_by_name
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
    has_drift
        Whether the source holds the spectrum's drift as well as its noise.
    """

    label: str | None = None
    source: Table | None = None
    band: tuple[float, float] | None = None
    tau0: float | None = None
    has_drift: bool = field(default=False, repr=False)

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
