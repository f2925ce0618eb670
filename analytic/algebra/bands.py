"""The structure of a PSD formula: smooth bands of frequency, and spectral lines."""

import math
from typing import NamedTuple

import sympy as sp

from ..errors import InputError, excerpt
from ..notes import Code
from ..symbols import f
from .bounded import exact, power
from .corners import with_indicators
from .questions import never_positive

MAX_BANDS = 200


class Band(NamedTuple):
    """S_y = density for low < f < high."""

    density: sp.Expr
    low: sp.Expr = sp.S.Zero
    high: sp.Expr = sp.oo

    @property
    def is_whole(self) -> bool:
        return bool(self.low == 0 and self.high == sp.oo)

    def within(self, low: sp.Expr, high: sp.Expr) -> "Band":
        return Band(self.density, sp.Max(self.low, low), sp.Min(self.high, high))

    def or_empty(self) -> "Band":
        """The same band, with no width wherever the parameters put its edges the wrong way round."""
        return self._replace(high=sp.Max(self.low, self.high))

    def times(self, other: "Band") -> "Band":
        """The product of the two densities, where both bands have one."""
        return Band(self.density * other.density, self.low, self.high).within(other.low, other.high)

    def expr(self) -> sp.Expr:
        if self.is_whole:
            return self.density
        inside = sp.And(f > self.low if self.low != 0 else True, f < self.high if self.high != sp.oo else True)
        return sp.Piecewise((self.density, inside), (0, True))


class Line(NamedTuple):
    """S_y = power · δ(f − frequency): a sinusoid of amplitude √(2 power)."""

    frequency: sp.Expr
    power: sp.Expr

    def expr(self) -> sp.Expr:
        return self.power * sp.DiracDelta(f - self.frequency)


def _crossing(argument: sp.Expr) -> tuple[sp.Expr, sp.Expr]:
    """Where a linear function of f is zero, and its slope."""
    slope = argument.diff(f)
    if slope.has(f) or not (slope.is_positive or slope.is_negative):
        raise InputError(f"a band edge or a line must be linear in f, as in step(f0 - f), not {excerpt(argument)}")
    return -argument.subs(f, 0) / slope, slope


def _interval(condition: sp.Basic) -> tuple[sp.Expr, sp.Expr]:
    band = Band(sp.S.One)
    if condition == sp.true:
        return band.low, band.high
    for part in sp.And.make_args(condition):
        if not isinstance(part, sp.Lt | sp.Le | sp.Gt | sp.Ge):
            raise InputError(f"the condition {excerpt(part)} is not an interval of f")
        edge, slope = _crossing(part.gts - part.lts)
        band = band.within(edge, sp.oo) if slope.is_positive else band.within(sp.S.Zero, edge)
    return band.low, band.high


def _branches(expr: sp.Piecewise) -> list[Band]:
    """The branches, each starting where the last one ended. They must run one way in f."""
    bands: list[Band] = []
    free = Band(sp.S.One)
    for index, (density, condition) in enumerate(expr.args):
        low, high = _interval(condition)
        if low != 0 and high != sp.oo and low != free.low:
            if any(later != 0 for later, _ in expr.args[index + 1 :]):
                raise InputError("list the branches of a Piecewise spectrum in order of frequency")
            return [*bands, Band(density, low, high).within(free.low, free.high)]
        if high != sp.oo:
            bands.append(Band(density, free.low, sp.Min(high, free.high)))
            free = free._replace(low=free.low if (high < free.low) == sp.true else high)
        else:
            bands.append(Band(density, sp.Max(low, free.low), free.high))
            free = free._replace(high=sp.Min(low, free.high))
    return bands


