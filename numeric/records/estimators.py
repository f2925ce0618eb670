"""Estimators for a record: the deviation with its error bars, the Welch spectrum, and the largest step in it."""

from collections.abc import Callable
from functools import lru_cache
from math import comb
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from analytic.errors import Code, InputError, warn
from analytic.paper.kinds import kernel_of

from .. import checks
from ..bridge.mellin import J_inf
from ..checks import Array
from ..integrals.kernels import Transform
from ..integrals.pieces import ArrayFunction
from ..integrals.spectra import from_segments

_LONGEST_BRIDGE = 1e-3  # of the record; after a longer gap the sensor may have been disturbed
_SHORT_GAP = 10  # samples, which are never too many for a short record
_BRIDGED_SHARE = 0.25  # of τ, the longest gap that a window's other samples can stand in for
_TRIAL_GAPS, _GOLDEN_RATIO = 2000, 1.6180339887  # whose multiples keep time with no tone


def _steps(phase: Array, breaks: Array, m: int, order: int) -> Array:
    """Differences over m samples. `breaks` are the steps whose change of phase is unknown."""
    samples = phase
    for _ in range(order):
        samples = samples[m:] - samples[:-m]
    if breaks.size:
        passed = np.concatenate([[0], np.cumsum(np.bincount(breaks.astype(int), minlength=phase.size))])
        samples[passed[order * m : phase.size] != passed[: samples.size]] = np.nan
    return samples


