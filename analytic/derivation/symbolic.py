"""Everything that follows from a formula for a deviation."""

from collections.abc import Collection
from dataclasses import dataclass, field, fields, replace
from functools import cached_property, reduce
from typing import Any, ClassVar, NamedTuple, Self, TypeVar

import sympy as sp

from ..algebra import bounded
from ..algebra.questions import is_real, never_positive
from ..algebra.terms import Shape, expand_terms, real_form, subtract, without
from ..ends.leading import end_slope, leading_law
from ..errors import Code, InputError, Note, as_notes, excerpt, held_warnings, warn
from ..expressions import formula
from ..expressions.parser import EULERS_NUMBER
from ..isolation import isolated_methods
from ..pairs.families.powerlaws import spectrum_of
from ..pairs.inverse import DRIFT, Division, divide, invert, uncut_phase_noise
from ..pairs.octave_series import OctaveSeries
from ..pairs.octaves import octave_sum
from ..paper import method
from ..paper.kernels import Kernel
from ..paper.method import PositivePower
from ..statement import STANDARD, Variables, has_decimals, read_deviation
from ..statistics import Statistic, statistic_of
from ..symbols import F_HIGH, tau

_D = TypeVar("_D", bound="SymbolicDerivation")
ONLY_A_RANGE = "If the formula holds only for some τ, give those as `tau_range`."


class ExplicitParts(NamedTuple):
    """A variance as the explicit PSD takes it apart, in `analytic.tau` and `analytic.f`."""

    by_rule: sp.Expr
    """The spectrum of the phase noise and the lines."""
    summed: sp.Expr
    """The variance that is left for the octave sum."""
    lacks_cutoff: bool
    """Whether there is phase noise and no f_high, for which the symbol f_H then stands."""


class Given(NamedTuple):
    """The formula and its cut-off as the user gave them, and the values that parameters have got since."""

    formula: formula.Formula
    is_variance: bool
    f_high: formula.Formula | None
    variables: Variables
    values: dict[str, sp.Expr]

    def read(self, kind: str, valued: Collection[str]) -> tuple[sp.Expr, sp.Expr | None]:
        """The formula and the cut-off, with no assumption on the sign of a parameter that is `valued`."""
        with held_warnings():  # the derivation has them
            expr, _ = read_deviation(self.formula, statistic_of(kind).squared(self.is_variance), self.variables, valued)
        cutoff = formula.read_cutoff(self.f_high)
        namesakes = {name: symbol for name, symbol in formula.parameters(expr).items() if name in valued}
        if cutoff is not None:
            cutoff = cutoff.xreplace({s: namesakes.get(name, s) for name, s in formula.parameters(cutoff).items()})
        return expr, cutoff


class Asymptotes(NamedTuple):
    """The power laws in f that the PSD tends to. Either is None where there is no such power law in range."""

    low_frequency: sp.Expr | None
    high_frequency: sp.Expr | None


