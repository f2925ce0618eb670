"""The weights of a deviation that is measured on one log, whose readings are τ₀ apart.

Each row is the window W of one reading, times a digital filter H of the readings: σ² = ∫ S_y W H df. H is periodic, so
each half period of the spectrum folds onto the first.
"""

from dataclasses import dataclass

import numpy as np

from analytic.paper.kernels import COUNTERS, SAMPLING_FACTOR, Kernel
from analytic.symbols import z as Z

from ..bridge.on_arrays import plain_function
from ..checks import Array
from . import panels
from .kernels import Transform, values
from .pieces import ArrayFunction

_IMAGES = 16  # half periods that are folded one by one, at each end of the spectrum
_IMAGES_WITH_BEATS = 128  # the same where the window is out of step with the readings, for six digits
_BEATS = 1000  # periods of the slowest beat, after which only the steady terms are left
_IN_STEP = 1e-9


@dataclass(frozen=True)
class Window:
    """A reading every `tau0` seconds, by a `counter` whose window has the full width `gate`."""

    tau0: float
    gate: float
    counter: str = "pi"

    @property
    def kernel(self) -> Kernel:
        """W, in z = πf·gate. Its range of α at high f is that of every row."""
        return COUNTERS[self.counter]

    def scaled(self, unit: float) -> "Window":
        return Window(self.tau0 / unit, self.gate / unit, self.counter)

    def _of_reading(self, f: Array) -> Array:
        return values(self.kernel, np.pi * self.gate * f)

    def _to_filter(self, kernel: Kernel, f: Array) -> Array:
        """H over the kernel's own weight: each mean over τ becomes a mean of readings."""
        return plain_function(SAMPLING_FACTOR, Z)(np.pi * self.tau0 * f) ** (-kernel.mean.power // 2)

    def factor(self, kernel: Kernel, f: Array) -> Array:
        """W·H over the kernel's own weight."""
        return self._to_filter(kernel, f) * self._of_reading(f)

    def _waves(self) -> list[tuple[float, int, float]]:
        """W = Σ level · f^power · (cos 2πft − 1), with each t as whole steps and the delay that is left."""
        waves = []
        for c, power, k in (harmonic for harmonic in self.kernel.harmonics if harmonic.k):
            delay = float(k) * self.gate / 2
            beat = delay - round(delay / self.tau0) * self.tau0
            beat = beat if abs(beat) > _IN_STEP * self.tau0 else 0.0
            waves.append((float(c) * (np.pi * self.gate) ** power, round(delay / self.tau0), beat))
        return waves

    def reach(self, transform: Transform) -> float:
        """The frequency beyond which `tail` holds: a whole number of periods of H."""
        beats = [_BEATS / abs(beat) for *_, beat in self._waves() if beat]
        lowest = max(4 * (_IMAGES_WITH_BEATS if beats else _IMAGES) / self.tau0, transform.reach(0)[1], *beats)
        return float(np.ceil(lowest * self.tau0) / self.tau0)

    def _base_band(self, transform: Transform, edges: Array) -> tuple[Array, Array]:
        """Nodes up to the Nyquist frequency, on panels that end at each folded edge, and their weights under H."""
        nyquist = 0.5 / self.tau0
        if edges[-1] > nyquist * (1 + 1e-12):
            folded = np.abs(edges - 2 * nyquist * np.round(edges / (2 * nyquist)))
            edges = panels.subdivide(panels.clip(np.unique(folded), min(edges[0], transform.reach(0)[0]), nyquist))
        f, matrix = transform.weights(edges)
        return f, matrix * self._to_filter(transform.kernel, f)

    def _far_terms(self, f: Array, matrix: Array) -> list[tuple[Array, float]]:
        """Far out, W·H is f^power · Σ level · cos(2πf·beat): each wave of W meets the nearest harmonic of H."""
        mean = matrix.sum(axis=1) * 2 * self.tau0
        terms: list[tuple[Array, float]] = []
        for level, steps, beat in self._waves():
            in_step = -2 * level * (matrix @ np.sin(np.pi * f * steps * self.tau0) ** 2) * 2 * self.tau0
            terms += [(level * mean + in_step, beat), (-level * mean, 0.0)] if beat else [(in_step, 0.0)]
        return terms

    def tail(self, transform: Transform, edge: float) -> tuple[Array, int]:
        """For S_y = (f/edge)^α above `edge`, the result is these weights over (the limit of α, less α)."""
        base = self._base_band(transform, np.array([transform.reach(0)[0], edge]))
        steady = np.sum([level for level, beat in self._far_terms(*base) if not beat], axis=0)
        return steady * edge ** (self.kernel.mean.power + 1), self.kernel.alpha_range[1]

    def weights(self, transform: Transform, edges: Array, roughly: bool = False) -> tuple[Array, Array]:
        """Like `Transform.weights`. `roughly` is good to 1e-3, with fewer nodes."""
        nyquist = 0.5 / self.tau0
        ends = _IMAGES_WITH_BEATS if any(beat for *_, beat in self._waves()) and not roughly else _IMAGES
        count = int(np.ceil(edges[-1] / nyquist * (1 - 1e-12)))
        images = np.arange(count) if count <= 2 * ends else np.r_[:ends, count - _IMAGES : count]
        f, matrix = self._base_band(transform, edges)
        found = []
        for image in images:
            source = image * nyquist + f if image % 2 == 0 else (image + 1) * nyquist - f
            inside = (source > edges[0]) & (source < edges[-1])
            found.append((source[inside], matrix[:, inside] * self._of_reading(source[inside])))
        if count > images.size and max(edges[0], ends * nyquist) < (count - _IMAGES) * nyquist:
            between = panels.clip(edges, max(edges[0], ends * nyquist), (count - _IMAGES) * nyquist)
            source, half = panels.nodes(between[:-1], between[1:])
            envelope, far = half[:, None] * source**self.kernel.mean.power, np.zeros((len(matrix), source.size))
            for level, beat in self._far_terms(f, matrix):
                rule = panels.wave_weights(2 * np.pi * beat * (between[:-1] + half), 2 * np.pi * beat * half)
                far += np.outer(level, rule * envelope)
            found.append((source.ravel(), far))
        return np.concatenate([source for source, _ in found]), np.hstack([weight for _, weight in found])

    def folded(self, density: ArrayFunction, f: Array) -> Array:
        """The spectrum of the readings in the base band, to a few percent, over the window of a plain mean."""
        centres = np.arange(1, min(200, round(_IMAGES * max(1, self.tau0 / self.gate))))[:, None] / self.tau0
        images = np.concatenate([[f], centres - f, centres + f])
        return np.sum(density(images) * self._of_reading(images), axis=0) / np.sinc(f * self.tau0) ** 2
