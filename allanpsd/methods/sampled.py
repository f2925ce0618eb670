"""A derivation with all its values, and the table of it that each method is checked against."""

from dataclasses import dataclass, field
from functools import cached_property
from typing import Self

import numpy as np
from numpy.typing import ArrayLike

from analytic.errors import InputError, excerpt
from analytic.expressions.formula import Values
from analytic.paper.kernels import kernel_of
from numeric import checks
from numeric.bridge.curve import Curve
from numeric.checks import Array

from ..derivation import Derivation
from ..immutable import Immutable
from ..table import Table

_ROWS = 101


@dataclass(frozen=True, eq=False)
class SampledFormula(Immutable):
    """`asked_tau` are the caller's own taus. Without them the table spans the decades where the curve bends."""

    derivation: Derivation
    asked_tau: Array | None

    curve: Curve = field(init=False)
    f_high: float | None = field(init=False)
    table: Table = field(init=False)

    @classmethod
    def of(cls, derivation: Derivation, values: Values | None, tau: ArrayLike | None) -> Self:
        if not isinstance(derivation, Derivation):
            raise InputError(f"expected the result of derive, not {excerpt(repr(derivation))}")
        return cls(derivation.with_values(values), None if tau is None else checks.times(tau, "tau"))

    def __post_init__(self) -> None:
        d = self.derivation
        if d.noise_variance == 0:
            raise InputError("the formula is a pure drift, which has no spectrum")
        self._set(curve=Curve(d.noise_variance, kernel_of(d.kind)))
        self._set(f_high=None if d.f_high is None else checks.time(float(d.f_high), "f_high"))
        tau = np.geomspace(*self.curve.span(self.f_high), _ROWS) if self.asked_tau is None else self.asked_tau
        self._set(table=self._sample(tau))
        if self.table.tau.size < 2:
            raise InputError("tau needs at least two different values")

    def _sample(self, tau: Array) -> Table:
        return Table(tau, self.curve.deviation(tau), kind=self.derivation.kind)

    @property
    def drift(self) -> float:
        return float(self.derivation.drift)

    @cached_property
    def wide_table(self) -> Table:
        """The table with two more decades at each end, so that a fit is as good there as in the middle."""
        if self.asked_tau is not None:
            return self.table
        low, high = self.curve.span(self.f_high, margin=3)
        low, high = min(low, self.table.tau[0]), max(high, self.table.tau[-1])
        return self._sample(np.geomspace(low, high, 1 + round(16 * np.log10(high / low))))

    @property
    def lacks_cutoff(self) -> bool:
        """Whether the formula starts with phase noise and no bandwidth was given."""
        return self.f_high is None and self.curve.starts_with_phase_noise(self.wide_table.tau[0])
