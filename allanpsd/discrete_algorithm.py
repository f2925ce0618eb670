"""`discrete`: the paper's algorithm with symbols in any place, and the `Discrete` that it returns."""

from __future__ import annotations

from dataclasses import dataclass, replace
from functools import lru_cache
from typing import Any

import sympy as sp

from analytic.algebra import bounded
from analytic.doubts import warn
from analytic.encoding import spelled_for
from analytic.errors import InputError
from analytic.expressions.formula import Formula, Values, read_cutoff
from analytic.expressions.readings import recorded_readings
from analytic.isolation import cached_property, isolated, isolated_methods
from analytic.joined.given import JoinedInput, entries_of, is_list, listed
from analytic.joined.masks import NotJoined
from analytic.joined.solution import JoinedPSD
from analytic.notes import Code, Note
from analytic.pickling import pickled_by_name
from analytic.statement import has_decimals, read_deviation, refuse_mistaken_variable
from analytic.statistics import statistic_of
from analytic.symbols import tau as TAU
from analytic.typeset import LOWERED
from analytic.variables import STANDARD, Variables
from numeric import checks
from numeric.bridge.stable_form import stabilised, with_stable_powers
from numeric.underflow import ignoring_underflow
from numeric.verification.joined import outcome_of
from numeric.verification.outcome import Outcome, untested_note

from . import files
from .display import segments, words
from .figures.common import Figure
from .inversion import Inversion
from .methods.joined import spectrum_of_segments
from .spectra.base import Spectrum
from .units.values import in_si, unit_of_noise

NOT_JOINED = Note("There are no joined power laws in f: a part of the formula is not a power law.", Code.NO_RULE)


