"""The numeric checks of a derivation, which a formula alone cannot make."""

import math
from contextlib import suppress
from dataclasses import replace
from typing import TypeVar

import sympy as sp

from analytic.algebra import bounded
from analytic.algebra.bands import split_spectrum
from analytic.algebra.complex_parts import has_complex_function
from analytic.algebra.questions import never_positive, points
from analytic.derivation.symbolic import ONLY_A_RANGE, SymbolicDerivation
from analytic.ends.leading import leading_terms
from analytic.errors import Code, InputError, Note, excerpt
from analytic.expressions.formula import default_assumptions, parameters
from analytic.pairs.octave_series import OctaveSeries, octave_series
from analytic.symbols import f as F, tau as TAU
from numeric.bridge.curve import Curve
from numeric.integrals.spectra import is_evidently_positive, negative_frequency
from numeric.inversion import screening
from numeric.inversion.derived import check_series

from .reports import typeset

D = TypeVar("D", bound=SymbolicDerivation)
_SERIES_TRIALS = 4


def with_faults(d: D) -> D:
    """Look for slopes out of range and folds."""
    if d.is_convex_sum:
        return d
    if parameters(d.variance):
        unchecked = "The range of μ and any fold of τ → f depend on the parameters; give values to locate them."
        return replace(d, notes=(*d.notes, Note(unchecked, Code.DEPENDS_ON_VALUES)))
    curve = Curve(d.kernel_variance, d.kernel, d.tau_range)
    if not curve.is_ever_positive:
        span = "in `tau_range`" if d.tau_range else "from 1e-15 to 1e15 s"
        raise InputError(f"the variance is not a positive number at any τ {span}")
    return replace(d, faults=curve.faults)


def _end_levels(exact: sp.Expr) -> list[sp.Expr]:
    """What must not be negative: the power of each line, and the level of a lone leading term at either end."""
    bands, lines = split_spectrum(exact)
    density = sp.Add(*(band.expr() for band in bands))
    leading = [list((leading_terms(density, F, end) or {}).items()) for end in (-1, 1)]
    lone = [terms[0] for terms in leading if len(terms) == 1]
    levels = [c * (-1) ** term.logs for term, c in lone if term.scale.exponent == 0 and not c.has(sp.I)]
    return [*levels, *(line.power for line in lines)]


def _conditions(levels: list[sp.Expr]) -> list[str]:
    """Where these are zero or above, if their parameters decide that."""
    conditions = []
    for level in levels:
        factors = sp.Mul.make_args(bounded.tidy(level))
        margin = sp.Mul(*(-1 if factor.is_negative else factor for factor in factors if not factor.is_nonnegative))
        if never_positive(-margin) or not margin.free_symbols:
            continue
        left, right = (typeset.plain(side, True) for side in _sides(margin))
        conditions.append(f"{right} ≤ {left}" if left[0].isdigit() else f"{left} ≥ {right}")
    return list(dict.fromkeys(conditions))


def _sides(margin: sp.Expr) -> tuple[sp.Expr, sp.Expr]:
    """T and 40, for T − 40."""
    symbolic = next(term for term in sp.Add.make_args(margin) if term.free_symbols)
    margin = margin / abs(symbolic.as_coeff_Mul()[0])
    negative = sp.Add(*(term for term in sp.Add.make_args(margin) if term.could_extract_minus_sign()))
    return margin - negative, -negative


def _negative_example(exact: sp.Expr) -> str | None:
    for values in points(exact, variable=F, wide=True):
        with suppress(InputError):
            if (where := negative_frequency(bounded.replace(exact, values))) is not None:
                return f"{where:.3g} Hz" + "".join(f", {symbol} = {float(x):g}" for symbol, x in values.items())
    return None


def sign_notes(exact: sp.Expr, drift: sp.Expr) -> list[Note]:
    """What to say of an inverse that may go negative. It is `Code.IMPOSSIBLE` only if it does so for all values."""
    assumed = default_assumptions(exact, drift)
    exact, levels = exact.xreplace(assumed), [drift.xreplace(assumed) ** 2]
    example = None
    if not is_evidently_positive(exact):
        levels += _end_levels(exact)
        example = _negative_example(exact)
        level, shape = bounded.if_small(sp.factor_terms, exact).as_independent(F, as_Add=False)
        is_proved = (level.is_positive or level.is_negative) and not parameters(shape)
        if example and (is_proved or any(bounded.tidy(level).is_negative for level in levels)):
            inverse = excerpt(typeset.plain(exact), 200)
            denial = f"No spectrum has this deviation: its inverse, {inverse}, is negative at f = {example}."
            return [Note(denial, Code.IMPOSSIBLE)]
    notes = [f"This PSD needs {' and '.join(needs)}."] if (needs := _conditions(levels)) else []
    notes += [f"For some values no spectrum has this deviation: S_y is negative at f = {example}."] if example else []
    return [Note(note, Code.DEPENDS_ON_VALUES) for note in notes]


def without_negative_inverse(d: D) -> D:
    """An inverse that is negative is withheld. It says nothing of a formula that holds only in a range."""
    notes = [] if d.exact is None else sign_notes(d.exact, d.drift)
    if not any(note.code is Code.IMPOSSIBLE for note in notes):
        return replace(d, notes=(*notes, *d.notes)) if notes else d
    if d.tau_range:
        notes = [Note("No closed form: the inverse of the formula at all τ is negative somewhere.", Code.NO_RULE)]
    return replace(d, exact=None, notes=(*notes, *d.notes))


def _checked_series(d: SymbolicDerivation) -> OctaveSeries:
    """With parameters it must hold for one of a few sets of values, and is checked again once they are given."""
    assumed = default_assumptions(d.kernel_variance, d.f_high)
    series = octave_series(d.divided(d.f_high).replaced(assumed), d.kernel)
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
    raise InputError(f"for the values tried {refusals[0]}" if d.parameters else str(refusals[0]))


def with_series(d: D) -> D:
    """Add the exact series, or a note on why there is none."""
    if d.exact is not None:
        return d
    try:
        if d.denials:
            raise InputError("no spectrum can have this deviation")
        return replace(d, series_parts=_checked_series(d))
    except InputError as error:
        return replace(d, notes=(*d.notes, Note(f"There is no exact series: {error}.", Code.NO_RULE)))


def slope_verdict(d: SymbolicDerivation) -> Note | None:
    """A denial or a doubt from the formula's values: in its range, or at an end whose leading terms are not known."""
    if d.exact is not None or d.noise_variance == 0 or parameters(d.noise_variance):
        return None
    curve = Curve(d.noise_variance, d.kernel, d.tau_range)
    if d.tau_range:
        found = [screening.in_range(curve)]
    else:
        found = [screening.at_end(curve, end) for end in (1, -1) if d.proved_slope(end) is None]
    worst = max(filter(None, found), key=lambda violation: violation.is_certain, default=None)
    if worst is None:
        return None
    where = f"from τ = {worst.short:.3g} to {worst.long:.3g} s"
    if worst.is_certain:
        return d.denial(where, worst.mu)
    doubt = f"This deviation may have no spectrum: {where} its mean slope, μ = {worst.mu:.3g}, is out of range."
    return Note(doubt if d.tau_range else f"{doubt} {ONLY_A_RANGE}", Code.SUSPECT_DATA)
