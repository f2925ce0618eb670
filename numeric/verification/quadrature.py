"""A closed form of a variance, held against quadrature of its spectrum."""

import math
from collections.abc import Callable
from functools import lru_cache

import numpy as np
import sympy as sp

from analytic.algebra import bounded
from analytic.algebra.bands import split_spectrum
from analytic.algebra.corners import margins
from analytic.algebra.precise import precise_function
from analytic.algebra.questions import Point, points, value_at, without_saturation
from analytic.ends.leading import leading_term
from analytic.errors import InputError
from analytic.pairs.unevaluated import ForwardIntegral
from analytic.paper.incomplete import IncompleteIntegral
from analytic.paper.kernels import Kernel, kernel_with
from analytic.symbols import f as F, tau as TAU

from ..bridge.analysis import analysis_of
from ..bridge.curve import SURVEY
from ..checks import Array
from ..integrals.evaluated import Moment, values_at
from ..integrals.spectra import from_signed_formula, is_evidently_positive
from .outcome import Outcome

TOLERANCE = 1e-5  # the largest mismatch of a closed form that is right; quadrature holds 1e-6
_MOST_POINTS = 3
_FAR_CYCLES = 10**6  # τ·f_high at which the formulas of phase noise hold to better than the tolerance
_FAR_DECADES, _LEADS = (4, 9, 18), 0.01  # at one of these distances from τ = 1, the other terms must be this small
_MOST_TAUS = 6
_NEAR_ZERO = 1e-6
# τ times a corner frequency, on each side of it. A round number could meet a delay's cusp, or a zero of a line.
_AROUND = math.sqrt(2) / 20, 6 / math.pi
_NEAR_DELAY = math.pi / 3


def _taus_around_corners(psd: sp.Expr) -> Array:
    """A few averaging times, on both sides of the spectrum's edges and crossovers."""
    bands, _ = split_spectrum(psd)
    edges = [float(edge) for band in bands for edge in (band.low, band.high) if 0 < edge < sp.oo]
    crossovers = [place for band in bands for place in analysis_of(band.density, F).crossovers]
    corner_taus = np.clip(1 / np.array([*edges, *crossovers] or [1.0]), *SURVEY[[0, -1]])
    taus = np.unique(np.outer(_AROUND, corner_taus))
    evenly_chosen = np.linspace(0, taus.size - 1, _MOST_TAUS).round().astype(int)
    return np.union1d(taus[evenly_chosen], _NEAR_DELAY * np.array(_delays(psd)))


def _delays(psd: sp.Expr) -> list[float]:
    """The t of each cos 2πft. A covariance at that lag can be zero at every τ that is far from it."""
    rates = (wave.args[0] / F for wave in psd.atoms(sp.cos))
    return [abs(float(rate)) / (2 * math.pi) for rate in rates if rate.is_number and rate.is_real]


@lru_cache(maxsize=16)
def _with_integrals_apart(
    variance: sp.Expr, symbols: tuple[sp.Symbol, ...]
) -> tuple[list[sp.Expr], Callable[..., list[float]]]:
    """The integrals in a variance, and the variance as a function of τ, of those and of the symbols."""
    unknowns = {integral: sp.Dummy() for integral in variance.atoms(ForwardIntegral, IncompleteIntegral)}
    return list(unknowns), precise_function(
        [variance.xreplace(unknowns)], TAU, *unknowns.values(), *symbols, limits=True
    )


def _integral_at(integral: sp.Expr, points: list[Point]) -> Array:
    if isinstance(integral, ForwardIntegral):
        return values_at(integral, points)
    arguments = np.array([[float(value_at(argument, point).real) for point in points] for argument in integral.args])
    return np.array([integral.on_arrays(*column) for column in arguments.T])


def _values_of(variance: sp.Expr, values: Point, taus: list[float]) -> Array:
    """Each integral in floats, and all else in mpmath."""
    integrals, closed = _with_integrals_apart(variance, tuple(values))
    points = [values | {TAU: bounded.exact(tau)} for tau in taus]
    columns = [_integral_at(integral, points) for integral in integrals]
    return np.array([closed(*row, *map(float, values.values()))[0] for row in zip(taus, *columns, strict=True)])