@pickled_by_name
@isolated_methods
@ignoring_underflow
@dataclass(frozen=True, repr=False)
class Discrete:
    """Joined power laws in τ, and the joined power laws in f that the paper's algorithm makes of them.

    Attributes are SymPy expressions, or tuples of them. ``sympy.latex`` gives its table. `to_spectrum`, `compare`,
    `forward`, `covariance` and `as_quantity` take it.
    """

    _given: JoinedInput
    _variables: Variables = STANDARD

    def __reduce__(self) -> tuple[Any, ...]:
        return Discrete, (self._given, self._variables)

    @cached_property
    def _solution(self) -> JoinedPSD:
        solution = self._given.solved()
        outcome = outcome_of(self._given, solution)
        if outcome is Outcome.REFUTED:
            raise InputError("quadrature does not confirm the segments in f, so they are not given", Code.NO_RULE)
        untested = [untested_note("This result")] if outcome is Outcome.UNTESTED else []
        return replace(solution, notes=(*solution.notes, *untested))

    @cached_property
    def _segments(self) -> segments.Segments:
        """For the report. A slope between two rows in symbols is long, so it gets a name."""
        given, solution = self._given, self._solution
        slopes = [law.mu for law in solution.chain.laws] if given.taus and not given.slopes else []
        names = {
            slope: sp.Symbol("μ" + str(index).translate(LOWERED), real=True)
            for index, slope in enumerate(slopes, start=1)
            if slope.free_symbols and slope.has(sp.log)
        }
        shown = replace(given.solved(names), notes=solution.notes) if names else solution
        return segments.Segments(shown, given.in_decimals, {name: slope for slope, name in names.items()})

    def _own(self, expr: sp.Expr) -> sp.Expr:
        return self._given.signs(self._variables).outwards(with_stable_powers(expr))

    def _all_own(self, exprs: Any) -> tuple[sp.Expr, ...]:
        return tuple(map(self._own, exprs))

    @property
    def parameters(self) -> dict[str, sp.Symbol]:
        """The free parameters, by name."""
        return self._given.parameters

    @property
    def notes(self) -> tuple[Note, ...]:
        """What was assumed of the input, and which segments were dropped."""
        return segments.notes_of(self._solution)

    @property
    def drift(self) -> sp.Expr:
        """The rate of the frequency drift in 1/s, if the last segment is one; otherwise zero. It is not in `psd`."""
        return self._own(self._solution.drift)

    @property
    def mu(self) -> tuple[sp.Expr, ...]:
        """The slope of each segment σ² = B τ^μ, in ascending τ."""
        return self._all_own(law.mu for law in self._solution.chain.laws)

    @property
    def B(self) -> tuple[sp.Expr, ...]:
        """The coefficient of each of those segments."""
        return self._all_own(law.B for law in self._solution.chain.laws)

    @property
    def tau(self) -> tuple[sp.Expr, ...]:
        """The corners between them, in seconds."""
        return self._all_own(self._solution.chain.corners)

    @property
    def alpha(self) -> tuple[sp.Expr, ...]:
        """The exponent of each segment S_y = h f^α, in ascending f: equation (39)."""
        return self._all_own(self._solution.alpha)

    @property
    def h(self) -> tuple[sp.Expr, ...]:
        """The level of each of those segments: equation (42)."""
        return self._all_own(self._solution.h)

    @property
    def nodes(self) -> tuple[sp.Expr, ...]:
        """The frequencies between them, in Hz: equation (46)."""
        return self._all_own(self._solution.nodes)

    @property
    def condition(self) -> sp.Basic:
        """Where the result holds: no segment is hidden, the nodes are in order, and the slopes are in range."""
        return self._own(self._solution.condition)

    @cached_property
    def psd(self) -> sp.Expr:
        """S_y as a Piecewise in `f`. It is NaN for values that break the `condition`; `with_values` takes those."""
        return self._own(self._where_it_holds(self._solution.psd()))

    @cached_property
    def weights(self) -> tuple[sp.Expr, ...]:
        """Wᵢ(τ) of each segment in τ: equation (53). It is zero for a segment that is dropped, and for a drift."""
        return self._all_own(self._where_it_holds(weight) for weight in self._solution.weights)

    @cached_property
    def variance(self) -> sp.Expr:
        """The variance of `psd`, Σ Wᵢ(τ) Bᵢ τ^μᵢ: equation (52)."""
        return self._own(self._where_it_holds(stabilised(self._solution.variance)))

    def _where_it_holds(self, expr: sp.Expr) -> sp.Expr:
        condition = self._solution.condition
        return expr if condition == sp.true else sp.Piecewise((expr, condition), (sp.nan, True), evaluate=False)

    def with_values(self, values: Values | None, complete: bool = True) -> Discrete:
        """The result for these parameter values. It is solved again, so a segment that they hide is dropped.

        Parameters
        ----------
        values
            A number for each parameter, by name.
        complete
            Whether every parameter must get one.

        Returns
        -------
        Discrete
            In the same symbols for τ and f.

        Raises
        ------
        InputError
            If a name is no parameter, a value is missing, the corners do not ascend, or a slope is out of range.
        """
        before, (values, units, of_values) = self._given, in_si(values)
        seconds = 2 * statistic_of(before.kind).is_time
        unit, of_unit = unit_of_noise(before.variances, 2, seconds, units, values, before.f_high, before.taus)
        if before.unit and unit not in ("", before.unit):
            raise InputError(f"the units of the values do not agree: these give {unit}, and the others {before.unit}")
        given = before.with_values(values, complete)
        given = given._replace(notes=(*given.notes, *of_values, *of_unit), unit=before.unit or unit)
        in_decimals = given.in_decimals or any(map(has_decimals, (values or {}).values()))
        return _solved(given._replace(in_decimals=in_decimals), self._variables)

    def plot(self, path: files.PathLike | None = None, values: Values | None = None) -> Figure:
        """Draw the segments in f, their deviation beside the input, and the difference between those.

        Parameters
        ----------
        path
            Where to save the figure. Without it you get a pyplot figure, which you can show or edit.
        values
            A number for each parameter, by name.

        Returns
        -------
        matplotlib.figure.Figure
            As that of a spectrum.

        Raises
        ------
        InputError
            If a parameter has no value, or the path's ending is not a picture format.
        """
        return spectrum_of(self.with_values(values), "piecewise").plot(path)

    def __repr__(self) -> str:
        return spelled_for(words.as_text([segments.HEADLINE, *self._segments.lines()]))

    def _latex(self, _: object) -> str:
        """For ``sympy.latex``."""
        return self._segments.latex()

    def _repr_markdown_(self) -> str:
        return self._segments.markdown()


