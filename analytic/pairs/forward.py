"""From a PSD to its variance, term by term: power laws and lines by their families, and the rest by the table."""

from typing import NamedTuple

import sympy as sp

from ..algebra import bounded
from ..algebra.bands import Band, masks_as_steps, split_spectrum, typed_terms
from ..algebra.terms import Shape, expand_terms
from ..ends.leading import end_slopes
from ..ends.truncated import NoSeries
from ..errors import Diverges
from ..paper.kernels import Kernel
from ..symbols import f
from .families import phase_noise
from .families.catalogue import FAMILIES
from .families.powerlaws import diverges
from .fourier.harmonics import NoRow, variance_of_band
from .joined import are_joined, variance_of_segment
from .unevaluated import ForwardIntegral
from .variance_ends import leading_variance, moment_in_closed_form

_LONG = 200  # nodes of a closed form whose series takes longer than the moments of its spectrum


class Split(NamedTuple):
    """A band in two parts: one whose variance has a closed form, and one that stays as an integral."""

    variance: sp.Expr = sp.S.Zero
    closed: Band = Band(sp.S.Zero)
    """The part that has this variance."""
    left: Band = Band(sp.S.Zero)
    cutoff: sp.Expr | None = None
    """The band's upper edge, if it is phase noise in the form that holds only for τ ≫ 1/(2π·edge)."""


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
                raise Diverges(reason)
            conditions.append(slope > low if end < 0 else slope < high)
    return sp.And(*conditions)


def _split_of_segment(band: Band, kernel: Kernel) -> Split:
    where, variance = _range(band, kernel), variance_of_segment(band, kernel)
    return Split(sp.Piecewise((variance, where), (sp.nan, True)), band)


def _split(band: Band, kernel: Kernel, asymptotic: bool) -> Split:
    terms = typed_terms(band.density)
    simple = [term for term in terms if _is_simple(term)]
    by_families, rest, cutoff = sp.S.Zero, sp.Add(*simple), None
    for family in FAMILIES:
        if family.forward and rest != 0:
            variance, rest = family.forward(band._replace(density=rest), kernel, asymptotic)
            by_families += variance
            if family is phase_noise.FAMILY and variance != 0:
                cutoff = band.high
    others = [*typed_terms(rest), *(term for term in terms if term not in simple)]
    if not others:
        return Split(by_families, band, cutoff=cutoff)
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
    closed = sp.Add(*(term for term in others if term in variances))
    if left != 0 and variances:  # the table gives finite parts, and `left` may have hidden the ends of the whole
        where &= _range(band._replace(density=closed), kernel)
    if where != sp.true and variances:
        by_table = sp.Piecewise((by_table, where), (sp.nan, True))
    if by_families != 0:
        closed += sp.Add(*simple) - rest
    closed_band = band._replace(density=closed) if left != 0 else band
    return Split(by_families + by_table, closed_band, band._replace(density=left), cutoff)


def _integral(band: Band, kernel: Kernel) -> sp.Expr:
    """One integral for each symbolic level, which stands outside it. Terms of both signs stay together."""
    terms = typed_terms(band.density)
    by_level: dict[sp.Expr, sp.Expr] = {}
    for term in terms if all(term.is_nonnegative for term in terms) else [band.density]:
        parts = [sp.Mul.make_args(part) for part in sp.Add.make_args(term)]
        common = {x for x in set.intersection(*map(set, parts)) if not (x.is_Number or x.has(f))}
        # The factors are taken out and not divided by, since a switch such as where(c > 10, 1, 0) can be zero.
        shapes = (sp.Mul(*(x for x in factors if x not in common)) for factors in parts)
        level = sp.Mul(*common)
        by_level[level] = by_level.get(level, sp.S.Zero) + sp.Add(*shapes)
    return sp.Add(*(level * ForwardIntegral.of(band._replace(density=d), kernel) for level, d in by_level.items()))


def _short_form(split: Split, kernel: Kernel, end: int) -> sp.Expr:
    if split.cutoff is not None or bounded.size(split.variance) < _LONG or split.closed.density.has(sp.DiracDelta):
        return split.variance
    bands = (split.closed._replace(density=term) for term in typed_terms(split.closed.density))
    try:
        return sp.Add(*(leading_variance(band, kernel, end, moment_in_closed_form) for band in bands))
    except (NoRow, NoSeries):
        return split.variance


class SplitSpectrum(NamedTuple):
    """A spectrum and its variance, band by band. No number has checked the closed forms yet."""

    splits: tuple[Split, ...]
    kernel: Kernel

    @property
    def cutoffs(self) -> set[sp.Expr]:
        """The edges of the phase noise whose variance holds only at long τ."""
        return {split.cutoff for split in self.splits if split.cutoff is not None}

    def closed_part(self, cutoff: sp.Expr | None) -> tuple[sp.Expr, sp.Expr]:
        """The spectrum and the variance of the closed forms that have this cut-off, or of those that have none."""
        splits = [split for split in self.splits if split.cutoff == cutoff]
        return sp.Add(*(split.closed.expr() for split in splits)), sp.Add(*(split.variance for split in splits))

    def short_form(self, end: int) -> sp.Expr:
        """A formula that has the same leading term as the closed forms, as τ → ∞ (`end` = 1) or τ → 0 (`end` = −1)."""
        return sp.Add(*(_short_form(split, self.kernel, end) for split in self.splits))

    @property
    def integrals(self) -> sp.Expr:
        return sp.Add(*(_integral(split.left, self.kernel) for split in self.splits))

    @property
    def variance(self) -> sp.Expr:
        return sp.Add(*(split.variance for split in self.splits)) + self.integrals

    @property
    def psd(self) -> sp.Expr:
        """The spectrum again, from the parts that have a closed form and from the integrands of the others."""
        integrals = self.integrals
        integrands = integrals.xreplace({part: part.band.expr() for part in integrals.atoms(ForwardIntegral)})
        return sp.Add(*(split.closed.expr() for split in self.splits)) + integrands


def as_integrals(psd: sp.Expr, kernel: Kernel) -> SplitSpectrum:
    """The variance with no closed form at all."""
    bands, lines = split_spectrum(psd)
    return SplitSpectrum(tuple(Split(left=band) for band in (*bands, *(Band(x.expr()) for x in lines))), kernel)


def transformed(psd: sp.Expr, kernel: Kernel, asymptotic: bool) -> SplitSpectrum:
    """Split a spectrum into bands and lines, and transform each. `asymptotic` gives phase noise its usual form."""
    bands, lines = split_spectrum(masks_as_steps(psd))
    # A band with a neighbour is part of a piecewise power law, not phase noise under its cut-off.
    asymptotic = asymptotic and all(band.low == 0 for band in bands)
    segments = [band for band in bands if not band.is_whole] if not kernel.parameters and are_joined(bands) else []
    others = *(band for band in bands if band not in segments), *(Band(line.expr()) for line in lines)
    splits = *(_split_of_segment(band, kernel) for band in segments), *(_split(x, kernel, asymptotic) for x in others)
    return SplitSpectrum(splits, kernel)
