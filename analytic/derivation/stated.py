"""A formula for a variance, and the parts of it that each route to a spectrum takes."""

from dataclasses import dataclass
from functools import reduce
from typing import Any, NamedTuple

import sympy as sp

from ..algebra.questions import never_positive
from ..algebra.terms import Shape, expand_terms, real_form, subtract, without
from ..expressions import formula
from ..isolation import cached_property
from ..pairs.inverse import Division, divide, polynomial_drift, uncut_phase_noise
from ..pairs.octaves import octave_sum
from ..paper import continuous
from ..paper.kernels import Kernel
from ..pickling import pickled_by_name
from ..statistics import Statistic, statistic_of
from ..symbols import F_HIGH, tau
from ..variables import STANDARD, Renaming


@pickled_by_name
class ExplicitParts(NamedTuple):
    """A variance as the octave sum takes it apart."""

    by_rule: sp.Expr
    """The spectrum of the phase noise and the lines."""
    summed: sp.Expr
    """The variance that is left for the octave sum."""
    lacks_cutoff: bool
    """Whether there is phase noise and no f_high, for which the symbol f_H then stands."""


@pickled_by_name
@dataclass(frozen=True)
class StatedVariance:
    """A variance in `analytic.tau`, with the rate of the drift in it and the cut-off of its phase noise."""

    variance: sp.Expr
    kind: str
    f_high: sp.Expr | None
    drift: sp.Expr
    tau_range: tuple[float, float] | None = None

    def __reduce__(self) -> tuple[Any, ...]:
        """Without the cached values, which a later release may compute better."""
        return StatedVariance, (self.variance, self.kind, self.f_high, self.drift, self.tau_range)

    @property
    def parameters(self) -> dict[str, sp.Symbol]:
        return formula.parameters(self.variance, self.f_high)

    @cached_property
    def signs(self) -> Renaming:
        """To the symbols in which the variance is inverted and checked, and back."""
        return STANDARD.with_signs(self.variance, self.f_high)

    @property
    def statistic(self) -> Statistic:
        return statistic_of(self.kind)

    @property
    def kernel(self) -> Kernel:
        return self.statistic.kernel

    @property
    def slope_range(self) -> tuple[float, float]:
        """The ends of the range of μ in which the paper's integrals converge."""
        shift = continuous.local_slope(self.statistic.factor)
        low, high = self.kernel.mu_range
        return float(low + shift), float(high + shift)

    @cached_property
    def slope(self) -> sp.Expr:
        """μ(τ) of the variance as it was given."""
        return continuous.local_slope(self.variance)

    @cached_property
    def kernel_variance(self) -> sp.Expr:
        """The variance of the `kernel`: as given, but without the factor in τ that TDEV has."""
        return self.variance / self.statistic.factor

    @cached_property
    def polynomial_drift(self) -> sp.Expr:
        """The rate D of y = D tⁿ/n! at the top of the kernel's range, unless that is the linear `drift`."""
        return self.signs.outwards(polynomial_drift(self.signs.inwards(self.kernel_variance), self.kernel))

    @cached_property
    def noise_variance(self) -> sp.Expr:
        """`kernel_variance` without its drift. This is the part that has a spectrum."""
        if self.drift == 0 and self.polynomial_drift == 0:
            return self.kernel_variance
        return real_form(
            without(expand_terms(self.kernel_variance, tau), [Shape(sp.Integer(self.kernel.low_power))]), tau
        )

    @cached_property
    def is_convex_sum(self) -> bool:
        """Whether σ² is a sum of positive power laws in range. Then μ stays in range and τ → f never folds."""
        low, high = self.kernel.mu_range
        return all(
            s.is_power_law and not s.logs and c.is_nonnegative and s.power.is_number and low < s.power < high
            for s, c in expand_terms(self.kernel_variance, tau).items()
        )

    def divided(self, f_high: sp.Expr | None) -> Division:
        """The `kernel_variance`, divided among the families, with this cut-off for its phase noise."""
        if f_high not in self._divisions:
            signs = self.signs
            division = divide(signs.inwards(self.kernel_variance), self.kernel, signs.inwards(f_high))
            self._divisions[f_high] = division.replaced(signs.own_symbols)
        return self._divisions[f_high]

    @cached_property
    def _divisions(self) -> dict[sp.Expr | None, Division]:
        """By their cut-off. The series, the integral and the report each ask for one."""
        return {}

    @cached_property
    def explicit_parts(self) -> ExplicitParts:
        division = self.divided(self.f_high)
        lacks_cutoff = self.f_high is None and any(
            not never_positive(c) for c in uncut_phase_noise(division.rest, self.kernel).values()
        )
        if lacks_cutoff:
            division = self.divided(F_HIGH)
        by_rule = [share for share in division.shares if share.family.keeps_rule]
        rest = reduce(subtract, (share.terms for share in by_rule), division.noise)
        summed = real_form(rest, tau) if by_rule else self.noise_variance
        return ExplicitParts(sp.Add(*(share.spectrum for share in by_rule)), summed, lacks_cutoff)


def summed_psd(stated: StatedVariance) -> sp.Expr:
    """S_y by the octave sum, beside the exact spectrum of any phase noise and lines."""
    by_rule, summed, lacks_cutoff = stated.explicit_parts
    if lacks_cutoff and not (division := stated.divided(F_HIGH)).rest:  # with f_H, every term has its rule
        return sp.Add(*(share.spectrum for share in division.shares))
    terms = expand_terms(summed, tau)
    if at_an_end := [Shape(sp.Integer(mu)) for mu in stated.kernel.mu_range if Shape(sp.Integer(mu)) in terms]:
        summed = real_form(without(terms, at_an_end), tau)  # their sum is zero, but for the rounding of its weights
    return by_rule + octave_sum(stated.kernel).of(summed)