@isolated_methods
@dataclass(frozen=True)
class SymbolicDerivation:
    """The PSD of a formula deviation, exact and approximate. Attributes are SymPy expressions.

    Attributes
    ----------
    variance
        σ²(τ) as given.
    exact
        The one-sided S_y(f) whose forward transform is the variance without its drift. None if it has no closed form.
    drift
        The rate of the linear frequency drift in the formula, in 1/s; zero if there is none.
    notes
        Why there is no closed form or series, and what the results depend on.
    faults
        Where μ leaves the convergence range or τ → f folds, so that the continuous PSD fails.
    variables
        The symbols for τ and f that results are in.
    in_decimals
        Whether the formula was typed with decimals, and so is shown with them.
    tau_range
        The shortest and the longest τ at which the formula holds, or None if it holds at all of them.
    series_parts
        The exact series in `analytic.f`, where there is one and no `exact`.
    """

    variance: sp.Expr
    kind: str
    f_high: sp.Expr | None
    exact: sp.Expr | None
    drift: sp.Expr
    notes: tuple[Note, ...] = ()
    faults: tuple[Note, ...] = ()
    variables: Variables = STANDARD
    in_decimals: bool = field(default=False, compare=False)
    tau_range: tuple[float, float] | None = None
    series_parts: OctaveSeries | None = field(default=None, compare=False, repr=False)
    _given: Given | None = field(default=None, compare=False, repr=False, kw_only=True)

    _mismatch: ClassVar[Any] = None  # the numeric layer's check of a pair by quadrature, which a subclass hands in

    def __setstate__(self, state: dict[str, object]) -> None:
        """Leave out what a pickle had cached, which another release may have got wrong."""
        vars(self).update({field.name: state[field.name] for field in fields(self) if field.name in state})
        if "tau_range" not in state:  # up to 1.1.0, whose verdict had no code, and which had no series
            again = self.of(self.standard.variance, self.kind, True, self.f_high)
            vars(self)["notes"] = as_notes((note for note in again.denials if note in again.notes), self.notes)
            vars(self)["series_parts"] = again.series_parts
            vars(self).pop("standard")
        # Up to 1.2.0 these notes said "exact PSD", although a series is exact too.
        renamed = (Note(note.replace("No exact PSD", "No closed form"), note.code) for note in as_notes(self.notes))
        vars(self)["notes"] = tuple(renamed)
        vars(self)["faults"] = tuple(Note(fault, Code.FAULT) for fault in self.faults)

    @classmethod
    def of(
        cls,
        expression: formula.Formula,
        kind: str,
        variance: bool,
        f_high: formula.Formula | None,
        *,
        tau_range: tuple[float, float] | None = None,
    ) -> Self:
        """Derive from a formula in `analytic.tau`: a deviation or, with `variance`, its square."""
        statistic = statistic_of(kind)
        given, cutoff = formula.read(expression, tau), formula.read_cutoff(f_high)
        assumed = formula.default_assumptions(given, cutoff)
        given = bounded.replace(given, assumed)
        if given.is_nonpositive or (not given.has(tau) and given.is_number and not is_real(given)):
            raise InputError(f"a {'variance' if variance else 'deviation'} must be positive, unlike {excerpt(given)}")
        squared = given if variance else given**2
        inner_cutoff = None if cutoff is None else bounded.replace(cutoff, assumed)
        exact, drift, notes = invert(squared / statistic.factor, statistic.kernel, inner_cutoff, cls._mismatch)
        if not given.has(tau):
            notes += (Note("The formula does not contain tau, so the deviation is taken as constant.", Code.ASSUMED),)
        own = {new: old for old, new in assumed.items()}
        exact = None if exact is None else exact.xreplace(own)
        return cls(squared.xreplace(own), kind, cutoff, exact, drift.xreplace(own), notes, tau_range=tau_range)

    def in_variables(self, variables: Variables) -> Self:
        """The same derivation in other symbols for τ and f.

        Parameters
        ----------
        variables
            The two symbols.

        Returns
        -------
        Derivation
            With every result in them.
        """
        if variables == self.variables:
            return self
        variance = variables.outwards(self.variables.inwards(self.variance))
        exact = None if self.exact is None else variables.outwards(self.variables.inwards(self.exact))
        return replace(self, variance=variance, exact=exact, variables=variables)

    @cached_property
    def standard(self) -> Self:
        """The same derivation in `analytic.tau` and `analytic.f`, in which all the work is done."""
        return self.in_variables(STANDARD)

    def with_values(self, values: formula.Values | None, complete: bool = True) -> Self:
        """The derivation for these parameter values. A value can change which rules apply, so it is derived again.

        Parameters
        ----------
        values
            A number for each parameter, by name. It may be negative or zero, unless its SymPy symbol is positive.
        complete
            Whether every parameter must get one.

        Returns
        -------
        Derivation
            In the same symbols for τ and f.

        Raises
        ------
        InputError
            If a name is no parameter, a value is missing, or the values make the deviation negative.
        """
        if not formula.numbers_of(values):
            formula.assign(None, self.standard.variance, self.f_high, complete=complete)
            return self
        given = self._as_given._replace(values=self._as_given.values | formula.numbers_of(values))
        expr, f_high = formula.assign(given.values, *given.read(self.kind, given.values), complete=complete)
        formula.refuse_negative(expr, "variance" if given.is_variance else "deviation", given.values, self.tau_range)
        anew = self.of(expr, self.kind, given.is_variance, f_high, tau_range=self.tau_range)
        doubts = [note for note in self.notes if note.code in (Code.AMBIGUOUS, Code.OVERRULED)]
        notes = as_notes(anew.notes, (note for note in doubts if "e" not in given.values or note != EULERS_NUMBER))
        in_decimals = self.in_decimals or any(map(has_decimals, (values or {}).values()))
        return replace(anew, notes=notes, in_decimals=in_decimals, _given=given).in_variables(self.variables)

    @property
    def _as_given(self) -> Given:
        return self._given or Given(self.standard.variance, True, self.f_high, STANDARD, {})

    @property
    def parameters(self) -> dict[str, sp.Symbol]:
        """The free parameters, by name."""
        return formula.parameters(self.standard.variance, self.f_high)

    @property
    def statistic(self) -> Statistic:
        """The row of the table of statistics for its `kind`."""
        return statistic_of(self.kind)

    @property
    def kernel(self) -> Kernel:
        """K(z) of its statistic."""
        return self.statistic.kernel

    @cached_property
    def kernel_variance(self) -> sp.Expr:
        """The variance of the `kernel`, in `analytic.tau`: as given, but without the factor in τ that TDEV has."""
        return self.standard.variance / self.statistic.factor

    @cached_property
    def noise_variance(self) -> sp.Expr:
        """`kernel_variance` without its drift. This is the part that has a spectrum."""
        if self.drift == 0:
            return self.kernel_variance
        return real_form(without(expand_terms(self.kernel_variance, tau), [DRIFT]), tau)

    @cached_property
    def _slope(self) -> sp.Expr:
        return method.local_slope(self.standard.variance)

    @cached_property
    def mu(self) -> sp.Expr:
        """The local slope μ(τ) = d ln σ²/d ln τ."""
        return self.variables.outwards(self._slope)

    @cached_property
    def B(self) -> sp.Expr:
        """The local coefficient B(τ) = σ²/τ^μ."""
        cases = self._slope.args if isinstance(self._slope, sp.Piecewise) else [(self._slope, True)]
        local = [({method.variance: self.standard.variance, method.mu: mu}, when) for mu, when in cases]
        return self.variables.outwards(sp.Piecewise(*((method.COEFFICIENT.xreplace(at), when) for at, when in local)))

    @cached_property
    def is_convex_sum(self) -> bool:
        """Whether σ² is a sum of positive power laws in range. Then μ stays in range and τ → f never folds."""
        low, high = self.kernel.mu_range
        return all(
            s.is_power_law and not s.logs and c.is_nonnegative and s.power.is_number and low < s.power < high
            for s, c in expand_terms(self.kernel_variance, tau).items()
        )

    @property
    def _may_fold(self) -> bool:
        return not self.is_convex_sum

    def _along_curve(self, expr: sp.Expr) -> sp.Expr:
        slope = self._slope - method.local_slope(self.statistic.factor)
        return self.variables.outwards(method.along_curve(expr, self.kernel_variance, slope, self.kernel))

    def _density(self, power: sp.Expr) -> sp.Expr:
        """The continuous PSD times a power of g."""
        for fault in self.faults:
            warn(fault)
        g = self._along_curve(method.G_FACTOR)
        return self._along_curve(method.DENSITY) * (PositivePower(g, power) if self._may_fold else g**power)

    @cached_property
    def frequency(self) -> sp.Expr:
        """f(τ) = Z(μ)/(πτ), the frequency that corresponds to the averaging time τ."""
        return self._along_curve(method.FREQUENCY)

    @cached_property
    def continuous(self) -> sp.Expr:
        """The paper's continuous S_y at `frequency`, in τ. It is NaN where μ is out of range or τ → f reverses."""
        return self._density(sp.S.Zero)

    @cached_property
    def corrected(self) -> sp.Expr:
        """`continuous` times g^(−1/2), with g = −d ln f/d ln τ: the next factor of the saddle-point expansion."""
        return self._density(method.CORRECTION_POWER)

    def divided(self, f_high: sp.Expr | None) -> Division:
        """The `kernel_variance`, divided among the families.

        Parameters
        ----------
        f_high
            The cut-off of phase noise in Hz, or None.

        Returns
        -------
        Division
            The share of each family, and the rest.
        """
        assumed = formula.default_assumptions(self.kernel_variance, f_high)
        cutoff = None if f_high is None else bounded.replace(f_high, assumed)
        division = divide(bounded.replace(self.kernel_variance, assumed), self.kernel, cutoff)
        return division.replaced({new: old for old, new in assumed.items()})

    @cached_property
    def explicit_parts(self) -> ExplicitParts:
        """The spectrum that `explicit` keeps exact, and the variance that it sums."""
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

    def proved_slope(self, end: int) -> sp.Expr | None:
        """The μ that the noise ends with as τ → ∞ (`end` = 1) or τ → 0 (`end` = −1), whatever its parameters.

        Parameters
        ----------
        end
            1 or −1.

        Returns
        -------
        sympy.Expr or None
            None if the leading term is not known.
        """
        return end_slope(self.noise_variance.xreplace(formula.default_assumptions(self.noise_variance)), end)

    def denial(self, where: str, slope: float) -> Note:
        """The note for a slope that is out of range.

        Parameters
        ----------
        where
            The taus, in words.
        slope
            μ there.

        Returns
        -------
        Note
            That no spectrum can have this deviation.
        """
        low, high = self.kernel.mu_range
        shown = f"{slope:.3g}".replace("-inf", "−∞").replace("inf", "∞")
        remedy = "" if self.tau_range else f" {ONLY_A_RANGE}"
        return Note(
            f"No spectrum can have this deviation: {where} its slope is μ = {shown}, "
            f"and that of any {self.kernel.name} lies from {low} to {high}.{remedy}",
            Code.IMPOSSIBLE,
        )

    @cached_property
    def impossibility(self) -> Note | None:
        """Why no spectrum can have this deviation, if its leading terms at either end prove that."""
        if self.exact is not None or self.tau_range:
            return None
        low, high = self.kernel.mu_range
        for end in (1, -1):
            slope = self.proved_slope(end)
            if slope is not None and not low <= slope <= high:
                return self.denial(f"as τ → {'∞' if end > 0 else '0'}", float(slope))
        return None

    @property
    def _negative_inverse(self) -> list[Note]:
        return [note for note in self.notes if note.code is Code.IMPOSSIBLE]

    @property
    def denials(self) -> list[Note]:
        """The known reasons why no spectrum has this deviation: its slope, or a negative inverse."""
        return [self.impossibility] if self.impossibility else self._negative_inverse

    @property
    def explicit(self) -> sp.Expr:
        """The exact PSD, or else the octave sum."""
        if self.exact is not None:
            return self.exact
        if self.impossibility:
            raise InputError(self.impossibility)
        for doubt in self.explicit_doubts:
            warn(doubt)
        by_rule, summed, _ = self.explicit_parts
        terms = expand_terms(summed, tau)
        if at_an_end := [Shape(sp.Integer(mu)) for mu in self.kernel.mu_range if Shape(sp.Integer(mu)) in terms]:
            summed = real_form(without(terms, at_an_end), tau)  # their sum is zero, but for the rounding of its weights
        return self.variables.outwards(by_rule + octave_sum(self.kernel).of(summed))

    @property
    def explicit_doubts(self) -> tuple[Note, ...]:
        """The reasons to doubt the octave sum."""
        if self.explicit_parts.lacks_cutoff:
            return (
                Note(
                    "The phase noise needs a cut-off, for which the symbol f_H stands. Give it as `f_high`.",
                    Code.NEEDS_CUTOFF,
                ),
            )
        return ()

    @cached_property
    def asymptotes(self) -> Asymptotes:
        """The PSD as f → 0 and as f → ∞, from the power laws that σ² tends to as τ → ∞ and τ → 0."""
        return Asymptotes(self._asymptote(end=1), self._asymptote(end=-1))

    def _asymptote(self, end: int) -> sp.Expr | None:
        kernel, law = self.kernel, leading_law(self.noise_variance, end)
        low, high = kernel.mu_range
        if law is None or self.tau_range or (law.slope.is_number and not low < law.slope < high):
            return None
        return self.variables.outwards(law.level * spectrum_of(law.slope, 0, kernel))


def with_real_parameters(d: _D, values: formula.Values | None) -> _D:
    """The derivation with each parameter taken as real whose value is negative. The values do not go in."""
    negative = {name: number for name, number in formula.numbers_of(values).items() if number.is_negative}
    if not any(d.parameters[name].is_positive for name in negative if name in d.parameters):
        return d
    given = d._as_given
    expr, f_high = formula.assign(given.values, *given.read(d.kind, [*given.values, *negative]), complete=False)
    formula.refuse_negative(formula.assign(negative, expr, complete=False)[0], "deviation", negative, d.tau_range)
    anew = d.of(expr, d.kind, given.is_variance, f_high, tau_range=d.tau_range)
    return replace(anew, in_decimals=d.in_decimals, _given=given).in_variables(d.variables)
