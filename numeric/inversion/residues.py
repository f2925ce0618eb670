"""The residues of F(μ) (fT)^(−μ) at its poles, each as a power of f times a polynomial in its logarithm."""

from collections.abc import Callable, Iterable, Sequence
from typing import NamedTuple

import numpy as np

from ..checks import Array
from .complex_slopes import Complex

LEFT, RIGHT = 1, -1
"""The side of the path that a pole lies on, as the sign of its residue once the line has passed it."""

_ON_CIRCLE, _MOMENTS = 96, 14
_CIRCLE = np.exp(2j * np.pi * (np.arange(_ON_CIRCLE) + 0.5) / _ON_CIRCLE)
_LARGEST_RADIUS = 0.05
_TOGETHER = 0.004  # closer poles share a circle, as their residues would cancel
_ROUNDING = 1e-12


class Pole(NamedTuple):
    place: complex
    side: int


class Residue(NamedTuple):
    """Σ cₖ (−L)ᵏ exp(−place · L), with L = ln fT. One above the real axis stands for its conjugate too."""

    place: complex
    side: int
    coefficients: Complex
    log_T: float

    def at(self, log_f: Array) -> Complex:
        L = log_f + self.log_T
        value = np.polynomial.polynomial.polyval(-L, self.coefficients) * np.exp(-self.place * L)
        return 2 * value if self.place.imag else value


def _clusters(poles: Sequence[Pole]) -> list[list[Pole]]:
    clusters: list[list[Pole]] = []
    for pole in sorted(poles, key=lambda pole: (pole.place.imag, pole.place.real)):
        last = clusters[-1][-1] if clusters else None
        if last and last.side == pole.side and abs(last.place - pole.place) < _TOGETHER:
            clusters[-1].append(pole)
        else:
            clusters.append([pole])
    return clusters


def residues(F: Callable[[Complex], Complex], poles: Sequence[Pole], log_T: float) -> list[Residue]:
    """By the trapezoid rule on a circle around each pole, of any order. A pole that F does not have gives none."""
    clusters = _clusters(poles)
    if not clusters:
        return []
    centres = np.array([(cluster[0].place + cluster[-1].place) / 2 for cluster in clusters])
    spreads = np.array([abs(cluster[-1].place - cluster[0].place) / 2 for cluster in clusters])
    gaps = np.abs(centres[:, None] - centres) - spreads[:, None] - spreads + np.diag(np.full(centres.size, np.inf))
    radii = spreads + np.minimum(_LARGEST_RADIUS, gaps.min(axis=1) / 2)
    values = F(centres[:, None] + radii[:, None] * _CIRCLE)
    orders = np.arange(_MOMENTS)
    moments = values @ _CIRCLE[:, None] ** (orders + 1) / _ON_CIRCLE
    rounding = _ROUNDING * np.abs(values).max(axis=1) * _LARGEST_RADIUS / np.minimum(radii, _LARGEST_RADIUS)
    moments[np.abs(moments) < rounding[:, None]] = 0
    rows = moments * radii[:, None] ** (orders + 1) / np.cumprod(np.maximum(orders, 1))
    return [
        Residue(complex(centre), cluster[0].side, np.trim_zeros(row, "b"), log_T)
        for centre, cluster, row in zip(centres, clusters, rows, strict=True)
        if row.any()
    ]


def sum_by_power(parts: Iterable[tuple[complex, Array]]) -> dict[complex, Array]:
    """The sum of the parts with each power. One that is only rounding is zero, since far out it would hide the next."""
    totals: dict[complex, Array] = {}
    sizes: dict[complex, Array] = {}
    for place, values in parts:
        power = complex(np.round(place, 8))
        totals[power], sizes[power] = totals.get(power, 0) + values, sizes.get(power, 0) + np.abs(values)
    return {
        power: np.where(np.abs(total) < 100 * _ROUNDING * sizes[power], 0, total) for power, total in totals.items()
    }
