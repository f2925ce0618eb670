"""PSD → variance in closed form, term by term: power laws and lines by their families, and the rest by the table."""

from collections.abc import Callable
from typing import NamedTuple

import sympy as sp

from ..algebra import bounded
from ..algebra.bands import Band, masks_as_steps, split_spectrum, typed_terms
from ..algebra.terms import Shape, expand_terms
from ..ends.leading import end_slopes
from ..errors import Code, InputError, warn
from ..expressions import formula
from ..paper.kernels import Kernel
from ..statistics import Statistic
from ..symbols import f
from .families.catalogue import FAMILIES
from .families.phase_noise import TEXTBOOK_CYCLES, TEXTBOOK_ERROR, averages_out, cut_as_in_textbooks, cut_exactly
from .families.powerlaws import diverges
from .fourier.harmonics import NoRow, variance_of_band
from .unevaluated import ForwardIntegral

Mismatch = Callable[[sp.Expr, sp.Expr, Kernel, sp.Expr | None], float]
"""The largest relative error of a variance against quadrature of a spectrum, at one τ or else around its corners.

It is NaN if the spectrum cannot be integrated.
"""

CONFIRMED = 1e-5  # quadrature holds 1e-6


class Split(NamedTuple):
    """The variance of a band by the route that gave it."""

    by_families: sp.Expr = sp.S.Zero
    by_table: sp.Expr = sp.S.Zero
    in_table: Band = Band(sp.S.Zero)
    left: Band = Band(sp.S.Zero)
    """What stays as an integral."""


def _is_simple(term: sp.Expr) -> bool:
    return term.has(sp.DiracDelta) or all(shape.is_power_law for shape in expand_terms(term, f))


def _range(band: Band, kernel: Kernel) -> sp.Basic:
    """Where the parameters let the band's variance converge. If they never do, that is refused."""
    low, high = kernel.alpha_range
    conditions = [band.low <= band.high]
    for end, is_open in ((-1, band.low == 0), (1, band.high == sp.oo)):
        near_end = Band(band.density, high=sp.S.One) if end < 0 else Band(band.density, low=sp.S.One)
        for slope in (end_slopes(band.density, end) or []) if is_open else []:
            if reason := diverges(Shape(slope), near_end, kernel):
                raise InputError(reason)
            conditions.append(slope > low if end < 0 else slope < high)
    return sp.And(*conditions)


def _split(band: Band, kernel: Kernel, asymptotic: bool) -> Split:
    terms = typed_terms(band.density)
    simple = [term for term in terms if _is_simple(term)]
    by_families, rest = sp.S.Zero, sp.Add(*simple)
    for family in FAMILIES:
        if family.forward and rest != 0:
            variance, rest = family.forward(band._replace(density=rest), kernel, asymptotic)
            by_families += variance
    others = [*typed_terms(rest), *(term for term in terms if term not in simple)]
    if not others:
        return Split(by_families)
    where = _range(band._replace(density=sp.Add(*others)), kernel)
    variances = {}
    for term in others:
        try:
            variances[term] = variance_of_band(band._replace(density=term), kernel)
        except NoRow:
            continue
    left = sp.Add(*(term for term in others if term not in variances))
    # Parts of opposite signs can diverge apart and converge together, or cancel every digit of an integral.
    if left != 0 and not (left.is_nonnegative and (band.density - left).is_nonnegative):
        return Split(left=band)
    by_table = sp.Add(*(variances[term] for term in others if term in variances))
    if where != sp.true and variances:
        by_table = sp.Piecewise((by_table, where), (sp.nan, True))
    taken = sp.Add(*(term for term in others if term in variances))
    return Split(by_families, by_table, band._replace(density=taken), band._replace(density=left))


