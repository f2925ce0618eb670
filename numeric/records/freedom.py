"""The degrees of freedom of a measured variance, from the type of its noise."""

from functools import lru_cache

import numpy as np
from numpy.typing import NDArray

from analytic.paper.kinds import kernel_of

from ..checks import Array
from ..integrals.kernels import Transform
from ..integrals.spectra import from_segments

_FEWEST_FOR_LAG_ONE, _MOST_FOR_LAG_ONE = 30, 20_000
_FEWEST_FOR_PHASE_NOISE = 8
_PHASE_NOISE_SLOPE = -1.4
_COMPUTED_PER_OCTAVE = 6
_FREEDOM_NODES = 2000


@lru_cache(maxsize=256)  # the axes of a sensor share them
def degrees_of_freedom(alpha: float, factor: int, terms: int, order: int, stride: int) -> float:
    """The equivalent degrees of freedom of a mean of `terms` squared differences, `stride` samples apart.

    For Gaussian noise it follows from the correlation of those differences, here that of S_y ∝ f^α.
    """
    last = min(terms - 1, 3 * order * factor // stride)
    # The correlation is sharp at multiples of τ and smooth between them.
    offsets = np.round(np.geomspace(1, factor, 12))
    places = np.arange(3 * order + 1)[:, None] * factor + np.concatenate(
        [-offsets, [0], offsets, np.arange(8) * factor // 8]
    )
    lags = np.unique(np.clip(places // stride, 0, last))
    model = from_segments([1.0], [alpha], [], 0.5 if alpha >= 1 else None)
    covariance = model.covariance(lags * stride, factor, order)
    weighted = (1 - lags / terms) * (covariance / covariance[0]) ** 2
    return float(terms / (np.sum(np.diff(lags) * (weighted[1:] + weighted[:-1])) + weighted[-1]))


def _lag_one_alpha(samples: Array, order: int) -> float:
    """The α of phase samples, by Riley and Greenhall's method: difference until the lag-1 autocorrelation is small."""
    x = np.linspace(-1, 1, samples.size)
    samples = samples - np.polynomial.Polynomial.fit(x, samples, 2)(x)
    for differences in range(order + 1):
        samples = samples - samples.mean()
        correlation = samples[1:] @ samples[:-1] / (samples @ samples or 1)
        delta = correlation / (1 + correlation)
        if delta < 0.25 or differences == order:
            break
        samples = np.diff(samples)
    return float(2 - 2 * (delta + differences))


def noise_types(phase: Array, factors: Array, deviation: Array, order: int) -> Array:
    """The whole α of each row, from a phase without gaps.

    Where too few samples are τ apart, the slope around the row decides. It is believed to be phase noise, whose error
    bars are small, only as long as the rows before it were, and τ fits several times into the record.
    """
    mu = 2 * np.gradient(np.log(deviation), np.log(factors)) if factors.size > 1 else np.full(1, -1.0)
    types: list[float] = []
    for factor, slope in zip(factors.astype(int), mu, strict=True):
        samples = phase[::factor][:_MOST_FOR_LAG_ONE]
        if samples.size >= _FEWEST_FOR_LAG_ONE:
            alpha = round(_lag_one_alpha(samples, order))
            # Among samples far apart, an outlier passes for phase noise, and flicker phase noise for white.
            if types and slope > _PHASE_NOISE_SLOPE:
                alpha = min(alpha, 0)
            elif types and types[-1] == 1:
                alpha = min(alpha, 1)
        else:
            may_be_phase_noise = bool(types) and types[-1] > 0 and samples.size > _FEWEST_FOR_PHASE_NOISE
            alpha = min(round(-slope - 1), 1 if may_be_phase_noise else 0)
        types.append(min(max(alpha, 2 - 2 * order), 2))
    return np.array(types, dtype=float)


def freedom_of_rows(types: Array, factors: Array, terms: NDArray[np.int_], order: int, overlapping: bool) -> Array:
    """Each row's degrees of freedom. With overlap they are slow but smooth, so close rows are interpolated."""
    strides = np.ones(factors.size) if overlapping else factors
    freedom = np.empty(factors.size)
    cells = np.floor(_COMPUTED_PER_OCTAVE * np.log2([factors, terms]))
    for alpha in np.unique(types):
        rows = np.flatnonzero(types == alpha)
        starts_a_cell = np.diff(cells[:, rows], prepend=-1).any(axis=0)
        computed = np.union1d(rows[starts_a_cell], rows[-1:]) if overlapping else rows
        values = [degrees_of_freedom(alpha, int(factors[i]), int(terms[i]), order, int(strides[i])) for i in computed]
        freedom[rows] = np.exp(np.interp(np.log(factors[rows]), np.log(factors[computed]), np.log(values)))
    return freedom


def smoothed_freedom(alpha: float, factor: float, terms: int, kind: str, overlapping: bool) -> float:
    """The same for an estimator that averages, from Var σ² = (1/T) ∫ S²H² df with H its squared response."""
    f = np.geomspace(0.1 / (terms + factor), 0.5, _FREEDOM_NODES)
    power = f**alpha * Transform(kernel_of(kind), np.array([factor]), np.zeros(1)).at(f)[0]
    widths = np.gradient(f)
    span = terms if overlapping else terms * factor
    freedom = 2 * span * (power @ widths) ** 2 / (power**2 @ widths)
    return float(min(terms, np.hypot(1, freedom)))
