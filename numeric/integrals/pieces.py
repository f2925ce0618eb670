"""The kinds of continuous piece that every spectrum is a sum of: power laws, a smooth band, and either times a wave."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace

import numpy as np

from analytic.errors import InputError

from ..checks import Array
from . import panels

ArrayFunction = Callable[[Array], Array]

SCAN = 1e-40, 1e40
TOLERANCE = 1e-9  # of one panel, relative to the whole integral
_MAX_PANELS = 20_000
_SETTLED = 1e-8


@dataclass(frozen=True)
class PowerLaws:
    """S_y = level · (f/anchor)^α between successive edges. The first may be 0 and the last infinite."""

    edges: Array
    anchor: Array
    level: Array
    alpha: Array
    margin: float = 0.0
    """How far inside the convergence range the end slopes must lie, if they are only estimates."""

    @classmethod
    def single(
        cls, low: float, high: float, anchor: float, level: float, alpha: float, margin: float = 0.0
    ) -> "PowerLaws":
        return cls(np.array([low, high]), np.array([anchor]), np.array([level]), np.array([alpha]), margin)

    @property
    def low(self) -> float:
        return float(self.edges[0])

    @property
    def high(self) -> float:
        return float(self.edges[-1])

    @property
    def low_slope(self) -> float:
        """The least α that it may have towards zero. It is 0 if the piece does not reach there."""
        return float(self.alpha[0] - self.margin) if self.low == 0 else 0.0

    def below(self, f_high: float) -> "PowerLaws":
        count = max(1, np.searchsorted(self.edges[:-1], f_high))
        edges = np.append(self.edges[:count], min(f_high, self.high))
        return PowerLaws(edges, self.anchor[:count], self.level[:count], self.alpha[:count], self.margin)

    def within(self, low: float, high: float) -> "PowerLaws":
        """The part in a band that it overlaps."""
        piece = self.below(high)
        first = int(np.searchsorted(piece.edges[1:-1], low, side="right"))
        edges = np.append(max(low, self.low), piece.edges[first + 1 :])
        return PowerLaws(edges, piece.anchor[first:], piece.level[first:], piece.alpha[first:], self.margin)

    def density(self, f: Array) -> Array:
        """S_y, for f between the first and the last edge."""
        index = np.searchsorted(self.edges[1:-1], f) if self.alpha.size > 1 else 0
        return self.level[index] * (f / self.anchor[index]) ** self.alpha[index]

    def mesh(self, low: float, high: float, envelope: ArrayFunction) -> Array:
        """Panel edges over the whole piece, except that an open end stops at or beyond `low` or `high`."""
        finite = self.edges[(self.edges > 0) & (self.edges < np.inf)]
        edges = self.edges.copy()
        edges[0] = self.low or min(low, float(finite.min(initial=np.inf)) / 2)
        edges[-1] = self.high if self.high < np.inf else max(high, 2 * float(finite.max(initial=0)))
        return panels.subdivide(edges, np.maximum(1, np.abs(self.alpha) / 5))


@dataclass(frozen=True)
class Smooth:
    """S_y = density(f) between two finite frequencies, with any narrow `peaks` and any `kinks`."""

    density: ArrayFunction
    low: float
    high: float
    peaks: Sequence[float] = ()
    kinks: Sequence[float] = ()
    low_slope: float = 0.0
    """The α with which the same function goes on below `low`, in a piece of its own."""

    def within(self, low: float, high: float) -> "Smooth":
        return replace(self, low=max(low, self.low), high=min(high, self.high))

    def mesh(self, low: float, high: float, envelope: ArrayFunction) -> Array:
        """Panel edges, halved until the error is negligible under each row of the `envelope`."""
        offsets = np.outer([-1, 1], 4.0 ** -np.arange(1, 22)).ravel()
        graded = np.union1d(np.outer(self.peaks, 1 + offsets), self.kinks)
        edges = panels.subdivide(panels.clip(graded, self.low, self.high))
        left, right = edges[:-1], edges[1:]
        total, unresolved, worst = np.array(np.finfo(float).tiny), 0.0, self.low
        for _ in range(60):
            f, half = panels.nodes(left, right)
            density, weight = self.density(f), envelope(left + half) * half
            # Finer panels can find far more power, as at a pole. Against the first estimate, all would stay rough.
            total = np.maximum(total, weight @ np.abs(density).mean(axis=1))
            error = weight * np.abs(density @ panels.TO_LEGENDRE[-2:].T).sum(axis=1) / total[:, None]
            rough = (error > TOLERANCE).any(axis=0)
            is_hopeless = edges.size > _MAX_PANELS / (10 if error.sum(axis=1).max() > 0.01 else 1)
            split = rough & (half > 1e-14 * left) & (not is_hopeless)
            if (stuck := error[:, rough & ~split]).size and stuck.sum(axis=1).max() > unresolved:
                unresolved, worst = stuck.sum(axis=1).max(), left[rough & ~split][np.argmax(stuck.max(axis=0))]
            if not split.any():
                break
            middle = (left + half)[split]
            edges = np.union1d(edges, middle)
            left, right = np.append(left[split], middle), np.append(middle, right[split])
        if unresolved > 1e-6:
            raise InputError(
                f"the spectrum cannot be integrated near {worst:.4g} Hz: it has a pole there or oscillates without end"
                + (". A cut-off `f_high` may help" if self.high > SCAN[1] / 10 else "")  # it never becomes a power law
            )
        return edges


@dataclass(frozen=True)
class Wave:
    """S_y = amplitude · cos(2πf·delay + phase). Its oscillation goes into the weights, so no panel has to follow it."""

    amplitude: PowerLaws | Smooth
    delay: float
    phase: float

    @property
    def low(self) -> float:
        return self.amplitude.low

    @property
    def high(self) -> float:
        return self.amplitude.high

    def within(self, low: float, high: float) -> "Wave":
        return replace(self, amplitude=self.amplitude.within(low, high))

    def density(self, f: Array) -> Array:
        return self.amplitude.density(f) * np.cos(2 * np.pi * self.delay * f + self.phase)

    def mesh(self, low: float, high: float, envelope: ArrayFunction) -> Array:
        return self.amplitude.mesh(low, high, envelope)


Piece = PowerLaws | Smooth | Wave


def masses(piece: Piece, edges: Array) -> tuple[Array, Array]:
    """The nodes of these panels, and the power that each stands for."""
    f, half = panels.nodes(edges[:-1], edges[1:])
    if not isinstance(piece, Wave):
        return f, piece.density(f) * half[:, None] * panels.WEIGHTS
    omega = 2 * np.pi * piece.delay
    weights = panels.wave_weights(omega * (edges[:-1] + half) + piece.phase, omega * half)
    return f, piece.amplitude.density(f) * half[:, None] * weights


def _end(f: Array, density: Array) -> tuple[int, float | None, float]:
    """Scanning in from one end: where the smooth band must start, the slope outside it, and its margin."""
    if density[0] == 0:
        return max(0, int(np.argmax(density != 0)) - 1), None, 0.0
    logs = np.log(np.abs(density) + np.finfo(float).tiny)
    slopes = np.diff(logs) / np.diff(np.log(f))
    changed = np.abs(slopes - slopes[0]) > _SETTLED
    start = int(np.argmax(changed)) if changed.any() else f.size // 2
    if start >= 2:
        return start - 1, float(np.round(slopes[0], 9)), 0.0
    window = max(1, f.size // 16)
    rise = logs[window : 2 * window].max() - logs[:window].max()
    return 0, float(rise / np.log(f[window] / f[0])), 0.25


def smooth_pieces(
    density: ArrayFunction,
    low: float,
    high: float,
    peaks: Sequence[float] = (),
    scan: tuple[float, float] = SCAN,
    kinks: Sequence[float] = (),
) -> list[PowerLaws | Smooth]:
    """A function on a band as pieces: where it has become a power law towards an open end, that takes over."""
    start, stop = low or min(scan[0], high / 1e10), high if high < np.inf else max(scan[1], low * 1e10)
    f = np.geomspace(start, stop, max(8, int(2 * np.log10(stop / start))))
    f[0], f[-1] = start * (1 + 1e-9), stop * (1 - 1e-9)
    values = density(f)
    pieces: list[PowerLaws | Smooth] = []

    def open_end(ends: tuple[float, float], edge: float, alpha: float | None, margin: float) -> None:
        if alpha is not None:
            pieces.append(PowerLaws.single(*ends, edge, float(density(np.array([edge]))[0]), alpha, margin))

    if low == 0:
        index, alpha, margin = _end(f, values)
        start = float(min(f[index], stop / 2, *(mark / 2 for mark in (*peaks, *kinks[:1]))))
        open_end((0.0, start), start, alpha, margin)
    if high == np.inf:
        index, alpha, margin = _end(f[::-1], values[::-1])
        stop = float(max(f[::-1][index], 2 * start, *(2 * mark for mark in (*peaks, *kinks[-1:]))))
        open_end((stop, np.inf), stop, alpha, margin)
    slopes = [piece.low_slope for piece in pieces]
    return [*pieces, Smooth(density, start, stop, tuple(peaks), kinks, min(slopes, default=0.0))]
