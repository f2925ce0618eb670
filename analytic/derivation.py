"""Everything that follows from a formula for a deviation."""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple, Self

import sympy as sp

from .errors import InputError, excerpt, warn
from .expressions import bounded, formula
from .expressions.precise import is_real, never_positive, probe
from .expressions.terms import expand_terms, real_form
from .pairs.drift import DRIFT
from .pairs.inverse import invert
from .pairs.powerlaws import spectrum_of
from .paper import method
from .paper.kernels import kernel_of
from .symbols import tau


class Asymptotes(NamedTuple):
    """The power laws in f that the PSD tends to. Either is None where there is no such power law in range."""

    low_frequency: sp.Expr | None
    high_frequency: sp.Expr | None


def _leading(expr: sp.Expr, end: int) -> tuple[sp.Expr, sp.Expr] | None:
    """(b, μ) such that expr → b τ^μ as τ → ∞ (`end` = 1) or τ → 0 (`end` = −1), if there are such."""
    terms = expand_terms(expr, tau)
    if all(s.other == 1 and s.power.is_number and not s.logs for s in terms) and terms:
        if end < 0:  # the exponentials may cancel the power laws, so expand them
            series = [
                c * tau**s.power * sum((s.rate * tau) ** n / sp.factorial(n) for n in range(12 if s.rate else 1))
                for s, c in terms.items()
            ]
            lowest = min(s.power for s in terms)
            terms = {s: c for s, c in expand_terms(sp.Add(*series), tau).items() if s.power < lowest + 12}
        lasting = [s for s in terms if s.rate == 0 or probe(s.rate)[0].real >= 0]
        first = max(lasting, key=lambda s: (end * s.power, s.rate != 0), default=None)
        if first is None or any(s.rate != 0 and probe(s.rate)[0].real > 0 for s in lasting) or first.rate != 0:
            return None
        return (bounded.tidy(terms[first]), first.power) if not terms[first].has(sp.I) else None
    if len(terms) == 1 and (shape := next(iter(terms))).is_power_law and not shape.logs:
        return terms[shape], shape.power
    if not (expr.is_Add or expr.is_Mul or (expr.is_Pow and expr.exp.is_number)):
        return None
    parts = [_leading(arg, end) for arg in (expr.args[:1] if expr.is_Pow else expr.args)]
    known = [part for part in parts if part and part[1].is_number]
    if len(known) < len(parts):
        return None
    if expr.is_Pow:
        return bounded.power(known[0][0], expr.exp), known[0][1] * expr.exp
    if expr.is_Mul:
        return sp.Mul(*(b for b, _ in known)), sp.Add(*(slope for _, slope in known))
    top = end * max(end * slope for _, slope in known)
    level = sp.Add(*(b for b, slope in known if slope == top))
    return None if never_positive(level) else (level, top)


@dataclass(frozen=True)
class Derivation:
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

    @classmethod
    def of(cls, expression: formula.Formula, kind: str, variance: bool, f_high: formula.Formula | None) -> Self:
        """Derive from a formula in `tau`: a deviation or, with `variance`, its square."""
        kernel, given, cutoff = kernel_of(kind), formula.read(expression, tau), formula.read_cutoff(f_high)
        assumed = formula.default_assumptions(given, cutoff)
        given, inner_cutoff = bounded.replace(given, assumed), cutoff and bounded.replace(cutoff, assumed)
        if given.is_nonpositive or (not given.has(tau) and given.is_number and not is_real(given)):
            raise InputError(f"a {'variance' if variance else 'deviation'} must be positive, unlike {excerpt(given)}")
        squared = given if variance else given**2
        exact, drift, notes = invert(squared, kernel, inner_cutoff)
        if not given.has(tau):
            notes += ("The formula does not hold tau, so the deviation is taken as constant.",)
        own = {new: old for old, new in assumed.items()}
        return cls(squared.xreplace(own), kind, cutoff, exact and exact.xreplace(own), drift.xreplace(own), notes)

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

    def _along_curve(self, expr: sp.Expr, is_density: bool) -> sp.Expr:
        for fault in self.faults if is_density else ():
            warn(fault)
        masked = is_density and not self.is_convex_sum
        return method.along_curve(expr, self.variance, self.mu, kernel_of(self.kind), masked)

    @cached_property
    def frequency(self) -> sp.Expr:
        """f(τ) = Z(μ)/(πτ), the frequency that the deviation at τ speaks of."""
        return self._along_curve(method.FREQUENCY, is_density=False)

    @cached_property
    def continuous(self) -> sp.Expr:
        """The paper's continuous S_y at `frequency`, in τ. It is NaN where μ is out of range or τ → f reverses."""
        return self._along_curve(method.DENSITY, is_density=True)

    @cached_property
    def corrected(self) -> sp.Expr:
        """`continuous` times g^(−1/2), with g = −d ln f/d ln τ: the next factor of the saddle-point expansion."""
        return self._along_curve(method.DENSITY * method.CORRECTION, is_density=True)

    @cached_property
    def asymptotes(self) -> Asymptotes:
        """The PSD as f → 0 and as f → ∞, from the power laws that σ² tends to as τ → ∞ and τ → 0."""
        kernel = kernel_of(self.kind)
        low, high = kernel.mu_range
        ends = [_leading(self.noise_variance, end) for end in (1, -1)]
        usable = [end if end and (not end[1].is_number or low < end[1] < high) else None for end in ends]
        return Asymptotes(*(end and end[0] * spectrum_of(end[1], 0, kernel) for end in usable))
