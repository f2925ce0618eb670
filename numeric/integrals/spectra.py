"""Models built from what users give: power-law segments, a table of S_y, or a formula."""

from collections.abc import Callable, Iterable

import numpy as np
import sympy as sp
from numpy.typing import ArrayLike

from analytic.algebra.bands import Band, cut_off, split_spectrum
from analytic.errors import InputError
from analytic.isolation import isolated
from analytic.symbols import f as F

from .. import checks
from ..bridge.analysis import analysis_of
from ..bridge.on_arrays import FormulaFunction
from ..checks import Array
from . import binned
from .delays import intervals_of
from .model import Model
from .pieces import TOLERANCE, ArrayFunction, Piece, PowerLaws, Smooth, Wave, smooth_pieces

MAX_SEGMENTS = 100_000
_MAX_SLOPE = 100
_GROUP = 25  # terms


def _ascending(values: Array, name: str) -> None:
    before = np.concatenate([[0], values[:-1]])
    checks.refuse_first(values <= before, values, name, "strictly ascending")


def from_segments(h: ArrayLike, alpha: ArrayLike, nodes: ArrayLike, f_high: float | None) -> Model:
    """S_y = h_i f^α_i between the nodes."""
    level, slope = checks.positive(h, "h", 1e-300, 1e300), checks.finite(alpha, "alpha")
    corners = checks.positive(nodes, "nodes")
    if not (level.ndim == corners.ndim == 1 and level.shape == slope.shape and corners.size == level.size - 1):
        raise InputError(
            "h and alpha need one entry for each segment, and nodes one fewer; "
            f"their shapes are {level.shape}, {slope.shape} and {corners.shape}"
        )
    checks.whole(level.size, "the number of segments", 1, MAX_SEGMENTS)
    checks.refuse_first(np.abs(slope) > _MAX_SLOPE, slope, "alpha", f"within ±{_MAX_SLOPE}")
    _ascending(corners, "nodes")
    edges = np.concatenate([[0], corners, [np.inf]])
    return Model.of_power_laws(PowerLaws(edges, np.ones(level.size), level, slope), f_high)


def from_points(f: ArrayLike, density: ArrayLike, f_high: float | None, low_slope: float | None) -> Model:
    """Straight lines in log–log through the points, on to zero with `low_slope` or their own, and up to `f_high`."""
    frequency, level = checks.times(f, "f"), checks.positive(density, "S_y")
    if frequency.ndim != 1 or frequency.shape != level.shape:
        raise InputError(f"f and S_y must be lists of one length, not of shapes {frequency.shape} and {level.shape}")
    checks.whole(level.size, "the number of rows", 2, MAX_SEGMENTS)
    _ascending(frequency, "f")
    if low_slope is None and (of_rows := binned.noisy_low_slope(frequency, level)):
        low_slope = of_rows[0]
    first, high_end = binned.first_sound_row(frequency, level), binned.noisy_high_end(frequency, level)
    low_end = None if low_slope is None else (0.0, frequency[first], level[first], low_slope)
    frequency, level = binned.with_midpoints(frequency, binned.with_whole_last_bin(frequency, level))
    slope = np.log(level[1:] / level[:-1]) / np.log(frequency[1:] / frequency[:-1])
    segments = np.column_stack([frequency[:-1], frequency[:-1], level[:-1], slope])  # start, anchor, level there, α
    if low_end:
        segments = np.vstack([low_end, segments])
    if high_end and (f_high is None or f_high > frequency[-1]):
        segments = np.vstack([segments, (frequency[-1], *high_end)])
    starts, anchors, levels, slopes = segments.T.copy()
    return Model.of_power_laws(PowerLaws(np.r_[0, starts[1:], np.inf], anchors, levels, slopes), f_high)


def band_function(density: sp.Expr, tolerance: float = 1e-11) -> ArrayFunction:
    function = FormulaFunction([density], F, limits=True, for_quadrature=tolerance >= TOLERANCE)

    def evaluate(f: Array) -> Array:
        values = function(f, tolerance=tolerance)[0]
        if not np.isfinite(values).all():
            where = f[~np.isfinite(values)]
            raise InputError(
                f"the spectrum is not a finite real number at {where[np.argmin(np.abs(np.log(where)))]:.4g} Hz"
            )
        return values

    return evaluate


def is_evidently_positive(expr: sp.Expr) -> bool:
    """Whether each term, band and line is positive on its face."""
    bands, lines = split_spectrum(expr)
    terms = [term for band in bands for term in sp.Add.make_args(band.density)]
    return all(_sign_is_plus(term) for term in (*terms, *(line.power for line in lines)))


def _sign_is_plus(term: sp.Expr) -> bool:
    # The level of a power law with a symbolic slope is a Piecewise in J∞, which is positive where it exists.
    return bool(term.replace(sp.Piecewise, lambda *_: sp.S.One).is_nonnegative)


