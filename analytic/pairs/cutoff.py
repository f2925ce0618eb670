"""Which terms of a spectrum the cut-off f_high applies to.

Whatever lies above it adds C/τ² to an Allan variance at long τ. A term may be left uncut, as the textbooks leave h₀,
only if that is under 1 % of its own variance at τ·f_high = 50. It is so for a power law well below α = 1, and for such
a power law times any function that never rises.
"""

import sympy as sp

from ..algebra.bands import Band, split_spectrum, typed_terms
from ..algebra.corners import SWITCHES
from ..ends.leading import leading_terms, slope_of
from ..paper.kernels import Kernel
from ..symbols import f
from .families.phase_noise import ignores_cutoff


def end_slopes(density: sp.Expr, end: int) -> list[sp.Expr] | None:
    """The α of the largest terms as f → ∞ (`end` = 1) or f → 0 (`end` = −1); none if it dies faster than any power."""
    found = leading_terms(density, f, end)
    if found is None or any(term.scale.growth > 0 for term in found):
        return None
    return list(dict.fromkeys(slope_of(term, end) for term in found if term.scale.growth == 0))


def _is_frequency_noise(term: Band, kernel: Kernel) -> bool:
    """Whether it starts with α < 1, and converges without a cut-off."""
    low = end_slopes(term.density, -1) if term.low == 0 else None
    high = end_slopes(term.density, 1) if term.high == sp.oo else []
    if not low or high is None:
        return False
    return all(a.is_number and a < 1 for a in low) and all(a.is_number and a < kernel.alpha_range[1] for a in high)


def cut_exactly(psd: sp.Expr, f_high: sp.Expr) -> sp.Expr:
    """The whole spectrum, made zero above f_high."""
    bands, lines = split_spectrum(psd)
    kept = [band.within(sp.S.Zero, f_high).or_empty().expr() for band in bands]
    return sp.Add(*kept, *(line.expr() * sp.Piecewise((1, line.frequency <= f_high), (0, True)) for line in lines))


def _may_stay_uncut(term: Band, kernel: Kernel, is_checked: bool) -> bool:
    if not _is_frequency_noise(term, kernel):
        return False
    if is_checked:
        return True
    alpha = max(end_slopes(term.density, -1) or [])
    shape = term.density.as_independent(f, as_Add=False)[1] / f**alpha
    never_rises = term.is_whole and not shape.has(*SWITCHES) and shape.is_nonnegative and shape.diff(f).is_nonpositive
    return bool(never_rises) and ignores_cutoff(alpha, kernel)


def cut_as_in_textbooks(psd: sp.Expr, kernel: Kernel, f_high: sp.Expr, is_checked: bool) -> sp.Expr | None:
    """The spectrum with only those terms cut that must be. None if it has no phase noise, for which f_high is meant.

    If the result `is_checked` by quadrature afterwards, no term needs a proof that it may stay uncut.
    """
    bands, lines = split_spectrum(psd)
    terms = [band._replace(density=term) for band in bands for term in typed_terms(band.density)]
    if all(_is_frequency_noise(term, kernel) for term in terms if term.is_whole):
        return None
    uncut = [term for term in terms if _may_stay_uncut(term, kernel, is_checked)]
    rest = sp.Add(*(term.expr() for term in terms if term not in uncut), *(line.expr() for line in lines))
    return sp.Add(*(term.expr() for term in uncut)) + cut_exactly(rest, f_high)
