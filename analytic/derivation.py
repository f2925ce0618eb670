"""Everything that follows from a formula for a deviation."""

from dataclasses import dataclass, fields, replace
from functools import cached_property
from typing import NamedTuple, Self

import sympy as sp

from .errors import InputError, excerpt, warn
from .expressions import bounded, formula
from .expressions.leading import leading_law
from .expressions.precise import is_real
from .expressions.terms import expand_terms, real_form
from .pairs.drift import DRIFT
from .pairs.families.powerlaws import spectrum_of
from .pairs.inverse import invert
from .paper import method
from .paper.folds import PositivePower
from .paper.kernels import kernel_of
from .symbols import tau


class Asymptotes(NamedTuple):
    """The power laws in f that the PSD tends to. Either is None where there is no such power law in range."""

    low_frequency: sp.Expr | None
    high_frequency: sp.Expr | None


@dataclass(frozen=True)
class SymbolicDerivation:
    """The PSD of a formula deviation, exact and approximate. Attributes are SymPy expressions.

    Attributes
    ----------
    variance
        σ²(τ) as given.
    exact
        The one-sided S_y(f) whose forward transform is the variance less its drift, or None.
    drift
        The rate of the linear frequency drift that was split off, in 1/s; zero if there is none.
    notes
        Why there is no exact PSD, and what the results depend on.
    faults
        Where μ leaves the convergence range or τ → f folds, so that the continuous PSD fails.
    """

    variance: sp.Expr
    kind: str
    f_high: sp.Expr | None
    exact: sp.Expr | None
    drift: sp.Expr
    notes: tuple[str, ...] = ()
    faults: tuple[str, ...] = ()

    def __setstate__(self, state: dict[str, object]) -> None:
        """Leave out what a pickle had cached, which another release may have got wrong."""
        vars(self).update({field.name: state[field.name] for field in fields(self) if field.name in state})

    @classmethod
    def of(cls, expression: formula.Formula, kind: str, variance: bool, f_high: formula.Formula | None) -> Self:
        """Derive from a formula in `tau`: a deviation or, with `variance`, its square."""
        kernel, given, cutoff = kernel_of(kind), formula.read(expression, tau), formula.read_cutoff(f_high)
        assumed = formula.default_assumptions(given, cutoff)
        given, inner_cutoff = (
            bounded.replace(given, assumed),
            None if cutoff is None else bounded.replace(cutoff, assumed),
        )
        if given.is_nonpositive or (not given.has(tau) and given.is_number and not is_real(given)):
            raise InputError(f"a {'variance' if variance else 'deviation'} must be positive, unlike {excerpt(given)}")
        squared = given if variance else given**2
        exact, drift, notes = invert(squared, kernel, inner_cutoff)
        if not given.has(tau):
            notes += ("The formula does not hold tau, so the deviation is taken as constant.",)
        own = {new: old for old, new in assumed.items()}
        exact = None if exact is None else exact.xreplace(own)
        return cls(squared.xreplace(own), kind, cutoff, exact, drift.xreplace(own), notes)

    def with_values(self, values: formula.Values | None, complete: bool = True) -> Self:
        """The derivation for these parameter values. A value can change which rules apply, so it starts anew."""
        variance, f_high = formula.assign(values, self.variance, self.f_high, complete=complete)
        return self.of(variance, self.kind, True, f_high) if values else replace(self)

    @property
    def parameters(self) -> dict[str, sp.Symbol]:
        """The free parameters, by name."""
        return formula.parameters(self.variance, self.f_high)

    @cached_property
    def noise_variance(self) -> sp.Expr:
        """The variance less its drift: the part that a spectrum can account for."""
        if self.drift == 0:
            return self.variance
        terms = expand_terms(self.variance, tau)
        return real_form({shape: c for shape, c in terms.items() if shape != DRIFT}, tau)

    @cached_property
    def mu(self) -> sp.Expr:
        """The local slope μ(τ) = d ln σ²/d ln τ."""
        return method.local_slope(self.variance)

    @cached_property
    def B(self) -> sp.Expr:
        """The local coefficient B(τ) = σ²/τ^μ."""
        return method.COEFFICIENT.xreplace({method.variance: self.variance, method.mu: self.mu})

    @cached_property
    def is_convex_sum(self) -> bool:
        """Whether σ² is a sum of positive power laws in range. Then μ stays in range and τ → f never folds."""
        low, high = kernel_of(self.kind).mu_range
        return all(
            s.is_power_law and not s.logs and c.is_nonnegative and s.power.is_number and low < s.power < high
            for s, c in expand_terms(self.variance, tau).items()
        )

    @property
    def _may_fold(self) -> bool:
        return not self.is_convex_sum

    def _along_curve(self, expr: sp.Expr) -> sp.Expr:
        return method.along_curve(expr, self.variance, self.mu, kernel_of(self.kind))

    def _density(self, power: sp.Expr) -> sp.Expr:
        """The continuous PSD times a power of g."""
        for fault in self.faults:
            warn(fault)
        stretch = self._along_curve(method.STRETCH)
        return self._along_curve(method.DENSITY) * (PositivePower(stretch, power) if self._may_fold else stretch**power)

    @cached_property
    def frequency(self) -> sp.Expr:
        """f(τ) = Z(μ)/(πτ), the frequency that the deviation at τ speaks of."""
        return self._along_curve(method.FREQUENCY)

    @cached_property
    def continuous(self) -> sp.Expr:
        """The paper's continuous S_y at `frequency`, in τ. It is NaN where μ is out of range or τ → f reverses."""
        return self._density(sp.S.Zero)

    @cached_property
    def corrected(self) -> sp.Expr:
        """`continuous` times g^(−1/2), with g = −d ln f/d ln τ: the next factor of the saddle-point expansion."""
        return self._density(method.CORRECTION_POWER)

    @cached_property
    def asymptotes(self) -> Asymptotes:
        """The PSD as f → 0 and as f → ∞, from the power laws that σ² tends to as τ → ∞ and τ → 0."""
        return Asymptotes(self._asymptote(end=1), self._asymptote(end=-1))

    def _asymptote(self, end: int) -> sp.Expr | None:
        kernel, law = kernel_of(self.kind), leading_law(self.noise_variance, end)
        low, high = kernel.mu_range
        if law is None or (law.slope.is_number and not low < law.slope < high):
            return None
        return law.level * spectrum_of(law.slope, 0, kernel)
