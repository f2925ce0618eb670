"""Noise series with a given spectrum: Timmer–König synthesis without its two biases.

The mean frequency over each step is synthesised, and summed for the phase. Its spectrum has three ranges:

- Above the Nyquist frequency, power is folded onto the FFT's bins, as sampling does.
- The bins of an FFT twice as long as the series take the middle, so that nothing wraps around.
- The lowest bins give way to closely spaced tones, and the frequencies below those to a random polynomial.

The polynomial's offset has a variance that goes as 1/(α + 1), and its drift as 1/(α + 3). Each is huge just above the
slope at which it becomes infinite, and then depends on extrapolation alone. So a piece of the spectrum gives an offset
only if its low slope is at least −1/2. Its drift counts towards the Allan variance, so that fades out from α = −2.75
to −3. What is not drawn starts from zero.
"""

from collections import defaultdict
from collections.abc import Callable, Iterable
from dataclasses import replace
from math import factorial

import numpy as np
from numpy.typing import NDArray

from analytic.doubts import warn
from analytic.errors import InputError, choice, excerpt
from analytic.notes import Code
from analytic.paper.kernels import difference_kernel

from .. import checks
from ..checks import Array
from ..integrals.kernels import Transform
from ..integrals.model import Model, check_high_end, stationary_order
from ..integrals.pieces import Piece, PowerLaws, Wave, masses

MAX_SAMPLES = 50_000_000
_LOW_BINS = 16
_TONE_EDGES = np.union1d(np.geomspace(1 / 64, 2.5, 54), np.arange(2.75, _LOW_BINS + 0.6, 0.25))  # in bins
_DEGREE = 3
_ALIAS_CELLS = 512
_ALIAS_IMAGES, _WAVE_IMAGES = 16, 1e9  # a wave has no formula for its tail, and is integrated far out
_LONGEST_FACTORED = 256  # samples in a series that is drawn from its covariance, where very many are wanted
_BYTES_PER_SAMPLE = 70
_CHUNK = 1 << 16


def generator(seed: int | np.random.Generator | None) -> np.random.Generator:
    try:
        return np.random.default_rng(seed)
    except (TypeError, ValueError):
        raise InputError(f"seed must be a whole number from 0 up, or a NumPy Generator, not {excerpt(seed)}") from None


def _masses(piece: Piece, mesh: Array, cuts: Array) -> tuple[Array, Array]:
    """Nodes, and the power that each stands for, on panels that straddle none of the `cuts`."""
    edges = np.union1d(mesh, cuts)
    edges = edges[(edges >= max(mesh[0], cuts[0])) & (edges <= min(mesh[-1], cuts[-1]))]
    return masses(piece, edges)


def _drawn_shares(low_slope: float) -> Array:
    """For the offset, the drift and each higher derivative of y, the share of its variance that is drawn."""
    convergence = low_slope + 2 * np.arange(_DEGREE + 1) + 1  # the variance goes as its inverse
    return np.append(convergence[0] >= 1 / 2, np.clip(4 * convergence[1:], 0, 1) ** 2)


