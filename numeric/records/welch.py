"""The Welch spectrum of a record, and what a model predicts for it."""

import numpy as np

from ..checks import Array
from ..integrals.pieces import ArrayFunction
from ..measurement import Measurement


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


def _as_sampled(density: ArrayFunction, f: Array, tau0: float, f_high: float | None) -> Array:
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


def as_read(density: ArrayFunction, f: Array, measurement: Measurement, f_high: float | None) -> Array:
    """What `welch` gives on average: the spectrum with all that the readings fold into it."""
    if measurement.has_own_window and measurement.window:
        return measurement.window.folded(density, f)
    return _as_sampled(density, f, measurement.tau0, f_high) if measurement.tau0 else density(f)