def _solved(given: JoinedInput, variables: Variables = STANDARD) -> Discrete:
    result = Discrete(given, variables)
    solution_of(result)
    return result


def solution_of(result: Discrete) -> JoinedPSD:
    return result._solution  # noqa: SLF001


def segments_of(result: Discrete) -> segments.Segments:
    return result._segments  # noqa: SLF001


def variables_of(result: Discrete) -> Variables:
    return result._variables  # noqa: SLF001


def spectrum_of(result: Discrete, method: str) -> Spectrum:
    """The numeric spectrum of a result that has no parameters, by the method "piecewise" or "fit"."""
    given = result._given  # noqa: SLF001
    f_high = None if given.f_high is None else checks.time(float(given.f_high), "f_high")
    return spectrum_of_segments(solution_of(result), method, () if given.slopes else given.taus, f_high, given.unit)


def of_formula(inversion: Inversion) -> Discrete | Note | None:
    """The result for a formula with corners, or why it has none. None for a smooth formula."""
    return _once_for(inversion, id(inversion))


@lru_cache(maxsize=8)  # the notes and each part of the report of one derivation ask for it
def _once_for(inversion: Inversion, _identity: int) -> Discrete | Note | None:
    stated = inversion.stated
    if not any(switch.has(TAU) for switch in stated.variance.atoms(sp.Max, sp.Min, sp.Piecewise, sp.Heaviside)):
        return None
    given = JoinedInput(stated.kind, (stated.variance,), (), (), inversion.in_decimals, stated.f_high, stated.tau_range)
    try:
        return _solved(given._replace(unit=inversion.unit), inversion.variables)
    except NotJoined:
        return None if inversion.verdict.exact is not None else NOT_JOINED
    except InputError as refusal:
        return Note(f"There are no joined power laws in f: {refusal}.", refusal.code)


def notes_of_formula(inversion: Inversion) -> tuple[Note, ...]:
    """What the discrete algorithm assumed of a formula, or why it has no result."""
    result = of_formula(inversion)
    if isinstance(result, Discrete):
        return solution_of(result).notes
    return () if result is None else (result,)


def _warn_of_idle_cutoff(result: Discrete) -> None:
    """A cut-off serves phase noise. If the kind converges without one, it still cuts the numeric spectrum."""
    highest = solution_of(result).alpha[-1]
    if highest.is_number and highest < 1:
        warn("`f_high` has no effect, as the first segment is not phase noise.", Code.IGNORED)


def _squared(deviations: tuple[sp.Expr, ...], is_variance: bool) -> tuple[sp.Expr, ...]:
    """A negative deviation stays negative, and so is refused."""
    return deviations if is_variance else tuple(-(x**2) if x.is_negative else x**2 for x in deviations)


def _of_paper(taus: tuple[sp.Expr, ...], first: Any, mu: Any, kind: str, is_variance: bool) -> JoinedInput:
    slopes, levels = entries_of(mu, "mu", are_signed=True), entries_of(first, "the deviation")
    if len(slopes) != len(taus) + 1 or len(levels) != 1 or not taus:
        raise InputError(
            f"with `mu`, give n − 1 corners, the deviation at the first, and n slopes; here are {len(taus)}, "
            f"{len(levels)} and {len(slopes)}"
        )
    return JoinedInput(kind, _squared(levels, is_variance), taus, slopes)


def _of_formula(taus: tuple[sp.Expr, ...], deviation: Any, kind: str, is_variance: bool) -> JoinedInput:
    with recorded_readings() as readings:
        expr, statistic = read_deviation(deviation, statistic_of(kind).squared(is_variance), STANDARD)
    refuse_mistaken_variable(expr, TAU)
    rows = tuple(bounded.replace(expr, {TAU: place}) for place in taus) or (expr,)
    return JoinedInput(kind, _squared(rows, statistic.is_squared), taus, notes=tuple(readings.values()))


