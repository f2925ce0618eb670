"""The second step of a derivation: what numbers say of a candidate."""

import math
from collections.abc import Iterator
from dataclasses import dataclass, field, replace

import sympy as sp

from analytic import typeset
from analytic.algebra.complex_parts import has_complex_function
from analytic.algebra.questions import are_equal, points
from analytic.algebra.terms import collect, real_form
from analytic.derivation.candidate import Candidate
from analytic.derivation.ends import ONLY_A_RANGE, denial, proved_denial, proved_slope
from analytic.derivation.stated import StatedVariance
from analytic.errors import InputError
from analytic.expressions.formula import parameters
from analytic.notes import Code, Note, as_notes
from analytic.pairs.contour import ContourPSD
from analytic.pairs.families import phase_noise
from analytic.pairs.inverse import UNCONFIRMED, Inverse
from analytic.pairs.octave_series import OctaveSeries, octave_series
from analytic.pickling import pickled_by_name
from analytic.symbols import f as F, t as T, tau as TAU

from ..bridge.curve import Curve
from ..inversion.series import check_series
from . import slopes
from .contour import checked_contour
from .outcome import Outcome, untested_note
from .parameters import missing_parameters
from .quadrature import by_quadrature, of_phase_noise
from .signs import sign_notes

_SERIES_TRIALS = 4
UNKNOWN_FOLDS = "The range of μ and any fold of τ → f depend on the parameters; give values to locate them."
_LOST_TERM = Note("No closed form or series: the terms that were found do not add up to the formula.", Code.NO_RULE)


@pickled_by_name
@dataclass(frozen=True)
class Verdict:
    """The exact PSD that has passed its checks, in each of its forms, and all that speaks against one."""

    exact: sp.Expr | None
    notes: tuple[Note, ...] = ()
    faults: tuple[Note, ...] = ()
    """Where the paper's continuous PSD fails."""
    impossibility: Note | None = None
    """Why no spectrum can have this slope: a proof from its leading terms, or a violation with a margin."""
    series: OctaveSeries | None = field(default=None, compare=False)
    """Only where there is no closed form."""
    integral: ContourPSD | None = field(default=None, compare=False)
    """Likewise."""

    @property
    def denials(self) -> list[Note]:
        """The known reasons why no spectrum has this deviation: its slope, or a negative inverse."""
        if self.impossibility:
            return [self.impossibility]
        return [note for note in self.notes if note.code is Code.IMPOSSIBLE]


def _checks_of_inverse(inverse: Inverse, stated: StatedVariance) -> Iterator[Outcome]:
    """Quadrature of the spectrum must give its terms back. Phase noise is held apart, where its formula holds."""
    of_phase = [share for share in inverse.shares if share.family is phase_noise.FAMILY]
    others = [share for share in inverse.shares if share not in of_phase]
    for group in filter(None, (others, of_phase)):
        psd = sp.Add(*(share.spectrum for share in group))
        variance = real_form(collect(term for share in group for term in share.terms.items()), TAU)
        if group is of_phase:
            yield of_phase_noise(psd, variance, stated.kernel, stated.signs.inwards(stated.f_high))
        else:
            yield by_quadrature(psd, variance, stated.kernel)


def _closed_form(stated: StatedVariance, inverse: Inverse, of_terms: Outcome) -> Verdict:
    """The inverse, unless quadrature refutes it or it is negative. `of_terms` is the check of the terms themselves."""
    if inverse.psd is None:
        return Verdict(None, inverse.notes)
    outcome = min(of_terms, Outcome.of_all(_checks_of_inverse(inverse, stated)))
    if outcome is Outcome.REFUTED:
        return Verdict(None, (UNCONFIRMED, *inverse.notes))
    exact = stated.signs.outwards(inverse.psd)
    notes = sign_notes(exact, stated.drift)
    if outcome is Outcome.UNTESTED:
        notes.append(untested_note("The closed form"))
    notes += missing_parameters(stated.variance, exact, stated.drift, stated.polynomial_drift)
    if not any(note.code is Code.IMPOSSIBLE for note in notes):
        return Verdict(exact, (*notes, *inverse.notes))
    if stated.tau_range:  # a negative inverse says nothing of a formula that holds only in a range
        notes = [Note("No closed form: the inverse of the formula at all τ is negative somewhere.", Code.NO_RULE)]
    return Verdict(None, (*notes, *inverse.notes))


def curve_of(stated: StatedVariance) -> Curve | None:
    """The variance on arrays, if its continuous PSD may fail and it has no parameter."""
    if stated.is_convex_sum or parameters(stated.variance):
        return None
    return Curve(stated.kernel_variance, stated.kernel, stated.tau_range)


