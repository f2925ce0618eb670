"""A derivation with all its values, and the table of it that each method is checked against."""

from dataclasses import dataclass, field
from typing import Any

import numpy as np

from analytic.derivation.stated import StatedVariance
from analytic.errors import InputError
from analytic.isolation import cached_property, isolated
from analytic.notes import Code, Note
from numeric import checks
from numeric.bridge.curve import Curve
from numeric.checks import Array
from numeric.inversion.fit import constrained_band
from numeric.underflow import ignoring_underflow
from numeric.verification.verdict import Verdict

from ..display import words
from ..immutable import Immutable
from ..inversion import Inversion
from ..spectra.origin import Origin
from ..table import Table

_ROWS = 101
NEEDS_CUTOFF = Note(
    "the formula starts with phase noise, whose level depends on the bandwidth: give `f_high`", Code.NEEDS_CUTOFF
)


@ignoring_underflow
@dataclass(frozen=True, eq=False)
class SampledFormula(Immutable):
    """`asked_tau` are the caller's own taus. Without them the table spans the decades where the slope changes."""

    inversion: Inversion
    asked_tau: Array | None

    curve: Curve = field(init=False)
    f_high: float | None = field(init=False)
    table: Table = field(init=False)

    @classmethod
    def upgraded(cls, arguments: dict[str, Any]) -> dict[str, Any]:
        """Up to 1.3.0 it held a whole `Derivation`."""
        if "derivation" not in arguments:
            return arguments
        return {"inversion": arguments["derivation"]._inversion, "asked_tau": arguments["asked_tau"]}  # noqa: SLF001

    @property
    def stated(self) -> StatedVariance:
        return self.inversion.stated

    @property
    def verdict(self) -> Verdict:
        return self.inversion.verdict

    @isolated
    def __post_init__(self) -> None:
        d = self.stated
        if d.noise_variance == 0:
            raise InputError("the formula is a pure drift, which has no spectrum")
        if self.verdict.impossibility and self.asked_tau is None and d.tau_range is None:
            raise InputError(self.verdict.impossibility)
        if d.tau_range and self.asked_tau is not None:
            is_outside = (self.asked_tau < d.tau_range[0]) | (self.asked_tau > d.tau_range[1])
            checks.refuse_first(is_outside, self.asked_tau, "tau", "within `tau_range`")
        self._set(curve=Curve(d.noise_variance, d.kernel, d.tau_range))
        self._set(f_high=None if d.f_high is None else checks.time(float(d.f_high), "f_high"))
        tau = self._grid(margin=1) if self.asked_tau is None else self.asked_tau
        self._set(table=self._sample(tau))
        if self.table.tau.size < 2:
            raise InputError("tau needs at least two different values")

    @cached_property
    def _sharp_places(self) -> Array:
        """The corners and narrow peaks around which the variance is a positive number."""
        tau = self.curve.sharp_places
        tau = tau[(tau > 10 * checks.SHORTEST_TIME) & (tau < checks.LONGEST_TIME / 10)]
        return tau[self.curve.is_defined(np.outer([0.999, 1, 1.001], tau)).all(axis=0)]

    def _grid(self, margin: int, per_decade: int | None = None) -> Array:
        """Taus over every crossover and corner and `margin` decades more, with a row on each corner and between two."""
        ends = [*self.curve.span(self.f_high), *self.curve.span(self.f_high, margin)]
        for decades in range(margin + 1):
            around = np.outer([0.1**decades, 10.0**decades], self._sharp_places).ravel()
            ends += np.clip(around, checks.SHORTEST_TIME, checks.LONGEST_TIME)[self.curve.is_defined(around)].tolist()
        low, high = self.stated.tau_range or (min(ends), max(ends))
        grid = np.geomspace(low, high, _ROWS if per_decade is None else 1 + round(per_decade * np.log10(high / low)))
        if not self._sharp_places.size:
            return grid
        marks = np.append(self._sharp_places, np.sqrt(self._sharp_places[1:] * self._sharp_places[:-1]))
        is_clear = np.abs(np.log(grid[:, None] / marks)).min(axis=1) > np.log(grid[1] / grid[0]) / 4
        tau = np.union1d(grid[is_clear], marks)
        return tau[self.curve.is_defined(tau)]

    def _sample(self, tau: Array) -> Table:
        return Table(tau, self.curve.deviation(tau), kind=self.kind, unit=self.inversion.unit)

    @property
    def kind(self) -> str:
        return self.stated.statistic.kernel_kind

    @property
    def drift(self) -> float:
        return float(self.stated.drift)

    def made_by(self, label: str) -> dict[str, Any]:
        """The arguments of a spectrum that a method makes from the formula itself, and not from its rows."""
        ends = self.stated.tau_range
        band = None if ends is None else constrained_band(np.array(ends), None)
        return Origin(label, self.table, band).keywords | {"drift": self.drift}

    @cached_property
    def wide_table(self) -> Table:
        """The table with two more decades at each end, so that a fit is as good there as in the middle."""
        if self.asked_tau is not None or self.stated.tau_range:
            return self.table
        return self._sample(self._grid(margin=3, per_decade=16))

    @cached_property
    def gaps(self) -> tuple[Note, ...]:
        """A sentence on the corners and crossovers that the table leaves out, if there are any."""
        sharp_places = np.union1d(self._sharp_places, np.append(self.curve.corners, self.curve.far_crossovers))
        missed = sharp_places[(sharp_places < self.table.tau[0]) | (sharp_places > self.table.tau[-1])]
        if not missed.size:
            return ()
        places = words.listed([f"{tau:.3g}" for tau in missed])
        return (
            Note(
                f"The formula has a corner or a crossover at τ = {places} s, which the round trip does not cover.",
                Code.APPROXIMATE,
            ),
        )

    @property
    def lacks_cutoff(self) -> bool:
        """Whether the formula starts with phase noise and no bandwidth was given."""
        return self.f_high is None and self.curve.starts_with_phase_noise(self.wide_table.tau[0])