def _mismatch_at(psd: sp.Expr, variance: sp.Expr, kernel: Kernel, tau: sp.Expr | None, values: Point) -> float:
    try:
        psd = bounded.replace(psd, values)
        kernel = kernel_with(kernel.expr.xreplace(values)) if kernel.parameters else kernel
        taus = _taus_around_corners(psd) if tau is None else np.array([float(tau.xreplace(values))])
        expected = from_signed_formula(psd).variance(taus, kernel)
        if not expected.any():  # the values switch this term off
            return math.nan
        found = _values_of(variance, values, taus.tolist())
    except InputError:
        return math.nan
    size = np.abs(expected)
    if not is_evidently_positive(psd):  # the variance of such a term can pass through zero
        size = np.maximum(size, _NEAR_ZERO * size.max())
    return float(np.nan_to_num(np.abs(found - expected) / size, nan=math.inf).max()) if size.all() else math.nan


def _mismatch(psd: sp.Expr, variance: sp.Expr, kernel: Kernel, tau: sp.Expr | None) -> float:
    """The largest relative error, at one τ or on both sides of each corner. NaN if there is no integral to hold it to.

    The parameters take generic values. Where they switch a term on or off, they take values past that corner too.
    """
    in_one_variable = [psd.xreplace({F: TAU}), variance, sp.S.One if tau is None else tau]
    if kernel.parameters:  # a dead time, which is at least the gate
        in_one_variable.append(sp.Piecewise((1, kernel.parameters[0] > 1), (sp.nan, True)))
    everywhere = (without_saturation(values, psd) for values in points(*in_one_variable, variable=TAU))
    switched = [margin for margin in margins(psd) if not margin.has(F)]
    errors: dict[tuple[bool, ...], float] = {}
    for values in everywhere:
        side = tuple(value_at(margin, values).real > 0 for margin in switched)
        if side not in errors and not math.isnan(error := _mismatch_at(psd, variance, kernel, tau, values)):
            errors[side] = error
        if len(errors) == min(_MOST_POINTS, 2 ** len(switched)):
            break
    return max(errors.values(), default=math.nan)


def by_quadrature(
    psd: sp.Expr, variance: sp.Expr, kernel: Kernel, tau: sp.Expr | None = None, tolerance: float = TOLERANCE
) -> Outcome:
    """Whether a spectrum has this variance: at one τ, or else on both sides of each corner."""
    if psd == 0:
        return Outcome.of_answer(variance == 0)
    return Outcome.of_error(_mismatch(psd, variance, kernel, tau), tolerance)


def of_phase_noise(psd: sp.Expr, variance: sp.Expr, kernel: Kernel, cutoff: sp.Expr) -> Outcome:
    """The same for the usual form of phase noise, which is tested at a τ far beyond 1/cutoff."""
    return by_quadrature(psd, variance, kernel, _FAR_CYCLES / cutoff)


def confirmed_end(variance: sp.Expr, end: int, short_form: sp.Expr) -> sp.Expr | None:
    """The leading term as τ → ∞ (`end` = 1) or τ → 0 (`end` = −1), if the variance does tend to it.

    That of the short form is tried first. It is wrong where terms of opposite signs cancel at this end.
    """
    terms = (leading_term(form, TAU, end) for form in dict.fromkeys((short_form, variance)))
    confirmed = (_if_confirmed(term, variance, end) for term in terms)
    return next((term for term in confirmed if term is not None), None)


def _if_confirmed(term: sp.Expr | None, variance: sp.Expr, end: int) -> sp.Expr | None:
    if term is None or term == variance:
        return term
    term = term.xreplace(
        {plain: Moment(*plain.args) for plain in term.atoms(sp.Integral) if type(plain) is sp.Integral}
    )
    values = next((at for at in points(variance, variable=TAU) if value_at(term, at | {TAU: sp.pi}) != 0), None)
    if values is None:
        return None
    for decades in _FAR_DECADES:
        tau = [1.37 * 10.0 ** (end * decades)]
        try:
            moments = {moment: moment.xreplace(values).evalf() for moment in term.atoms(Moment)}
            (found,), (expected,) = (_values_of(expr, values, tau) for expr in (term.xreplace(moments), variance))
        except InputError:
            return None
        if abs(found - expected) <= _LEADS * abs(expected):
            return term
    return None