def _with_faults(verdict: Verdict, stated: StatedVariance) -> Verdict:
    """Look for slopes out of range and folds."""
    if stated.is_convex_sum:
        return verdict
    if (curve := curve_of(stated)) is None:
        unchecked = UNKNOWN_FOLDS
        if not stated.slope.has(TAU):  # one power law has no fold
            low, high = stated.slope_range
            if stated.slope.is_number:
                return verdict
            unchecked = f"The spectrum exists only for {low:g} < μ < {high:g}.".replace("-", "−")
        return replace(verdict, notes=(*verdict.notes, Note(unchecked, Code.DEPENDS_ON_VALUES)))
    if not curve.is_ever_positive:
        span = "in `tau_range`" if stated.tau_range else "from 1e-15 to 1e15 s"
        raise InputError(f"the variance is not a positive number at any τ {span}")
    return replace(verdict, faults=curve.faults)


def slope_note(stated: StatedVariance) -> Note | None:
    """A denial or a doubt for a slope out of range: by a proof, or else from the formula's values."""
    if proof := proved_denial(stated):
        return proof
    if stated.noise_variance == 0 or parameters(stated.noise_variance):
        return None
    curve = Curve(stated.noise_variance, stated.kernel, stated.tau_range)
    if stated.tau_range:
        found = [slopes.in_range(curve)]
    else:
        found = [slopes.at_end(curve, end) for end in (1, -1) if proved_slope(stated, end) is None]
    worst = max(filter(None, found), key=lambda violation: violation.is_certain, default=None)
    if worst is None:
        return None
    where = f"from τ = {worst.short:.3g} to {worst.long:.3g} s"
    if worst.is_certain:
        return denial(stated, where, worst.mu)
    doubt = f"This deviation may have no spectrum: {where} its mean slope, μ = {worst.mu:.3g}, is out of range."
    return Note(doubt if stated.tau_range else f"{doubt} {ONLY_A_RANGE}", Code.SUSPECT_DATA)


def _checked_series(stated: StatedVariance) -> OctaveSeries:
    """With parameters it must hold for one of a few sets of values, and is checked again once they are given."""
    series = octave_series(stated.divided(stated.f_high).replaced(stated.signs.working_symbols), stated.kernel)
    refusals = []
    trials = list(points(series.ruled.xreplace({F: TAU}), series.summed, variable=TAU, wide=True))
    count = 1 if has_complex_function(series.G) else _SERIES_TRIALS  # those need mpmath at every frequency
    for values in trials[:: math.ceil(len(trials) / count)]:
        try:
            check_series(series.replaced(values))
        except InputError as error:
            refusals.append(error)
        else:
            return series.replaced(stated.signs.own_symbols)
    raise InputError(f"for the values tried {refusals[0]}" if stated.parameters else str(refusals[0]))


def _with_series(verdict: Verdict, stated: StatedVariance) -> Verdict:
    """Add the exact series, or a note on why there is none."""
    try:
        if verdict.denials:
            raise InputError("no spectrum can have this deviation")
        return replace(verdict, series=_checked_series(stated))
    except InputError as error:
        return replace(verdict, notes=(*verdict.notes, Note(f"There is no exact series: {error}.", Code.NO_RULE)))


def with_integral(verdict: Verdict, stated: StatedVariance) -> Verdict:
    """Add the exact contour integral, or a note on why there is none."""
    if verdict.exact is not None or verdict.denials:
        return verdict
    try:
        integral, notes = checked_contour(stated)
    except InputError as error:
        integral, notes = None, (Note(f"There is no exact integral: {error}.", Code.NO_RULE),)
    return replace(verdict, integral=integral, notes=as_notes(verdict.notes, notes))


def drift_notes(stated: StatedVariance) -> tuple[Note, ...]:
    """What to say of a drift that is not linear, which no result has a place for."""
    if stated.polynomial_drift == 0:
        return ()
    order = stated.kernel.low_power // 2
    name = {0: "a constant frequency offset", 2: "a quadratic drift", 3: "a cubic drift"}.get(order, "a drift")
    law = typeset.plain(stated.polynomial_drift * T**order / math.factorial(order))
    return (Note(f"The steepest term is {name}, y = {law}, which the spectrum leaves out.", Code.METHOD),)


def verify(candidate: Candidate) -> Verdict:
    """Check the closed form, and find the faults. Without a closed form, check the slope and try the other forms.

    Each rests on the terms into which the formula was divided, so those are first held against the whole formula.
    """
    stated, inverse = candidate
    of_terms = Outcome.of_answer(are_equal(stated.signs.inwards(stated.kernel_variance), inverse.terms, TAU))
    if of_terms is Outcome.REFUTED:
        return _with_faults(Verdict(None, (_LOST_TERM,)), stated)
    verdict = _with_faults(_closed_form(stated, inverse, of_terms), stated)
    verdict = replace(verdict, notes=(*drift_notes(stated), *verdict.notes))
    if verdict.exact is not None:
        return verdict
    of_slope = slope_note(stated)
    if of_slope and of_slope.code is Code.IMPOSSIBLE:
        return _with_series(replace(verdict, impossibility=of_slope), stated)
    verdict = with_integral(_with_series(verdict, stated), stated)
    return replace(verdict, notes=(*verdict.notes, of_slope)) if of_slope and not verdict.denials else verdict