def _steady_pieces(density: sp.Expr, low: float, high: float, marks: list[float]) -> list[PowerLaws | Smooth]:
    """Power laws are integrated on their own, unless terms of both signs might cancel them."""
    pieces: list[PowerLaws | Smooth] = []
    rest = density
    terms = sp.Add.make_args(density) if density.is_Mul or is_evidently_positive(density) else ()
    for term in terms:
        level, alpha = term.as_coeff_exponent(F)
        if level.is_number and alpha.is_number:
            pieces.append(PowerLaws.single(low, high, 1.0, float(level), float(alpha)))
            rest -= term
    return pieces if rest == 0 else pieces + smooth_pieces(band_function(rest, TOLERANCE), low, high, marks)


@isolated
def _band_pieces(density: sp.Expr, low: float, high: float) -> list[Piece]:
    """Each peak needs panels of its own. A long sum goes in groups, or every term would be evaluated on all of them."""
    pieces: list[Piece] = []
    terms = sp.Add.make_args(density)
    is_long = len(terms) > _GROUP and is_evidently_positive(density)
    for group in [sp.Add(*terms[n : n + _GROUP]) for n in range(0, len(terms), _GROUP)] if is_long else [density]:
        peaks = analysis_of(group, F).peaks
        for interval in intervals_of(group, F, low, high, peaks):
            steady = _steady_pieces(interval.amplitude, interval.low, interval.high, peaks)
            pieces += [Wave(piece, interval.delay, interval.phase) for piece in steady] if interval.delay else steady
    return pieces


def _sum_of_bands(bands: list[Band]) -> ArrayFunction:
    functions = [(band_function(density), float(low), float(high)) for density, low, high in bands]

    def density(f: Array) -> Array:
        total = np.zeros(f.shape)
        for function, low, high in functions:
            inside = (f > low) & (f <= high)
            total[inside] += function(f[inside])
        return total

    return density


def first_negative(function: Callable[[Array], Array], marks: Iterable[float]) -> float | None:
    """A frequency with a negative value: at the `marks`, near a change of sign, or by zooming in on each dip."""
    grid = np.union1d(np.logspace(-20, 20, 641), [mark for mark in marks if 0 < mark < np.inf])
    values = function(grid)
    negative = values < 0
    if negative.any():
        crossings = np.flatnonzero(np.diff(negative))
        if not crossings.size:
            return 1.0 if grid[0] < 1 < grid[-1] else float(grid[grid.size // 2])
        index = crossings[np.argmin(np.abs(np.log(grid[crossings])))]
        fine = np.geomspace(grid[index], grid[index + 1], 33)
        inside = fine[function(fine) < 0]
        return float(inside[-1] if negative[index + 1] and inside.size < 3 else inside[inside.size // 2])
    logs = np.log(values + np.finfo(float).tiny)
    curvature = np.diff(logs, 2)
    for index in np.argsort(-curvature)[: min(5, np.count_nonzero(curvature > 0.3))]:
        fine = grid[index : index + 3]
        for _ in range(6):
            fine = np.geomspace(fine[0], fine[-1], 17)
            zoomed = function(fine)
            lowest = int(np.argmin(zoomed))
            if zoomed[lowest] < 0:
                return float(fine[lowest])
            fine = fine[max(0, lowest - 1) : lowest + 2]
    return None


def negative_frequency(expr: sp.Expr) -> float | None:
    """A frequency from 1e-20 to 1e20 Hz at which a PSD formula is negative, if one is found."""
    bands, lines = split_spectrum(expr)
    for line in lines:
        if line.power.is_negative:
            return float(line.frequency)
    if all(is_evidently_positive(band.density) for band in bands):
        return None
    marks = [mark for band in bands for mark in analysis_of(band.density, F).peaks]
    marks += [float(edge) * side for band in bands for edge in band[1:] for side in (0.999999, 1.000001)]
    return first_negative(_sum_of_bands(bands), marks)


def from_formula(expr: sp.Expr, f_high: float | None) -> Model:
    """A PSD formula with no free parameter, cut off as a whole at `f_high`."""
    expr = cut_off(expr, f_high)
    if (where := negative_frequency(expr)) is not None:
        raise InputError(f"the spectrum is negative at {where:.4g} Hz, and a PSD cannot be")
    model = from_signed_formula(expr)
    if not split_spectrum(expr)[0] and not model.lines.size:
        raise InputError("the spectrum is zero at every frequency")
    return model


@isolated
def from_signed_formula(expr: sp.Expr) -> Model:
    """A formula that may be negative or zero, as one term of a spectrum may."""
    bands, lines = split_spectrum(expr)
    table = np.array([[float(value) for value in line] for line in lines if line.power != 0]).reshape(-1, 2)
    checks.times(table[:, 0], "the frequency of a line")

    def pieces() -> list[Piece]:
        return [piece for density, low, high in bands for piece in _band_pieces(density, float(low), float(high))]

    return Model(_sum_of_bands(bands), pieces, table)