def _integral(band: Band, kernel: Kernel) -> sp.Expr:
    """One integral for each symbolic level, which stands outside it. Terms of both signs stay together."""
    terms = typed_terms(band.density)
    by_level: dict[sp.Expr, sp.Expr] = {}
    for term in terms if all(term.is_nonnegative for term in terms) else [band.density]:
        levels = [set(sp.Mul.make_args(part.as_independent(f, as_Add=False)[0])) for part in sp.Add.make_args(term)]
        level = sp.Mul(*set.intersection(*levels)).as_coeff_Mul()[1]
        by_level[level] = by_level.get(level, sp.S.Zero) + sp.Add(*(part / level for part in sp.Add.make_args(term)))
    return sp.Add(*(level * ForwardIntegral.of(band._replace(density=d), kernel) for level, d in by_level.items()))


def _transform(psd: sp.Expr, kernel: Kernel, asymptotic: bool, mismatch: Mismatch | None) -> sp.Expr:
    bands, lines = split_spectrum(psd)
    # A band with a neighbour is part of a piecewise power law, not phase noise under its cut-off.
    asymptotic = asymptotic and all(band.low == 0 for band in bands)
    splits = [_split(band, kernel, asymptotic) for band in (*bands, *(Band(line.expr()) for line in lines))]
    by_table = sp.Add(*(split.by_table for split in splits))
    if mismatch and by_table != 0:
        in_table = sp.Add(*(split.in_table.expr() for split in splits))
        if not mismatch(in_table, by_table, kernel, None) <= CONFIRMED:
            warn("Quadrature does not confirm the closed form, so the variance is left as an integral.", Code.NO_RULE)
            by_table = sp.Add(*(_integral(_unconfirmed(split), kernel) for split in splits))
            return by_table + sp.Add(*(split.by_families for split in splits))
    return by_table + sp.Add(*(split.by_families + _integral(split.left, kernel) for split in splits))


def _unconfirmed(split: Split) -> Band:
    return split.left._replace(density=split.left.density + split.in_table.density)


def _textbook_holds(psd: sp.Expr, variance: sp.Expr, kernel: Kernel, f_high: sp.Expr, mismatch: Mismatch) -> bool:
    """Where all values are numbers, the asymptotic form is held against the spectrum with its cut-off."""
    if any(integral.band.high == f_high for integral in variance.atoms(ForwardIntegral)):
        return False  # it would be approximate, and still no closed form
    if formula.parameters(psd, f_high):
        return True
    return mismatch(cut_exactly(psd, f_high), variance, kernel, TEXTBOOK_CYCLES / f_high) <= TEXTBOOK_ERROR


def variance_of_spectrum(
    psd: sp.Expr, kernel: Kernel, f_high: sp.Expr | None, asymptotic: bool, mismatch: Mismatch | None = None
) -> sp.Expr:
    """The forward transform of a checked expression; see `forward`."""
    psd = masks_as_steps(psd)
    if f_high is None:
        return _transform(psd, kernel, asymptotic, mismatch)
    is_checked = bool(mismatch) and not formula.parameters(psd, f_high)
    textbook = cut_as_in_textbooks(psd, kernel, f_high, is_checked) if asymptotic else None
    if textbook is not None:
        variance = _transform(textbook, kernel, True, mismatch)
        if mismatch is None or _textbook_holds(psd, variance, kernel, f_high, mismatch):
            return variance
    return _transform(cut_exactly(psd, f_high), kernel, False, mismatch)


def forward(
    psd: sp.Expr, statistic: Statistic, f_high: sp.Expr | None, asymptotic: bool, mismatch: Mismatch
) -> sp.Expr:
    """The variance of a checked S_y, whatever its parameters' assumptions. `allanpsd.forward` has the details."""
    assumed = formula.default_assumptions(psd, f_high)
    cutoff = None if f_high is None else bounded.replace(f_high, assumed)
    kernel = statistic.kernel
    if kernel.parameters and (f_high or not all(s.is_power_law and not s.logs for s in expand_terms(psd, f))):
        raise InputError(
            f"give {kernel.parameters[0]} a number. As a name it serves only for power laws with no cut-off"
        )
    asymptotic = asymptotic and (bool(kernel.parameters) or averages_out(kernel))
    variance = variance_of_spectrum(bounded.replace(psd, assumed), kernel, cutoff, asymptotic, mismatch)
    variance = sp.Add(*(term * statistic.factor for term in sp.Add.make_args(variance)))
    return variance.xreplace({new: old for old, new in assumed.items()})