def _window_sums(values: Array, m: int) -> tuple[Array, Array]:
    """Σ v[i + k] and Σ k·v[i + k] over k < m, for each i. Sums restart every m values, so that no digit is lost."""
    is_missing = np.isnan(values)
    blocks = np.zeros((values.size // m + 2, m))
    blocks.ravel()[: values.size] = np.where(is_missing, 0, values)
    k = np.arange(m)
    before, moment_before = (np.cumsum(x, axis=1) - x for x in (blocks, k * blocks))
    rest = blocks.sum(axis=1, keepdims=True) - before
    moment_of_rest = (k * blocks).sum(axis=1, keepdims=True) - moment_before
    count = values.size - m + 1
    sums = (rest[:-1] + before[1:]).ravel()[:count]
    moments = (moment_of_rest[:-1] - k * rest[:-1] + moment_before[1:] + (m - k) * before[1:]).ravel()[:count]
    missed = np.concatenate([[0], np.cumsum(is_missing)])
    sums[missed[m:] != missed[:count]] = np.nan
    return sums, moments


def _plain(order: int) -> Callable[[Array, Array, int], Array]:
    def terms(phase: Array, breaks: Array, m: int) -> Array:
        steps = _steps(phase, breaks, m, order)
        steps /= np.sqrt(comb(2 * order - 2, order - 1))
        return steps

    return terms


def _modified(phase: Array, breaks: Array, m: int) -> Array:
    return _window_sums(_steps(phase, breaks, m, 2), m)[0] / (m * np.sqrt(2))


def _parabolic(phase: Array, breaks: Array, m: int) -> Array:
    """As Vernotte, Chen and Rubiola (2021) define it: with N − 2m terms, and at m = 1 the Allan variance."""
    if m == 1:
        return _plain(2)(phase, breaks, m)
    steps = _steps(phase, breaks, m, 1)
    offset = 0.0 if np.isnan(steps).all() else np.nanmean(steps)  # which the weights cancel
    sums, moments = _window_sums(steps - offset, m)
    return (np.sqrt(72) / m**2 * ((m - 1) / 2 * sums - moments))[:-1]


class Estimator(NamedTuple):
    terms: Callable[[Array, Array, int], Array]
    """Takes the phase, its breaks and m. The mean square of its result is τ²σ²."""
    span: int
    """Of one term, in units of τ."""
    order: int
    """That of the differences of the phase in it."""
    is_plain: bool = False
    """Whether a term is one such difference."""


ESTIMATORS = {
    "adev": Estimator(_plain(2), 2, 2, is_plain=True),
    "hdev": Estimator(_plain(3), 3, 3, is_plain=True),
    "mdev": Estimator(_modified, 3, 2),
    "pdev": Estimator(_parabolic, 2, 2),
}


def _rate_around(phase: Array, steps: Array, at: NDArray[np.intp], m: int) -> Array:
    """The mean of the known changes of phase among the m steps around each of `at`. The `steps` are unknown."""
    first, last = np.maximum(at - m // 2, 0), np.minimum(at + m // 2 + 1, phase.size - 1)
    known = last - first - (np.searchsorted(steps, last) - np.searchsorted(steps, first))
    return (phase[last] - phase[first]) / np.maximum(known, 1)  # the phase stands still over a break


def bridged(phase: Array, breaks: Array, m: int) -> tuple[Array, Array, float]:
    """The phase with each short gap in its rate filled by the mean of the m samples around, and the breaks left.

    Each filling leaves a step in the phase. The last result is the mean square of all those steps, per sample. It is
    measured by filling gaps of the same lengths in the parts of the record that are known.
    """
    steps = breaks.astype(int)
    run = np.cumsum(np.diff(steps, prepend=-2) > 1) - 1
    lengths = np.bincount(run)
    longest = min(_BRIDGED_SHARE * m, max(_SHORT_GAP, _LONGEST_BRIDGE * phase.size))
    is_short = lengths[run] <= longest
    filling = np.zeros(phase.size)
    filling[steps[is_short] + 1] = _rate_around(phase, steps, steps[is_short], m)
    mean_square = 0.0
    for length, count in zip(*np.unique(lengths[lengths <= longest], return_counts=True), strict=True):
        starts = (np.arange(_TRIAL_GAPS) * _GOLDEN_RATIO % 1 * (phase.size - length)).astype(int)
        starts = starts[np.searchsorted(steps, starts) == np.searchsorted(steps, starts + length)]
        errors = phase[starts + length] - phase[starts] - length * _rate_around(phase, steps, starts + length // 2, m)
        mean_square += count * np.nansum(errors**2) / max(starts.size, 1) / phase.size
    return phase + np.cumsum(filling), breaks[~is_short], mean_square


MIN_SAMPLES = 8
_FEWEST_FOR_LAG_ONE, _MOST_FOR_LAG_ONE = 30, 20_000
_FEWEST_FOR_PHASE_NOISE = 8
_PHASE_NOISE_SLOPE = -1.4
_COMPUTED_PER_OCTAVE = 6
_FREEDOM_NODES = 2000
_MOST_ADDED = 0.1  # of a variance, by bridging gaps


def phase_of(frequency: Array, tau0: float) -> Array:
    """The phase of a frequency record, without the mean frequency, which would only cost digits."""
    return np.concatenate([[0], np.nancumsum(frequency - np.nanmean(frequency))]) * tau0


def octaves(samples: int, span: int) -> Array:
    """Averaging factors 1, 2, 4, … while the record holds at least two whole differences."""
    return 2.0 ** np.arange(max(2, int(np.log2((samples - 1) / (span + 1))) + 1))


def longest_unbroken(phase: Array, breaks: Array) -> Array:
    """The longest part of a record that has no gap."""
    cuts = np.union1d(breaks, np.flatnonzero(np.isnan(np.diff(phase)))).astype(int)
    edges = np.concatenate([[0], cuts + 1, [phase.size]])
    longest = int(np.argmax(np.diff(edges)))
    return phase[edges[longest] : edges[longest + 1]]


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


def _noise_types(phase: Array, factors: Array, deviation: Array, order: int) -> Array:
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


def _freedom_of_rows(types: Array, factors: Array, terms: NDArray[np.int_], order: int, overlapping: bool) -> Array:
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


def _smoothed_freedom(alpha: float, factor: float, terms: int, kind: str, overlapping: bool) -> float:
    """The same for an estimator that averages, from Var σ² = (1/T) ∫ S²H² df with H its squared response."""
    f = np.geomspace(0.1 / (terms + factor), 0.5, _FREEDOM_NODES)
    power = f**alpha * Transform(kernel_of(kind), np.array([factor]), np.zeros(1)).at(f)[0]
    widths = np.gradient(f)
    span = terms if overlapping else terms * factor
    freedom = 2 * span * (power @ widths) ** 2 / (power**2 @ widths)
    return float(min(terms, np.hypot(1, freedom)))


def _squares(estimator: Estimator, phase: Array, breaks: Array, m: int, overlapping: bool) -> tuple[float, int]:
    """The sum of the squared terms that no gap spoils, and their number."""
    if estimator.is_plain and not overlapping and not breaks.size:
        differences = estimator.terms(phase[::m], breaks, 1)
    else:
        differences = estimator.terms(phase, breaks, m)[:: 1 if overlapping else m]
    differences = differences[~np.isnan(differences)] if np.isnan(differences.sum()) else differences
    return float(differences @ differences), differences.size


def measure(
    phase: Array, breaks: Array, tau0: float, factors: Array | None, kind: str, overlapping: bool, bridge: bool = False
) -> tuple[Array, Array, Array]:
    """τ, the deviation and its one-sigma error, at these whole multiples of `tau0` or by octave."""
    estimator = ESTIMATORS[kind]
    whole = octaves(phase.size, estimator.span) if factors is None else factors
    tau, longest = whole * tau0, (phase.size - 1) // estimator.span
    checks.refuse_first(whole > longest, tau, "tau", f"at most {longest * tau0:g} s for this record")
    squares: Array = np.empty(tau.size)
    terms, unbridged = np.empty(tau.size, dtype=int), []
    for row, m in enumerate(whole.astype(int)):
        filled, left, steps = bridged(phase, breaks, m) if bridge and breaks.size else (phase, breaks, 0.0)
        squares[row], terms[row] = _squares(estimator, filled, left, m, overlapping)
        # The steps that bridging leaves are white frequency noise, whose τ²σ² is 4 J∞(−1)/π times m steps.
        if steps and terms[row] * 4 / np.pi * J_inf(-1, kind) * m * steps > _MOST_ADDED * squares[row]:
            squares[row], terms[row] = _squares(estimator, phase, breaks, m, overlapping)
            unbridged.append(tau[row])
    if unbridged:
        warn(
            f"Bridging would add over {100 * _MOST_ADDED:g} % to the variance from τ = {unbridged[0]:g} to "
            f"{unbridged[-1]:g} s, as it does under phase noise or a tone. There the gaps are skipped instead.",
            Code.IGNORED,
        )
    if factors is None and terms.any():
        tau, whole, squares, terms = tau[terms > 0], whole[terms > 0], squares[terms > 0], terms[terms > 0]
    checks.refuse_first(terms == 0, tau, "tau", "short enough for a difference to fit between the gaps")
    deviation = np.sqrt(squares / terms) / tau
    if not deviation.all():
        raise InputError(f"the record holds no noise: its deviation is zero at τ = {tau[deviation == 0][0]:g} s")
    types = _noise_types(longest_unbroken(phase, breaks), whole, deviation, estimator.order)
    if estimator.is_plain:
        freedom = _freedom_of_rows(types, whole, terms, estimator.order, overlapping)
    else:
        freedom = np.array(
            [_smoothed_freedom(*row, kind, overlapping) for row in zip(types, whole, terms, strict=True)]
        )
    return tau, deviation, deviation / np.sqrt(2 * freedom)


def welch(phase: Array, tau0: float) -> tuple[Array, Array]:
    """(2πf)² times the spectrum of the sampled phase, from Welch segments a quarter of the record long."""
    from scipy import signal

    frequency = np.diff(phase) / tau0
    f, density = signal.welch(frequency, 1 / tau0, nperseg=max(4, frequency.size // 4))
    return f[1:-1], density[1:-1] / np.sinc(f[1:-1] * tau0) ** 2


def band_means(f: Array, values: Array, per_octave: int) -> tuple[Array, Array]:
    """The means of f and of `values` over bands of equal width in ln f."""
    band = np.unique(np.floor(np.log2(f / f[0]) * per_octave + 1e-9), return_inverse=True)[1]
    return np.bincount(band, f) / np.bincount(band), np.bincount(band, values) / np.bincount(band)


_IMAGES = 8
_POINTS = 48


def as_sampled(density: ArrayFunction, f: Array, tau0: float, f_high: float | None) -> Array:
    """(2πf)² times the spectrum of the phase sampled every `tau0`, at frequencies up to Nyquist."""
    rate, coarse = 1 / tau0, np.linspace(1e-6, 1 - 1e-6, _POINTS) * 0.5 / tau0
    centres = np.arange(1, _IMAGES + 1)[:, None] * rate
    images = np.concatenate([centres - coarse, centres + coarse])
    folded = np.sum(density(images) / images**2, axis=0)
    # The further images spread their power evenly.
    start = (_IMAGES + 0.5) * rate
    middle = max(start, f_high or 0)
    edges = np.union1d(np.geomspace(start, middle, 4 * _POINTS), np.geomspace(middle, 1e4 * middle, _POINTS))
    far = np.sqrt(edges[1:] * edges[:-1])
    folded += 2 * tau0 * np.sum(density(far) / far**2 * np.diff(edges))
    return density(f) + f**2 * np.interp(f, coarse, folded)


_OUTSTANDING = 9.0  # in standard deviations; Gaussian noise stays under 6.5 in the longest record
_FEWEST_MEANS, _ENOUGH = 48, 20_000  # for a median
_MEDIAN_SIZE = 0.6745  # of a standard normal variable
_ROUNDING = 1e-7


class Disturbance(NamedTuple):
    time: float
    """In seconds from the first sample."""
    tau: float
    factor: float
    """By which the deviation at `tau` exceeds that of the rest of the record."""


def largest_disturbance(rate: Array, tau0: float) -> Disturbance | None:
    """The one that raises the deviation most, if any stands out. A missing sample is NaN."""
    found, clearest, time = None, 0.0, 0.0
    sums, counts, tau = np.nan_to_num(rate), (~np.isnan(rate)).astype(float), tau0
    while sums.size >= _FEWEST_MEANS:
        is_full = counts > tau / tau0 / 2
        places = np.flatnonzero(is_full[1:] & is_full[:-1])
        if places.size >= _FEWEST_MEANS - 1:
            changes = np.diff(sums / np.maximum(counts, 1))[places]
            some = slice(None, None, 1 + changes.size // _ENOUGH // 2 * 2)
            sizes = np.abs(changes - np.median(changes[some]))
            usual, overall = np.median(sizes[some]) / _MEDIAN_SIZE, np.sqrt(np.mean(sizes**2))
            # Coarse readings often do not change at all, and then say nothing of the noise.
            if usual > _ROUNDING * overall and (sigmas := sizes.max() / usual) > _OUTSTANDING:
                if sigmas / np.sqrt(tau) > clearest:  # the shortest τ that shows it well places it best
                    clearest, time = sigmas / np.sqrt(tau), float((places[np.argmax(sizes)] + 1) * tau)
                if found is None or overall / usual > found.factor:
                    found = Disturbance(0.0, tau, float(overall / usual))
        pairs = sums.size // 2 * 2
        sums, counts, tau = sums[:pairs:2] + sums[1:pairs:2], counts[:pairs:2] + counts[1:pairs:2], 2 * tau
    return None if found is None else found._replace(time=time)
