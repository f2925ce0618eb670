"""S_y at low and at high f, term by term. The ripple of the contour integral is left out.

Each term τ^μ of the series of σ² gives one in f by equation (21), with J∞ continued beyond its range. At low f the real
zeros of J∞ add more powers, whose coefficients are values of the Mellin transform M.
"""

from collections import defaultdict
from functools import cache
from itertools import pairwise
from typing import NamedTuple

import mpmath as mp
import sympy as sp

from ..algebra import bounded
from ..algebra.complex_parts import split_complex
from ..algebra.corners import SWITCHES, without_deltas
from ..algebra.questions import is_zero
from ..algebra.terms import expand_terms
from ..ends.leading import as_expression, series_at, slope_of
from ..ends.truncated import Monomial, NoSeries, Scale, Series, TooShort
from ..errors import InputError
from ..notes import Code
from ..pairs.contour import ContourPSD, weight
from ..pairs.families.powerlaws import spectrum_of
from ..paper.kernels import Kernel
from ..paper.mellin import factors
from ..symbols import f, mu, tau

MOST_TERMS = 12
_DEPTHS = 3, 6, 12, 26  # of a series, in powers of its small variable
_HIGHEST_POLE = 5
_ZERO_GRID = 50  # points to a unit of μ, in the search for the real zeros of J∞
_SHIFT, _LOG_F = sp.Dummy("shift", positive=True), sp.Dummy("log_f", real=True)
NO_SERIES = "no series of this formula is known at that end"


class Terms(NamedTuple):
    """The term with each power of the small one of f and 1/f, and the power from which they are not known."""

    by_power: dict[sp.Expr, sp.Expr]
    known_below: sp.Expr = sp.oo
    unknown_logs: int = 0
    """The power of ln f in the first term that is not known."""

    def plus(self, other: "Terms") -> "Terms":
        total = defaultdict(lambda: sp.S.Zero, self.by_power)
        for power, term in other.by_power.items():
            total[power] += term
        first_unknown = min(self, other, key=lambda terms: (terms.known_below, -terms.unknown_logs))
        return first_unknown._replace(by_power=dict(total))

    @property
    def powers(self) -> list[sp.Expr]:
        """Those of the terms that are known and not zero, from the largest term on."""
        known = (power for power in self.by_power if power < self.known_below)
        return sorted(power for power in known if not is_zero(self.by_power[power]))


def _plain_terms(series: Series) -> tuple[dict[Monomial, sp.Expr], sp.Expr]:
    """The powers and logarithms of a series, and the power from which it is unknown or oscillates."""
    lasting = {scale: power for scale, power in series.lowest.items() if scale.growth >= 0}
    if any(scale.power != 0 for scale in lasting):
        raise InputError(
            "the order of the terms depends on a parameter in an exponent; give it a value with `with_values`",
            Code.DEPENDS_ON_VALUES,
        )
    if any(scale.growth > 0 for scale in lasting):
        raise NoSeries
    limit = min([series.orders.get(Scale(), sp.oo), *(power for scale, power in lasting.items() if scale != Scale())])
    return {term: c for term, c in series.terms.items() if term.scale == Scale() and term.power < limit}, limit


def _of_spectrum(psd: sp.Expr, end: int, depth: int) -> Terms:
    series = series_at(without_deltas(psd), f, end, depth)
    terms, limit = _plain_terms(series)
    powers = {term.power for term in terms}
    by_power = {p: as_expression({term: c for term, c in terms.items() if term.power == p}, f, end) for p in powers}
    if limit == sp.oo and len(series.lowest) > (Scale() in series.lowest):  # what is left falls exponentially
        limit = max(powers, default=sp.S.Zero) + depth
    return Terms(by_power, limit)


def _without_poles(call: sp.Expr) -> sp.Expr:
    """Γ or ψ near one of its poles, by recurrence from an argument near 1."""
    *order, x = call.args
    at_pole = x.xreplace({_SHIFT: sp.S.Zero})
    if not (at_pole.is_Integer and at_pole <= 0):
        return call
    steps = [x + n for n in range(1 - at_pole)]
    if isinstance(call, sp.gamma):
        return sp.gamma(x + len(steps)) / sp.Mul(*steps)
    (n,) = order
    return sp.polygamma(n, x + len(steps)) - (-1) ** n * sp.factorial(n) * sp.Add(*(y ** (-n - 1) for y in steps))


def _eta_series(x: sp.Expr) -> sp.Expr:
    """SymPy has no derivative of Dirichlet's η, so those are decimals."""
    at = x.xreplace({_SHIFT: sp.S.Zero})
    if not at.is_number:
        raise NoSeries
    with mp.workdps(25):
        _, *higher = map(sp.Float, mp.taylor(mp.altzeta, at._to_mpmath(mp.mp.prec), _HIGHEST_POLE))
    return sp.dirichlet_eta(at) + sp.Add(*(c * (x - at) ** n for n, c in enumerate(higher, start=1)))


def _residue(function: sp.Expr, place: sp.Expr) -> sp.Expr:
    """That of a function of μ times f^(−μ−1), at a real μ."""
    near = function.xreplace({mu: place + _SHIFT}) * sp.exp(-_SHIFT * _LOG_F)
    near = near.replace(lambda part: isinstance(part, sp.gamma | sp.polygamma), _without_poles)
    near = near.replace(sp.dirichlet_eta, _eta_series)
    for depth in _DEPTHS:
        try:
            series = series_at(near, _SHIFT, -1, depth)
        except TooShort:
            continue
        if series.orders.get(Scale(), sp.oo) > -1:
            coefficient = split_complex(series.terms.get(Monomial(power=sp.S.NegativeOne), sp.S.Zero))[0]
            coefficient = bounded.if_small(sp.factor_terms, bounded.if_small(sp.expand, sp.expand_log(coefficient)))
            return coefficient.xreplace({_LOG_F: sp.log(f)}) * f ** (-place - 1)
    raise NoSeries


