"""`Derivation`: the public names for all that follows from a formula."""

from __future__ import annotations

from dataclasses import dataclass, field, fields, replace
from typing import Any, Self

import sympy as sp

from analytic.derivation import curve
from analytic.derivation.ends import Asymptotes
from analytic.derivation.expansions import MOST_TERMS
from analytic.derivation.given import Given
from analytic.derivation.levels import power_laws_in
from analytic.derivation.stated import StatedVariance, summed_psd
from analytic.doubts import warn
from analytic.errors import InputError, excerpt
from analytic.expressions import formula
from analytic.expressions.formula import Values
from analytic.expressions.notations import as_saved
from analytic.expressions.parser import EULERS_NUMBER
from analytic.expressions.readings import recorded_readings
from analytic.isolation import cached_property, isolated_methods
from analytic.notes import Code, Note, as_notes
from analytic.pairs.octave_series import OctaveSeries
from analytic.pickling import pickled_by_name
from analytic.statement import has_decimals
from analytic.statistics import statistic_of
from analytic.variables import STANDARD, Variables
from numeric import checks
from numeric.bridge.series_sum import SeriesSum
from numeric.bridge.stable_form import bare, stabilised
from numeric.inversion.contour_function import as_expression
from numeric.underflow import ignoring_underflow
from numeric.verification.verdict import Verdict, curve_of, slope_note, with_integral

from .. import files
from ..discrete_algorithm import Discrete, notes_of_formula, of_formula
from ..display.equations import Equations
from ..figures.common import Figure
from ..inversion import Inversion, asymptotes, inverted
from ..methods.sum_check import doubts_of_sum
from ..reports import derivations, steps
from ..reports.derivation_plot import plot_derivation
from ..units.values import NO_UNIT, in_si, unit_of_noise
from .unlisted import UnlistedNames


