"""The check that an inverse is nowhere negative, or the condition on its parameters for that."""

from contextlib import suppress

import sympy as sp

from analytic import typeset
from analytic.algebra import bounded
from analytic.algebra.bands import split_spectrum
from analytic.algebra.questions import never_positive, points
from analytic.doubts import warn
from analytic.ends.leading import leading_terms
from analytic.errors import InputError, excerpt
from analytic.expressions.formula import parameters
from analytic.notes import Code, Note
from analytic.statement import StatedPSD
from analytic.symbols import f as F
from analytic.variables import STANDARD, signed

from ..integrals.spectra import is_evidently_positive, negative_frequency


def _end_levels(exact: sp.Expr) -> list[sp.Expr]:
    """What must not be negative: the power of each line, and the level of a lone leading term at either end."""
    bands, lines = split_spectrum(exact)
    density = sp.Add(*(band.expr() for band in bands))
    leading = [list((leading_terms(density, F, end) or {}).items()) for end in (-1, 1)]
    lone = [terms[0] for terms in leading if len(terms) == 1]
    levels = [c * (-1) ** term.logs for term, c in lone if term.scale.exponent == 0 and not c.has(sp.I)]
    return [*levels, *(line.power for line in lines)]


def _is_square(factor: sp.Expr) -> bool:
    return bool(factor.is_nonnegative or (factor.is_Pow and factor.exp.is_even))


def _conditions(levels: list[sp.Expr]) -> list[str]:
    """Where these are zero or above, if their parameters decide that."""
    conditions = []
    for level in levels:
        factors = sp.Mul.make_args(bounded.tidy(level))
        margin = sp.Mul(*(-1 if factor.is_negative else factor for factor in factors if not _is_square(factor)))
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
    signs = STANDARD.with_signs(exact, drift)
    exact, levels = signs.inwards(exact), [signs.inwards(drift) ** 2]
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


def warn_if_negative(stated: StatedPSD) -> None:
    """Warn of a typed spectrum that is negative at some frequency, whatever the values of its parameters."""
    psd, f_high, *_ = stated.with_values_in(complete=False)
    psd = signed(psd)
    if is_evidently_positive(psd):
        return
    with suppress(InputError):  # quadrature has no use for this spectrum, so nothing is certain
        below = psd * sp.Heaviside(f_high - F) if f_high is not None and f_high.is_number else psd
        level, shape = bounded.if_small(sp.factor_terms, below).as_independent(F, as_Add=False)
        if (level.is_positive or level.is_negative) and not parameters(shape):
            where = negative_frequency(sp.sign(level) * shape)
            place = None if where is None else f"at f = {where:.3g} Hz"
        else:
            place = "at an end of its range" if any(bounded.tidy(x).is_negative for x in _end_levels(below)) else None
        if place:
            warn(f"This spectrum is negative {place}, so no noise has it.", Code.SUSPECT_DATA)