def _inverse_of_law(slope: sp.Expr, logs: int, kernel: Kernel) -> sp.Expr:
    """S_y of τ^μ lnᵏτ, at any μ where J∞ is not zero."""
    low, high = kernel.mu_range
    if low < slope < high:
        return spectrum_of(slope, logs, kernel)
    if not slope.is_Integer or slope >= high:
        return (weight(kernel) * f ** (-mu - 1)).diff(mu, logs, simplify=False).xreplace({mu: slope})
    return _residue(sp.factorial(logs) / (mu - slope) ** (logs + 1) * weight(kernel), slope)


@cache
def _zeros_below(kernel: Kernel, start: int) -> list[sp.Expr]:
    """The real zeros of J∞ from μ = start − 1 up to `start`, descending."""
    numerator = sp.lambdify(mu, factors(kernel).numerator, "mpmath")
    with mp.workdps(30):
        grid = [start - (n + mp.mpf(0.5)) / _ZERO_GRID for n in range(_ZERO_GRID)]
        changes = [pair for pair in pairwise(grid) if numerator(pair[0]) * numerator(pair[1]) < 0]
        roots = [sp.Float(mp.findroot(numerator, pair, solver="anderson"), 25) for pair in changes]
    whole = sp.Integer(start - 1)
    # Γ has a pole at each whole μ. At an even one the sine cancels it, unless the numerator is zero too.
    is_zero_of_J = whole.is_odd or is_zero(factors(kernel).numerator.xreplace({mu: whole}))
    return [*roots, whole] if is_zero_of_J else roots


def _of_zero(place: sp.Expr, M: sp.Expr, kernel: Kernel) -> sp.Expr:
    if place.is_Integer:
        return sp.Add(*(_residue(term * weight(kernel), place) for term in sp.Add.make_args(M)))
    slope_of_inverse = (1 / weight(kernel)).diff(mu).xreplace({mu: place}).evalf(20)
    return M.xreplace({mu: place}) / slope_of_inverse * f ** (-place - 1)


def _of_variance(variance: sp.Expr, kernel: Kernel, end: int, depth: int, M: sp.Expr | None, count: int) -> Terms:
    """The largest `count` terms and one more, as far as the series of σ² to this depth gives them."""
    laws, limit = _plain_terms(series_at(variance, tau, -end, depth))
    by_slope = defaultdict(list)
    for term, c in laws.items():
        by_slope[slope_of(term, -end)].append((term.logs, split_complex(c)[0] * end**term.logs))
    low, zeros = kernel.mu_range[0], []
    if end < 0:
        limit = min(limit, depth - low) if M is not None else limit
        starts = range(low, low - depth, -1)
        zeros = [zero for start in (starts if M is not None else starts[:3]) for zero in _zeros_below(kernel, start)]
    found: dict[sp.Expr, sp.Expr] = {}
    for slope in sorted({*by_slope, *zeros}, key=lambda slope: end * slope):
        power, logs = end * (slope + 1), [logs for logs, c in by_slope[slope] if not is_zero(c)]
        if end * slope >= limit:
            break
        if len(found) > count or (slope in zeros and M is None):
            return Terms(found, power, max(logs, default=-1) + (slope in zeros) if logs else 0)
        if end > 0 and slope <= low and logs:
            raise InputError("the formula starts with phase noise, whose spectrum ends at `f_high`", Code.NEEDS_CUTOFF)
        if slope in zeros:
            term = _of_zero(slope, M, kernel)
        else:
            term = sp.Add(*(c * _inverse_of_law(slope, logs, kernel) for logs, c in by_slope[slope]))
        if not is_zero(term):
            found[power] = term
    return Terms(found, limit + end)


def leading_terms_of(
    end: int, count: int, spectrum: sp.Expr, variance: sp.Expr, kernel: Kernel, contour: ContourPSD | None = None
) -> Terms:
    """Those of a `spectrum` plus the inverse of a `variance`, as f → ∞ (`end` = 1) or f → 0 (`end` = −1)."""
    if any(switch.has(tau) for switch in variance.atoms(*SWITCHES)):
        raise InputError("the formula has a corner, so its spectrum has no expansion", Code.NO_RULE)
    M, terms = None if contour is None else contour.terms.transform(mu), None
    for depth in _DEPTHS:
        try:
            before, terms = terms, _of_spectrum(spectrum, end, depth)
            if variance != 0:
                terms = terms.plus(_of_variance(variance, kernel, end, depth, M, count + len(terms.by_power)))
        except TooShort:
            terms = before
            continue
        except NoSeries:
            terms = before
            break
        if len(terms.powers) > count or terms.known_below in (sp.oo, before and before.known_below):
            break
    if terms is None:
        raise InputError(NO_SERIES, Code.NO_RULE)
    return terms


def with_order(terms: Terms, end: int, count: int) -> sp.Expr:
    """The first terms, and the Order of the next. A sum that ends has none."""
    powers = terms.powers
    total = sp.Add(*(terms.by_power[power] for power in powers[:count]))
    power, logs = terms.known_below, terms.unknown_logs
    if len(powers) > count:
        power = powers[count]
        logs = max((shape.logs for shape in expand_terms(terms.by_power[power], f)), default=0)
    if power == sp.oo:
        return total
    order = sp.Order(f ** (-end * power) * sp.log(f) ** logs, (f, sp.oo if end > 0 else 0))
    return sp.Add(*sp.Add.make_args(total), order, evaluate=False) if total != 0 else order