@pickled_by_name
@isolated_methods
@ignoring_underflow
@dataclass(frozen=True, repr=False)
class Derivation(UnlistedNames):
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
        Why there is no closed form, series or integral, and what the results depend on.
    faults
        Where μ leaves the convergence range or τ → f folds, so that the continuous PSD fails.
    unit
        The SI unit of the noise, if values with units have given it one. It is empty for fractional frequency.
    """

    # These are what a pickle holds, and the released arguments of the class. All else is asked of `_inversion`.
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
    series_parts: OctaveSeries | None = field(default=None, compare=False)
    _given: Given | None = field(default=None, compare=False, kw_only=True)
    unit: str = field(default="", kw_only=True)

    @classmethod
    def _holding(cls, inversion: Inversion, given: Given | None = None) -> Self:
        stated, verdict, own = inversion.stated, inversion.verdict, inversion.variables.outwards
        d = cls(
            variance=own(stated.variance),
            kind=stated.kind,
            f_high=stated.f_high,
            exact=None if verdict.exact is None else own(stabilised(verdict.exact)),
            drift=stated.drift,
            notes=as_notes(verdict.notes, notes_of_formula(inversion)),
            faults=verdict.faults,
            variables=inversion.variables,
            in_decimals=inversion.in_decimals,
            tau_range=stated.tau_range,
            series_parts=verdict.series,
            _given=given,
            unit=inversion.unit,
        )
        vars(d)["_inversion"] = inversion
        return d

    @cached_property
    def _inversion(self) -> Inversion:
        """For a derivation that comes from a pickle."""
        inwards = self.variables.inwards
        stated = StatedVariance(inwards(self.variance), self.kind, self.f_high, self.drift, self.tau_range)
        exact = None if self.exact is None else inwards(bare(self.exact))
        of_slope = slope_note(stated) if exact is None else None
        impossibility = of_slope if of_slope and of_slope.code is Code.IMPOSSIBLE else None
        verdict = Verdict(exact, self.notes, self.faults, impossibility, self.series_parts)
        verdict = replace(verdict, integral=with_integral(verdict, stated).integral)
        return Inversion(stated, verdict, self.variables, self.in_decimals, self.unit, _digits(self._given))

    def __getstate__(self) -> dict[str, Any]:
        state = {field.name: getattr(self, field.name) for field in fields(self)}
        return state | {"_given": self._given and self._given.in_plain_notation(self.kind), "knows_integral": True}

    def __setstate__(self, state: dict[str, Any]) -> None:
        """Leave out what an earlier release had cached, which it may have got wrong."""
        vars(self).update({field.name: state[field.name] for field in fields(self) if field.name in state})
        if given := self._given:
            vars(self)["_given"] = given._replace(formula=as_saved(given.formula), f_high=as_saved(given.f_high))
        if "tau_range" not in state:  # up to 1.1.0, whose verdict had no code, and which had no series
            again = inverted(self.variables.inwards(self.variance), self.kind, True, self.f_high).verdict
            negative_inverse = (note for note in again.denials if note in again.notes)
            vars(self).update(notes=as_notes(negative_inverse, self.notes), series_parts=again.series)
        if self.exact is not None:  # up to 1.3.0 it was never held in its stable form
            vars(self)["exact"] = self.variables.outwards(stabilised(self.variables.inwards(bare(self.exact))))
        # Up to 1.2.0 these notes said "exact PSD", although a series is exact too.
        renamed = (Note(note.replace("No exact PSD", "No closed form"), note.code) for note in as_notes(self.notes))
        vars(self).update(notes=tuple(renamed), faults=tuple(Note(fault, Code.FAULT) for fault in self.faults))
        if "knows_integral" not in state and self.exact is None:  # up to 1.4.0
            vars(self)["notes"] = self._notes_with_integral()
            del vars(self)["_inversion"]

    def _notes_with_integral(self) -> tuple[Note, ...]:
        """Those on the integral follow those on the other exact forms."""
        inversion = self._inversion
        of_integral = with_integral(inversion.verdict, inversion.stated).notes[len(self.notes) :]
        place = max((n + 1 for n, note in enumerate(self.notes) if note.code is Code.NO_RULE), default=0)
        return as_notes(self.notes[:place], of_integral, self.notes[place:])

    def with_values(self, values: Values | None, complete: bool = True) -> Self:
        """The derivation for these parameter values. A value can change which rules apply, so it is derived again.

        Parameters
        ----------
        values
            A number for each parameter, by name. It may be negative or zero, unless its SymPy symbol is positive.
            Text with a unit, such as "0.5 deg/h", or a Pint quantity is converted to SI.
        complete
            Whether every parameter must get one.

        Returns
        -------
        Derivation
            In the same symbols for τ and f.

        Raises
        ------
        InputError
            If a name is no parameter, a value is missing, the units disagree, or the deviation becomes negative.

        Notes
        -----
        The units of the terms must agree. A term agrees with any other if one of its factors is a value with no unit,
        or if its level is a typed number. Beside a time or a frequency, as in ``1e-24*T/tau``, a number below 0.001
        counts as such a level. A time constant, as in ``tau + T`` or ``exp(-tau/T)``, gives its term no unit. If no
        term has a unit, the spectrum has none.
        """
        before, stated = self._inversion, self._inversion.stated
        values, units, of_values = in_si(values)
        if not formula.numbers_of(values):
            formula.assign(None, stated.variance, stated.f_high, complete=complete)
            return self
        given = given_of(self).with_values(values, units)
        unit, of_unit = _unit_of(given, stated.kind)
        with recorded_readings() as readings:
            expr, f_high = given.assigned(stated.kind, stated.tau_range, complete)
        anew = inverted(expr, stated.kind, given.is_variance, formula.checked_cutoff(f_high), stated.tau_range)
        doubts = [note for note in self.notes if note.code in (Code.AMBIGUOUS, Code.OVERRULED)]
        earlier = (note for note in self.notes if note.code is Code.READ_AS and note != NO_UNIT)
        read_as = as_notes(readings.values() or earlier, of_values, of_unit)
        still_open = (note for note in doubts if "e" not in given.values or note != EULERS_NUMBER)
        verdict = replace(anew.verdict, notes=as_notes(read_as, anew.verdict.notes, still_open))
        in_decimals = before.in_decimals or any(map(has_decimals, (values or {}).values()))
        return self._holding(
            Inversion(anew.stated, verdict, before.variables, in_decimals, unit, _digits(given)), given
        )

    def _returned(self, expr: sp.Expr, may_cancel: bool = False) -> sp.Expr:
        """A result as the user gets it: safe in floats, and in the user's symbols."""
        return self._inversion.variables.outwards(stabilised(expr, may_cancel))

    @property
    def parameters(self) -> dict[str, sp.Symbol]:
        """The free parameters, by name."""
        return self._inversion.stated.parameters

    @property
    def h(self) -> dict[sp.Expr, sp.Expr] | None:
        """{α: hα} of the power laws hα f^α in `exact`, in descending α. It is None if there is no closed form.

        Phase noise counts up to its cut-off. Any other term that covers only a band of f is left out.
        """
        exact = self._inversion.verdict.exact
        return None if exact is None else power_laws_in(exact, self.f_high)

    @cached_property
    def mu(self) -> sp.Expr:
        """The local slope μ(τ) = d ln σ²/d ln τ."""
        return self._returned(self._inversion.stated.slope)

    @cached_property
    def B(self) -> sp.Expr:
        """The local coefficient B(τ) = σ²/τ^μ."""
        return self._returned(curve.local_coefficient(self._inversion.stated))

    @cached_property
    def frequency(self) -> sp.Expr:
        """f(τ) = Z(μ)/(πτ), the frequency that corresponds to the averaging time τ."""
        return self._returned(curve.frequency(self._inversion.stated))

    def _density(self, is_corrected: bool) -> sp.Expr:
        for fault in self.faults:
            warn(fault)
        return self._returned(curve.density(self._inversion.stated, is_corrected, self._inversion.may_fold))

    @cached_property
    def continuous(self) -> sp.Expr:
        """The paper's continuous S_y at `frequency`, in τ. It is NaN where μ is out of range or τ → f reverses."""
        return self._density(is_corrected=False)

    @cached_property
    def corrected(self) -> sp.Expr:
        """`continuous` times g^(−1/2), with g = −d ln f/d ln τ: the next factor of the saddle-point expansion."""
        return self._density(is_corrected=True)

    @cached_property
    def explicit(self) -> sp.Expr:
        """S_y as an expression in f: `exact` if there is a closed form, and otherwise approximate, by the octave sum.

        Phase noise and lines keep their exact rules, and a drift is left out. A formula whose slope shows that it has
        no spectrum raises `InputError`.
        """
        if self.exact is not None:
            return self.exact
        inversion = self._inversion
        if inversion.verdict.impossibility:
            raise InputError(inversion.verdict.impossibility)
        for doubt in doubts_of_sum(inversion):
            warn(doubt)
        psd = summed_psd(inversion.stated)
        return self._returned(psd, may_cancel=psd.has(sp.Float))  # the weights of the sum have both signs

    @cached_property
    def series(self) -> sp.Expr | None:
        """The exact S_y as power laws plus a `Sum` over octaves. If there is a closed form, it is `exact`.

        Where it is None, a note says why.

        The power laws are those that σ² tends to at long τ, down to μ = −1/4. If the variance tends to zero at short τ
        but not at long τ, the series is the mirrored one, −Σ 2ᵏ G(2ᵏf) over k ≥ 1.

        The series must not be negative from 1e-60 to 1e60 Hz, and numerical integration of it must give the variance
        back to 1e-6. With symbols, it must pass for one of four sets of trial values, and is checked again when you
        give your own. A negative series suggests that there is no spectrum, but does not prove it.
        """
        series = self._inversion.verdict.series
        if series is None:
            return self.exact
        return self._returned(series.written_with(stabilised(series.G, may_cancel=True), SeriesSum))

    @cached_property
    def integral(self) -> sp.Expr | None:
        """The exact S_y as a contour integral, plus the terms that have a rule. With a closed form, it is `exact`.

        It is (1/2πi) ∫ M(μ) f^(−μ−1)/(2π^μ J∞(μ)) dμ, with the Mellin transform M of the variance. ``subs``, ``evalf``,
        ``diff`` and ``lambdify`` work on it, in floats. Where it is None, a note says why.

        It is checked as the `series` is, to 1e-5. Its values are right to 1e-8 within three decades of each corner, and
        to 1e-6 out to twelve decades. Its derivatives come from differences, and are right to about 1e-8. A bend in x =
        (τ/T)^a is refused if the size of a is below 0.04, or if it is sharper than that of a binomial with a ≈ 25. With
        two time constants in symbols, the result is NaN where they are equal; use `with_values` there.

        The path has the poles of the series of σ² at short τ on its right, and those of the series at long τ on its
        left. Of the two sides of a complex zero of J∞, it takes the one on which the rest of the spectrum hides the
        ripple, and then the line that is farthest from every pole. A saved spectrum holds its line. A ripple above 1e-3
        of S_y near a corner gets a note.

        If the integral is negative only three decades or more from every corner, you get it with a note on its band,
        and its numeric spectrum leaves the ripple out beyond that band. If that is nearer, it is None.
        """
        integral = self._inversion.verdict.integral
        return self.exact if integral is None else self._inversion.variables.outwards(as_expression(integral))

    def expansion(self, end: Any, terms: int = 3) -> sp.Expr:
        """S_y at low or at high frequencies, as its first terms and the `Order` of the rest.

        It comes from the closed form, from the `integral`, or from the series of σ². That series alone gives only some
        terms at low f, and the `Order` then starts earlier. The ripple of the integral is left out.

        Parameters
        ----------
        end
            0 for f → 0, or ``sympy.oo`` for f → ∞.
        terms
            How many powers of f to give. Those that are zero do not count, and a logarithm stays with its power.

        Returns
        -------
        sympy.Expr
            A sum that ends, such as one of power laws, has no `Order`. ``removeO`` gives the terms alone.

        Raises
        ------
        InputError
            If the formula has a corner or no spectrum, or if a parameter in an exponent decides the order of the terms.

        Notes
        -----
        At low f, the real zeros of J∞ add powers whose coefficients are values of the Mellin transform. They start at
        f² for ADEV and HDEV, at f⁴ for MDEV, and at f^3.39 for PDEV. If the formula has neither a closed form nor an
        integral, the expansion stops before them. If a parameter in an exponent decides the order of the terms, give it
        a value.

        Examples
        --------
        >>> from allanpsd import derive
        >>> derive("a/sqrt(tau + T)").expansion(sp.oo, 2)
        -3*a**2/(2*pi**2*T**2*f**2) + a**2/(2*T*f*log(2)) + O(f**(-4), (f, oo))
        """
        if isinstance(end, bool | str) or end not in (0, sp.oo):
            raise InputError(f"end must be 0 or sympy.oo, not {excerpt(repr(end))}")
        expansion = self._inversion.expansion(-1 if end == 0 else 1, checks.whole(terms, "terms", 1, MOST_TERMS))
        return sp.Add(*map(self._inversion.variables.outwards, sp.Add.make_args(expansion)), evaluate=False)

    @cached_property
    def discrete(self) -> Discrete | None:
        """The paper's discrete algorithm, if the formula is power laws joined by max, min or cases; otherwise None.

        It is None too where `allanpsd.discrete` would refuse the formula, and the `notes` then say why.
        """
        result = of_formula(self._inversion)
        return result if isinstance(result, Discrete) else None

    @cached_property
    def asymptotes(self) -> Asymptotes:
        """The leading terms of the PSD as f → 0 and as f → ∞."""
        ends = asymptotes(self._inversion)
        return Asymptotes(*(None if end is None else self._returned(end) for end in ends))

    @cached_property
    def steps(self) -> Equations:
        """The derivation line by line: σ², μ, B, f(τ), S_y, and the rule that inverts each term.

        It ends with the `faults` of the continuous PSD. A fold of τ → f also gives a warning.
        """
        on_arrays = curve_of(self._inversion.stated) if self.faults else None
        if on_arrays and on_arrays.fold:
            warn(on_arrays.fold)
        return steps.all_steps(self._inversion)

    def plot(self, path: files.PathLike | None = None, values: Values | None = None) -> Figure:
        """Draw σ, the local slope μ, and the PSD by each method.

        A formula that no spectrum can have is drawn too, with the reason in place of the PSD.

        Parameters
        ----------
        path
            Where to save the figure. Without it you get a pyplot figure, which you can show or edit.
        values
            A number for each parameter, by name.

        Returns
        -------
        matplotlib.figure.Figure
            With the three panels.

        Raises
        ------
        InputError
            If a parameter has no value, the formula is a pure drift, or the path's ending is not a picture format.
        """
        return plot_derivation(self.with_values(values)._inversion, path)

    def __repr__(self) -> str:
        return derivations.as_text(self._inversion)

    def _latex(self, _: object) -> str:
        """For ``sympy.latex``."""
        return derivations.answer_in_latex(self._inversion)

    def _repr_markdown_(self) -> str:
        return derivations.as_markdown(self._inversion)


def _digits(given: Given | None) -> int | None:
    """A value that was converted to SI has 15 digits, and its square 30, which no report should print."""
    return 6 if given and given.units else None


def _unit_of(given: Given, kind: str) -> tuple[str, tuple[Note, ...]]:
    if not given.units:
        return "", ()
    (expr, f_high), power = given.read(kind, given.values), 2 if given.is_variance else 1
    return unit_of_noise([expr], power, power * statistic_of(kind).is_time, given.units, given.values, f_high)


def derivation_of(inversion: Inversion, given: Given | None = None) -> Derivation:
    """With the formula as it was `given`, values go into that, and not into its simplified form."""
    return Derivation._holding(inversion, given)


def inversion_of(d: Derivation) -> Inversion:
    return d._inversion


def given_of(d: Derivation) -> Given:
    stated = d._inversion.stated
    return d._given or Given(stated.variance, True, stated.f_high, STANDARD, {})