def _cutoff_of(f_high: Formula | None, given: JoinedInput) -> sp.Expr | None:
    """A name that the input has already is the same parameter."""
    cutoff = read_cutoff(f_high)
    if cutoff is None:
        return None
    return cutoff.xreplace({symbol: given.parameters.get(symbol.name, symbol) for symbol in cutoff.free_symbols})


@isolated
@ignoring_underflow
def discrete(
    tau: Any,
    deviation: Any = None,
    kind: str = "adev",
    *,
    mu: Any = None,
    variance: bool = False,
    f_high: Formula | None = None,
) -> Discrete:
    """The paper's discrete algorithm: joined power laws in τ become joined power laws in f.

    Each number of the input may also be a name or a SymPy expression.

    A formula may have limits in τ, outside which it is zero or has no value. Its end segments then continue, and the
    limits give the numeric spectrum its `band`. A jump of up to 5 % in σ is taken as rounding, if the two power laws
    cross between the corners beside it. The corner moves there, with a note.

    A slope at an end of the kind's range is taken too: τ⁻² in the first segment of σ² as white phase noise, and τ² in
    the last as a frequency drift.

    Parameters
    ----------
    tau
        The averaging times of the rows, in seconds. With `mu`, the n − 1 corners. Or, alone, a formula that is made of
        max, min, where or Piecewise over power laws.
    deviation
        One for each row; or a formula in tau, which is joined by chords at those rows. With `mu`, the deviation Q at
        the first corner.
    kind
        The statistic, as in `derive`.
    mu
        The n slopes of σ², in ascending τ.
    variance
        Whether σ² is given, and not σ.
    f_high
        The cut-off in Hz, as a number or a name, for a first segment of white phase noise.

    Returns
    -------
    Discrete
        The segments on both sides, the PSD, the weights and the variance of that PSD.

    Raises
    ------
    InputError
        If the lengths do not match, the corners do not ascend, a formula jumps, a slope is out of range, or phase
        noise has no cut-off.

    Notes
    -----
    The rules for phase noise and for a drift apply to every kind whose range of slopes ends at μ = −2 or at μ = 2, each
    with its own coefficient. If a formula is refused here, `Derivation.discrete` is None, and a note says why.
    `to_spectrum` leaves out a corner that is beyond the manual's limits of τ.

    References
    ----------
    De Marchi, Plumaris, Burt and Iess, IEEE Trans. UFFC 71 (2024) 506; in the preprint, equations (36) to (53).

    Examples
    --------
    >>> r = discrete(["T"], "Q", mu=[-1, 0])
    >>> r.h, r.nodes
    ((Q**2/(2*log(2)), 2*Q**2*T), (1/(4*T*log(2)),))
    """
    tau, deviation, mu = listed(tau, "tau"), listed(deviation, "the deviation"), listed(mu, "mu")
    if deviation is None and mu is None and not is_list(tau):
        tau, deviation = None, tau
    if deviation is None:
        raise InputError(
            "give the deviation too: one for each tau, a formula, or with `mu` its value at the first corner"
        )
    taus = () if tau is None else entries_of(tau, "tau")
    if mu is not None:
        given = _of_paper(taus, deviation, mu, kind, variance)
    elif len(taus) == 1 or (is_list(deviation) and not 1 < len(taus) == len(deviation)):
        raise InputError("give two or more rows, with one deviation for each tau; or give the slopes as `mu`")
    elif is_list(deviation):
        given = JoinedInput(kind, _squared(entries_of(deviation, "the deviation"), variance), taus)
    else:
        given = _of_formula(taus, deviation, kind, variance)
    entries = [entry for part in (tau, deviation, mu) for entry in (part if is_list(part) else [part])]
    given = given._replace(in_decimals=any(map(has_decimals, entries)), f_high=_cutoff_of(f_high, given))
    try:
        result = _solved(given)
    except NotJoined:
        raise InputError("the formula is not joined power laws; give the taus at which to join it by chords") from None
    if f_high is not None:
        _warn_of_idle_cutoff(result)
    return result