def _pieces(expr: sp.Expr) -> list[Band]:
    if not any(switch.has(f) for switch in expr.atoms(sp.Piecewise, sp.Heaviside, sp.DiracDelta)):
        return [Band(expr)]
    if expr.is_Add:
        return [band for arg in expr.args for band in _pieces(arg)]
    if expr.is_Mul or (expr.is_Pow and expr.exp.is_Integer and expr.exp > 0):
        bands = [Band(sp.S.One)]
        for arg in expr.args if expr.is_Mul else [expr.base] * expr.exp:
            bands = [band.times(factor) for band in bands for factor in _pieces(arg)]
            if len(bands) > MAX_BANDS:
                raise InputError(f"the formula has more bands than the limit of {MAX_BANDS}", Code.TOO_LARGE)
        return bands
    if isinstance(expr, sp.Piecewise):
        return [piece.within(band.low, band.high) for band in _branches(expr) for piece in _pieces(band.density)]
    if isinstance(expr, sp.Heaviside):
        return [Band(sp.S.One, *_interval(sp.Gt(expr.args[0], 0, evaluate=False)))]
    if isinstance(expr, sp.DiracDelta) and len(expr.args) == 1:
        return [Band(expr)]
    raise InputError(f"a step or a line may only be added or multiplied, unlike in {excerpt(expr)}")


def _is_empty(band: Band) -> bool:
    return bool(band.density == 0 or (band.low >= band.high) == sp.true)


def split_spectrum(expr: sp.Expr) -> tuple[list[Band], list[Line]]:
    """The bands and lines whose sum is `expr`. Terms on the same band are kept together."""
    densities: dict[tuple[sp.Expr, sp.Expr], sp.Expr] = {}
    lines = []
    for band in _pieces(with_indicators(expr, f)):
        deltas = [part for part in sp.Mul.make_args(band.density) if isinstance(part, sp.DiracDelta)]
        if deltas:
            frequency, slope = _crossing(deltas[0].args[0])
            weight = band._replace(density=band.density.xreplace({deltas[0]: 1 / abs(slope)}))
            if weight.density.has(sp.DiracDelta) or never_positive(frequency):
                raise InputError("a line is written P*DiracDelta(f - f0), with f0 above zero")
            lines.append(Line(frequency, weight.expr().subs(f, frequency)))
        elif not _is_empty(band):
            edges = band.low, band.high
            densities[edges] = densities.get(edges, sp.S.Zero) + band.density
    return [Band(density, *edges) for edges, density in densities.items()], lines


def cut_off(expr: sp.Expr, f_high: float | None) -> sp.Expr:
    """A whole spectrum, made zero above `f_high` if there is one."""
    if f_high is None:
        return expr
    bands, lines = split_spectrum(expr * sp.Heaviside(exact(f_high) - f))
    return sp.Add(*(band.expr() for band in bands), *(line.expr() for line in lines))


def typed_terms(density: sp.Expr) -> list[sp.Expr]:
    """The terms of a sum as they were typed. A factor goes into a bracket of positive terms, which cannot cancel."""
    if density.is_Add:
        return [term for part in density.args for term in typed_terms(part)]
    brackets = [x for x in sp.Mul.make_args(density) if x.is_Add and x.has(f) and all(t.is_nonnegative for t in x.args)]
    if not brackets or math.prod(len(bracket.args) for bracket in brackets) > MAX_BANDS:
        return [density] if density != 0 else []
    rest = sp.Mul(*(factor for factor in density.args if factor != brackets[0]))
    return [term for part in brackets[0].args for term in typed_terms(rest * part)]


def _mask_as_steps(mask: sp.Expr) -> sp.Expr:
    """The largest or the smallest of some power laws, each on the band between its crossings with the others."""
    levels: dict[sp.Expr, list[sp.Expr]] = {}
    for law in mask.args:
        level, slope = sp.powdenest(law, force=True).as_coeff_exponent(f)
        if level.has(f) or not level.is_positive or not slope.is_number:
            return mask
        levels.setdefault(slope, []).append(level)
    laws = {slope: mask.func(*alike) for slope, alike in levels.items()}
    total = sp.S.Zero
    for slope, level in laws.items():
        band = Band(level * f**slope)
        for other in laws.keys() - {slope}:
            crossing = power(laws[other] / level, 1 / (slope - other))
            wins_above = bool(slope > other) == isinstance(mask, sp.Max)
            band = band.within(crossing, sp.oo) if wins_above else band.within(sp.S.Zero, crossing)
        total += band.or_empty().expr()
    return total


def masks_as_steps(expr: sp.Expr) -> sp.Expr:
    """A spectrum with each max and min of power laws written as bands."""
    return expr.replace(lambda e: isinstance(e, sp.Max | sp.Min) and e.has(f), _mask_as_steps)
