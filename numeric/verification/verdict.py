"""The second step of a derivation: what numbers say of a candidate."""

import math
from dataclasses import dataclass, field, replace

import sympy as sp

from analytic.algebra.complex_parts import has_complex_function
from analytic.algebra.questions import points
from analytic.algebra.terms import collect, real_form
from analytic.derivation.candidate import Candidate
from analytic.derivation.ends import ONLY_A_RANGE, denial, proved_denial, proved_slope
from analytic.derivation.stated import StatedVariance
from analytic.errors import InputError
from analytic.expressions.formula import default_assumptions, parameters
from analytic.notes import Code, Note
from analytic.pairs.families import phase_noise
from analytic.pairs.inverse import UNCONFIRMED, Inverse
from analytic.pairs.octave_series import OctaveSeries, octave_series
from analytic.pickling import pickled_by_name
from analytic.symbols import f as F, tau as TAU

from ..bridge.curve import Curve
from ..inversion.series import check_series
from . import slopes
from .quadrature import CONFIRMED, mismatch
from .signs import sign_notes

_FAR_CYCLES = 10**6  # τ·f_high at which the formulas of phase noise hold to better than `CONFIRMED`
_SERIES_TRIALS = 4


@pickled_by_name
@dataclass(frozen=True)
class Verdict:
    """The exact PSD that has passed its checks, in closed form or as a series, and all that speaks against one."""

    exact: sp.Expr | None
    notes: tuple[Note, ...] = ()
    faults: tuple[Note, ...] = ()
    """Where the paper's continuous PSD fails."""
    impossibility: Note | None = None
    """Why no spectrum can have this slope: a proof from its leading terms, or a violation with a margin."""
    series: OctaveSeries | None = field(default=None, compare=False)
    """Only where there is no closed form."""

    @property
    def denials(self) -> list[Note]:
        """The known reasons why no spectrum has this deviation: its slope, or a negative inverse."""
        if self.impossibility:
            return [self.impossibility]
        return [note for note in self.notes if note.code is Code.IMPOSSIBLE]


def _agrees_with_quadrature(inverse: Inverse, stated: StatedVariance) -> bool:
    """Phase noise is held apart, far beyond its cut-off, where its formula holds. NaN, for no verdict, passes."""
    for is_phase_noise in (False, True):
        group = [share for share in inverse.shares if (share.family is phase_noise.FAMILY) == is_phase_noise]
        if not group:
            continue
        psd = sp.Add(*(share.spectrum for share in group))
        variance = real_form(collect(term for share in group for term in share.terms.items()), TAU)
        tau = None
        if is_phase_noise and stated.f_high is not None:
            tau = _FAR_CYCLES / stated.f_high.xreplace(default_assumptions(stated.variance, stated.f_high))
        if mismatch(psd, variance, stated.kernel, tau) > CONFIRMED:
            return False
    return True


def _closed_form(stated: StatedVariance, inverse: Inverse) -> Verdict:
    """The inverse, if quadrature confirms it and it is not negative."""
    if inverse.psd is None:
        return Verdict(None, inverse.notes)
    if not _agrees_with_quadrature(inverse, stated):
        return Verdict(None, (UNCONFIRMED, *inverse.notes))
    assumed = default_assumptions(stated.variance, stated.f_high)
    exact = inverse.psd.xreplace({new: old for old, new in assumed.items()})
    notes = sign_notes(exact, stated.drift)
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
        unchecked = "The range of μ and any fold of τ → f depend on the parameters; give values to locate them."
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
    assumed = default_assumptions(stated.kernel_variance, stated.f_high)
    series = octave_series(stated.divided(stated.f_high).replaced(assumed), stated.kernel)
    refusals = []
    trials = list(points(series.ruled.xreplace({F: TAU}), series.summed, variable=TAU, wide=True))
    count = 1 if has_complex_function(series.G) else _SERIES_TRIALS  # those need mpmath at every frequency
    for values in trials[:: math.ceil(len(trials) / count)]:
        try:
            check_series(series.replaced(values))
        except InputError as error:
            refusals.append(error)
        else:
            return series.replaced({new: old for old, new in assumed.items()})
    raise InputError(f"for the values tried {refusals[0]}" if stated.parameters else str(refusals[0]))


def _with_series(verdict: Verdict, stated: StatedVariance) -> Verdict:
    """Add the exact series, or a note on why there is none."""
    try:
        if verdict.denials:
            raise InputError("no spectrum can have this deviation")
        return replace(verdict, series=_checked_series(stated))
    except InputError as error:
        return replace(verdict, notes=(*verdict.notes, Note(f"There is no exact series: {error}.", Code.NO_RULE)))


def verify(candidate: Candidate) -> Verdict:
    """Check the closed form, and find the faults. Without a closed form, check the slope and try the series."""
    stated, inverse = candidate
    verdict = _with_faults(_closed_form(stated, inverse), stated)
    if verdict.exact is not None:
        return verdict
    of_slope = slope_note(stated)
    if of_slope and of_slope.code is Code.IMPOSSIBLE:
        return _with_series(replace(verdict, impossibility=of_slope), stated)
    verdict = _with_series(verdict, stated)
    return replace(verdict, notes=(*verdict.notes, of_slope)) if of_slope and not verdict.denials else verdict
