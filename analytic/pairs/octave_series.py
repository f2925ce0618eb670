"""The exact spectrum of an Allan variance that has no rule, as a series over octaves.

    S(f) − S(f/2)/2 = G(f),    G(f) = −ω² ∫₀^∞ τ²σ²(τ) cos ωτ dτ,    ω = 2πf.

The integral is a finite part, and comes from the table of the forward transform.
"""

from collections.abc import Mapping
from functools import lru_cache
from typing import NamedTuple

import sympy as sp

from ..algebra import bounded, fourier_rows as rows
from ..algebra.complex_parts import split_complex
from ..algebra.terms import Shape, Terms, collect, expand_terms, real_form, subtract
from ..ends.leading import end_slope, series_at, slope_of
from ..ends.truncated import NoSeries, Scale
from ..errors import InputError
from ..paper.kernels import Harmonic, Kernel
from ..paper.kinds import kernel_of
from ..pickling import pickled_by_name
from ..symbols import f, tau
from .families import powerlaws
from .fourier.harmonics import NoRow, envelopes, harmonic_sum
from .inverse import Division

k = sp.Symbol("k", integer=True, nonnegative=True)
SLOWEST = sp.Rational(1, 4)
"""A power law τ^μ makes the terms fall as 2^(−|μ|k). Any slower than this is taken out, and inverted by its rule."""

_COSINE = Harmonic(sp.S.One, 0, 2)
_DEPTH = 14
_NO_ROW = "the table of transforms has no row for its terms"


@pickled_by_name
class OctaveSeries(NamedTuple):
    """S_y = ruled + Σ 2⁻ᵏ G(f/2ᵏ) over k ≥ 0, or in the mirror form ruled − Σ 2ᵏ G(2ᵏf) over k ≥ 1."""

    ruled: sp.Expr
    """The spectrum of the power laws that were taken out, and of every other term that has a rule."""
    G: sp.Expr
    is_mirrored: bool
    summed: sp.Expr
    """The variance that the sum stands for."""

    def replaced(self, symbols: Mapping[sp.Symbol, sp.Expr]) -> "OctaveSeries":
        ruled, G, summed = (bounded.replace(expr, symbols) for expr in (self.ruled, self.G, self.summed))
        return OctaveSeries(ruled, G, self.is_mirrored, summed)

    def written_with(self, G: sp.Expr, total: type[sp.Sum] = sp.Sum) -> sp.Expr:
        """S_y, with this expression in f standing for G."""
        index = (
            k if k.name not in {symbol.name for symbol in self.G.free_symbols} else sp.Symbol("k′", **k.assumptions0)
        )
        if self.is_mirrored:
            return self.ruled - total(2**index * G.xreplace({f: 2**index * f}), (index, 1, sp.oo))
        return self.ruled + total(G.xreplace({f: f / 2**index}) / 2**index, (index, 0, sp.oo))


@lru_cache(maxsize=8)
def octave_difference(variance: sp.Expr) -> sp.Expr:
    """G. The table integrates over f and answers in τ, so the two trade places on the way in and out."""
    if any(shape.rate.has(sp.I) and split_complex(shape.rate)[0] == 0 for shape in expand_terms(variance, tau)):
        raise InputError("it has an oscillation that does not decay")
    try:
        doubled = harmonic_sum(envelopes(f**2 * variance.xreplace({tau: f}), f), [_COSINE]).xreplace({tau: f})
    except NoRow:
        raise InputError(_NO_ROW) from None
    if doubled.has(sp.meijerg):  # which takes mpmath a second or more for each value
        raise InputError(_NO_ROW)
    return sp.Add(*(-2 * sp.pi**2 * f**2 * term for term in sp.Add.make_args(doubled)))


def _laws(variance: sp.Expr, end: int, below: sp.Expr) -> Terms:
    """The power laws as τ → ∞ (`end` = 1) or τ → 0 (`end` = −1), down to this power of the small one of τ and 1/τ."""
    try:
        series = series_at(variance, tau, end, _DEPTH)
    except NoSeries:
        raise InputError(_NO_ROW) from None
    if any(scale.power != 0 for scale in series.lowest if scale.growth >= 0):
        raise InputError("its form depends on the value of an exponent")
    wanted = {term: c for term, c in series.terms.items() if term.scale == Scale() and term.power < below}
    laws = collect((Shape(slope_of(term, end), term.logs), c * (-end) ** term.logs) for term, c in wanted.items())
    return expand_terms(real_form(laws, tau), tau)


def far_difference(variance: sp.Expr) -> sp.Expr:
    """The series of G at high f, where its own terms cancel. It is the G of the variance's series at short τ."""
    laws = _laws(variance, -1, below=sp.oo)
    omega = 2 * sp.pi * f
    terms = (-c * omega**2 * split_complex(rows.power(shape.power + 2, omega))[0] for shape, c in laws.items())
    return sp.Add(*(c.evalf(30) * power for c, power in (term.as_independent(f) for term in terms)))


def octave_series(division: Division, kernel: Kernel) -> OctaveSeries:
    """The series of a variance whose other terms have rules. Raises `InputError` with the reason if there is none."""
    if kernel != kernel_of("adev"):
        raise InputError("only the Allan variance has one")
    ruled = [share.spectrum for share in division.shares if share.family is not powerlaws.FAMILY]
    laws = next((share.terms for share in division.shares if share.family is powerlaws.FAMILY), {})
    numbered = {shape: c for shape, c in laws.items() if shape.power.is_number}
    start = end_slope(real_form(numbered | division.rest, tau), -1)
    if start is None:
        raise InputError(_NO_ROW if numbered | division.rest else "its terms all have rules")
    if start <= kernel.mu_range[0]:
        raise InputError("it starts with phase noise, which needs `f_high`")
    # A power law that the other terms cancel at short τ, as in (1 − exp(−τ))/τ, stays with them.
    cancelled = {shape: c for shape, c in numbered.items() if shape.power < start}
    summed = cancelled | division.rest

    # A ripple of period one octave in f·S_y has no Allan variance. Each form leaves it at one end, where it must be
    # hidden under the rest: at high f, unless the variance vanishes at short τ and lasts at long τ.
    short, long = (end_slope(real_form(division.noise, tau), end) for end in (-1, 1))
    is_mirrored = short is not None and long is not None and short > 0 and long >= 0
    slow = _laws(real_form(summed, tau), -1 if is_mirrored else 1, below=SLOWEST)
    spectrum, beyond = powerlaws.FAMILY.invert(subtract(subtract(laws, cancelled), slow, -sp.S.One), kernel, None)
    if beyond:
        raise InputError("it tends to a power law that has no spectrum")
    left = real_form(subtract(summed, slow), tau)
    return OctaveSeries(sp.Add(spectrum, *ruled), octave_difference(left), is_mirrored, left)
