"""A typed constant that is a rounded exact one, as 1.038 is 3γ − ln2 in the variance of flicker phase noise."""

import sympy as sp

from ..algebra import bounded
from ..algebra.bands import split_spectrum
from ..algebra.terms import Shape, expand_terms
from ..expressions.text import scientific
from ..notes import Code, Note
from ..pairs.families import phase_noise
from ..paper.kernels import Kernel
from ..symbols import f, tau
from ..typeset import plain

_FEWEST_DIGITS = 3  # a shorter decimal is taken as meant exactly


def _half_unit(number: sp.Rational) -> sp.Expr | None:
    """Half a unit of the last digit, if the number is a decimal that may have been rounded."""
    decimal = scientific(number, always=True)
    if decimal is None or decimal.divisor != 1 or len(decimal.digits) < _FEWEST_DIGITS:
        return None
    return sp.Integer(10) ** (decimal.exponent + 1 - len(decimal.digits)) / 2


def _white_phase_level(variance: sp.Expr, kernel: Kernel, f_high: sp.Expr) -> sp.Expr:
    bands, _ = split_spectrum(phase_noise.FAMILY.invert(expand_terms(variance, tau), kernel, f_high).spectrum)
    return expand_terms(sp.Add(*(band.density for band in bands)), f).get(Shape(sp.Integer(2)), sp.S.Zero)


def unrounded(
    variance: sp.Expr, kernel: Kernel, f_high: sp.Expr | None
) -> tuple[dict[sp.Expr, sp.Expr], tuple[Note, ...]]:
    """The exact value of a decimal whose rounding alone would give white phase noise, and a note of that."""
    if f_high is None or not any(call.has(tau) for call in variance.atoms(sp.log)):
        return {}, ()
    unknown = sp.Dummy(positive=True)
    for typed in sorted(variance.atoms(sp.Rational)):
        if (allowed := _half_unit(typed)) is None:
            continue
        level = _white_phase_level(variance.xreplace({typed: unknown}), kernel, f_high)
        slope = level.diff(unknown)
        if slope == 0 or slope.has(unknown):
            continue
        root = bounded.if_small(
            sp.expand, sp.expand_log(bounded.tidy(-level.xreplace({unknown: 0}) / slope), factor=True)
        )
        # White phase noise with a level of its own is no part of the rounding.
        exact, own_level = root.as_independent(*root.free_symbols, as_Add=True)
        if 0 < abs(exact - typed) <= allowed and not own_level.has(sp.log):
            effect = "there is no f² term" if own_level == 0 else "it adds nothing to the f² term"
            note = f"{plain(typed, True)} is taken as a rounded {plain(exact)}, so {effect}."
            return {typed: exact}, (Note(note, Code.ASSUMED),)
    return {}, ()