class Synthesiser:
    """The set-up for series of `n` samples `dt` apart, which any number of realisations share."""

    def __init__(self, model: Model, n: int, dt: float) -> None:
        from scipy.fft import next_fast_len

        self.n, self.dt = n, dt
        self.bins = next_fast_len(max(n, 512), real=True)
        self.step = 0.5 / (self.bins * dt)
        for piece in model.pieces:
            check_high_end(piece, difference_kernel(1))
        slopes = [0.0 if isinstance(piece, Wave) else piece.low_slope for piece in model.pieces]
        order = stationary_order(min(slopes, default=0))
        if order > _DEGREE + 1:
            raise InputError(f"a simulation needs α > {-2 * _DEGREE - 1} at low frequencies, not {min(slopes):g}")
        power = np.zeros(self.bins + 1)
        aliased: dict[float, Array] = defaultdict(lambda: np.zeros(_ALIAS_CELLS, dtype=complex))
        self.moments = np.zeros(_DEGREE + 1)
        tones, from_zero = np.zeros((2, _TONE_EDGES.size - 1)), np.zeros((_DEGREE + 1, _TONE_EDGES.size - 1))
        importance = Transform(difference_kernel(max(2, order)), np.array([dt, self.bins * dt]), np.zeros(2))
        for piece, slope in zip(model.pieces, slopes, strict=True):
            if isinstance(piece, Wave) and piece.delay * self.step > 0.5:
                continue  # an echo that comes after the series has ended, and that the bins could not resolve
            reach = (_WAVE_IMAGES if isinstance(piece, Wave) else _ALIAS_IMAGES) / (2 * dt)
            mesh = piece.mesh(self.step * _TONE_EDGES[0], reach, importance.envelope)
            self._add_bins(piece, mesh, power)
            for delay, cells in self._aliased(piece, mesh):
                aliased[delay] += cells
            own_tones, drawn = self._tones(piece, mesh), _drawn_shares(slope)
            tones += own_tones
            from_zero += np.outer(1 - drawn, own_tones[0])
            self.moments += np.multiply(drawn, self._slowest_moments(piece, mesh, drawn > 0))
        for start in range(1, self.bins + 1, _CHUNK):
            index = np.arange(start, min(start + _CHUNK, self.bins + 1))
            cell, folded = (index - 1) * _ALIAS_CELLS // self.bins, np.zeros(index.size)
            for delay, cells in aliased.items():
                ripple = cells[cell] * np.exp(2j * np.pi * delay * self.step * index) if delay else cells.real[cell]
                folded += ripple.real * (_ALIAS_CELLS / self.bins)
            total = power[start : start + _CHUNK] / (index * self.step) ** 2 + folded
            power[start : start + _CHUNK] = total * (np.sin(np.pi / 2 / self.bins * index) / (np.pi * dt)) ** 2
        self.step_noise = float(np.sqrt(max(0, power[self.bins // 2 :].sum())))
        self.amplitude = np.sqrt(np.maximum(power, 0, out=power), out=power)
        self.amplitude[:-1] /= 2
        self.amplitude[-1] /= np.sqrt(2)  # the last bin is real and half as wide

        has_power = (tones > 0).all(axis=0)
        tones = tones[:, has_power]
        self.random_tones = tones.shape[1]
        # Each tone is the sum of a part that must start from zero and a part that need not. Given the tone, the first
        # is this share of it, plus a random amount that joins the polynomial.
        self.shares = np.clip(from_zero[:, has_power] / tones[0], 0, 1)
        squared_steps = (2 * np.pi * dt) ** 2 * tones[1] / tones[0]
        self.moments += (self.shares * (1 - self.shares) * squared_steps ** np.arange(_DEGREE + 1)[:, None]) @ tones[0]
        self.tone_f = np.append(np.sqrt(tones[1] / tones[0]), model.lines[:, 0])
        self.tone_size = np.sqrt(np.append(tones[0], 2 * model.lines[:, 1])) * np.sinc(self.tone_f * dt)
        self.block = int(np.sqrt(n)) + 1
        omega = 2 * np.pi * dt * self.tone_f
        self.block_starts = np.exp(1j * np.outer(np.arange(0, n, self.block), omega))
        self.within_block = np.exp(-1j * np.outer(np.arange(self.block), omega)).view(float).T

    def _add_bins(self, piece: Piece, mesh: Array, power: Array) -> None:
        """The power in each bin: from its centre, or by quadrature near the edge of a panel."""
        near = np.round(np.minimum(mesh / self.step, self.bins + 3))[:, None] + np.arange(-2, 3)
        rough = np.unique(near[(near > _LOW_BINS) & (near < self.bins)]).astype(int)
        before = power[rough]
        first = max(_LOW_BINS + 1, int(min(piece.low / self.step, self.bins)) + 1)
        last = int(min(self.bins, piece.high / self.step * (1 + 1e-12)))
        for start in range(first, last + 1, _CHUNK):
            stop = min(start + _CHUNK, last + 1)
            power[start:stop] += piece.density(np.arange(start, stop) * self.step) * self.step
        if rough.size:
            f, mass = _masses(piece, mesh, np.union1d(rough - 0.5, rough + 0.5) * self.step)
            index = np.round(f.mean(axis=1) / self.step).astype(int)
            inside = np.isin(index, rough)
            slot = np.searchsorted(rough, index[inside])
            power[rough] = before + np.bincount(slot, mass.sum(axis=1)[inside], rough.size)

    def _aliased(self, piece: Piece, mesh: Array) -> list[tuple[float, Array]]:
        """∫ S_y/f² df above the Nyquist frequency, by the cell of the base band that it folds onto.

        The ripple of a delay is finer than the cells. So each comes with a delay, and is the amplitude of that ripple.
        """
        wave, nyquist = piece if isinstance(piece, Wave) else Wave(piece, 0.0, 0.0), 0.5 / self.dt
        cuts = np.append(nyquist * np.arange(_ALIAS_CELLS, _ALIAS_CELLS * _ALIAS_IMAGES + 1) / _ALIAS_CELLS, np.inf)
        f, mass = _masses(wave.amplitude, mesh, cuts)
        narrow = f[:, -1] - f[:, 0] < nyquist / 8
        centre = np.round(f[narrow].ravel() * self.dt) / self.dt
        offset = f[narrow].ravel() - centre
        amplitude = (mass / f**2)[narrow].ravel() * np.exp(
            1j * np.sign(offset) * (2 * np.pi * wave.delay * centre + wave.phase)
        )
        cell = np.minimum((np.abs(offset) / nyquist * _ALIAS_CELLS).astype(int), _ALIAS_CELLS - 1)
        near = np.bincount(cell, amplitude.real, _ALIAS_CELLS) + 1j * np.bincount(cell, amplitude.imag, _ALIAS_CELLS)

        # Wide panels spread evenly. Of a delay, the whole steps stay as a ripple, and the rest averages out.
        whole = round(wave.delay / self.dt) * self.dt
        beat = replace(wave, delay=wave.delay - whole) if wave.delay else piece
        spread = (_masses(beat, mesh, cuts)[1] / f**2)[~narrow].sum()
        if isinstance(piece, PowerLaws) and piece.high == np.inf:
            spread += piece.density(mesh[-1:])[0] / (mesh[-1] * (1 - piece.alpha[-1]))
        return [(wave.delay, near), (whole, np.full(_ALIAS_CELLS, spread / _ALIAS_CELLS))]

    def _tones(self, piece: Piece, mesh: Array) -> Array:
        """The power of each tone, and that times its squared frequency."""
        f, mass = (array.ravel() for array in _masses(piece, mesh, _TONE_EDGES * self.step))
        cell = np.clip(np.searchsorted(_TONE_EDGES * self.step, f) - 1, 0, _TONE_EDGES.size - 2)
        return np.array([np.bincount(cell, weight, _TONE_EDGES.size - 1) for weight in (mass, mass * f**2)])

    def _slowest_moments(self, piece: Piece, mesh: Array, is_drawn: NDArray[np.bool_]) -> Array:
        """The variance of each derivative of y, per step, below the tones. It is zero unless it `is_drawn`."""
        f, mass = _masses(piece, mesh, np.array([0, _TONE_EDGES[0] * self.step]))
        moments = np.zeros(_DEGREE + 1)
        for j in np.flatnonzero(is_drawn):
            moments[j] = np.sum(mass * (2 * np.pi * self.dt * f) ** (2 * j))
            if isinstance(piece, PowerLaws) and piece.low == 0:
                tail = piece.density(mesh[:1])[0] * mesh[0] / (piece.alpha[0] + 2 * j + 1)
                moments[j] += tail * (2 * np.pi * self.dt * mesh[0]) ** (2 * j)
        return moments

    def frequency(self, rng: np.random.Generator, drift: float) -> Array:
        """One realisation of the mean fractional frequency over each step."""
        return self._from_normals(rng.standard_normal, drift)

    @property
    def normals(self) -> int:
        """How many a realisation takes."""
        return 2 * self.bins + 2 + 2 * self.tone_f.size + _DEGREE + 1

    def many(self, rng: np.random.Generator, drift: float, count: int) -> Array:
        """Short realisations as rows. Without its lines one is linear in its normals, so n of those give the same."""

        def response(normals: Array) -> Array:
            parts = iter(np.split(normals, [2 * self.bins + 2, self.normals - _DEGREE - 1]))
            return self._from_normals(lambda _: next(parts).copy(), 0.0, with_lines=False)

        factor = np.linalg.qr(np.array([response(unit) for unit in np.eye(self.normals)]), mode="r")
        steps = np.arange(self.n)
        series = rng.standard_normal((count, self.n)) @ factor + drift * self.dt * (steps + 0.5)
        for f, size in zip(self.tone_f[self.random_tones :], self.tone_size[self.random_tones :], strict=True):
            series += size * np.cos(2 * np.pi * (f * self.dt * steps + rng.random((count, 1))))
        return series

    def _from_normals(self, draw: Callable[[int], Array], drift: float, with_lines: bool = True) -> Array:
        from scipy.fft import irfft

        spectrum = draw(2 * self.bins + 2).view(complex)
        spectrum *= self.amplitude
        series = irfft(spectrum, norm="forward", overwrite_x=True)[: self.n].copy()
        del spectrum

        tones = draw(2 * self.tone_f.size).view(complex)
        lines = tones[self.random_tones :]
        tones[self.random_tones :] = lines / np.abs(lines) if with_lines else 0  # a line has a fixed amplitude
        tones *= self.tone_size
        series += ((self.block_starts * tones).view(float) @ self.within_block).ravel()[: self.n]

        derivatives = np.sqrt(np.maximum(self.moments, 0)) * draw(_DEGREE + 1)
        slow = slice(self.random_tones)
        for j, share in enumerate(self.shares):
            derivatives[j] -= np.sum(share * tones[slow] * (2j * np.pi * self.dt * self.tone_f[slow]) ** j).real
        derivatives[:2] += drift * self.dt * np.array([0.5, 1])
        coefficients = [value / factorial(j) for j, value in enumerate(derivatives)][::-1]
        for start in range(0, self.n, _CHUNK):
            piece = series[start : start + _CHUNK]
            piece += np.polyval(coefficients, np.arange(start, start + piece.size, dtype=float))
        return series


def _realisations(
    synthesiser: Synthesiser, rng: np.random.Generator, rows: int, as_phase: bool, drift: float, progress: bool
) -> Array:
    """As rows. A phase is in units of the step."""
    result = np.zeros((rows, synthesiser.n))
    batches: Iterable[int | slice] = range(rows)
    if synthesiser.n <= _LONGEST_FACTORED and rows > 10 * synthesiser.normals:
        batches = [slice(None)]
    elif progress:
        from tqdm import tqdm

        batches = tqdm(batches, "simulating", unit="series", delay=1, disable=None, leave=False)
    for row in batches:
        series = synthesiser.many(rng, drift, rows) if isinstance(row, slice) else synthesiser.frequency(rng, drift)
        if as_phase:
            np.cumsum(series[..., :-1], axis=-1, out=result[row, 1:])
        else:
            result[row] = series
    return result


def simulate(
    model: Model,
    n: int,
    dt: float,
    seed: int | np.random.Generator | None,
    output: str,
    count: int | None,
    drift: float,
    progress: bool,
) -> Array:
    """`n` values of phase or frequency, or `count` rows of them."""
    n, dt = checks.whole(n, "n", 1, MAX_SAMPLES), checks.time(dt, "dt")
    rows = 1 if count is None else checks.whole(count, f"with n = {n}, count", 1, MAX_SAMPLES // n)
    choice(output, "output", ("phase", "frequency"))
    rng = generator(seed)
    try:
        synthesiser = Synthesiser(model, n, dt)
        result = _realisations(synthesiser, rng, rows, output == "phase", drift, progress)
    except MemoryError:
        need = (_BYTES_PER_SAMPLE + 8 * rows) * n / 1e9
        raise InputError(
            f"out of memory: {rows} × {n:,} samples take about {need:.1f} GB. Ask for fewer, or take a longer dt",
            Code.TOO_LARGE,
        ) from None
    largest = max(result.max(), -result.min())
    if not np.isfinite(largest):
        raise InputError("the series is too large for a float; scale the spectrum")
    if np.finfo(float).eps * largest > 0.3 * synthesiser.step_noise > 0:
        warn(
            f"The {output} wanders so far that rounding to float64 hides the noise of single steps. "
            "Use a shorter series, a longer dt, or the frequency.",
            Code.APPROXIMATE,
        )
    result *= dt if output == "phase" else 1
    return result[0] if count is None else result
