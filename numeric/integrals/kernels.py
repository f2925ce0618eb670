"""The kernels on arrays, and the weights that turn a spectrum's values into variances and covariances."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import cache

import numpy as np
import sympy as sp

from analytic.isolation import isolated
from analytic.paper.kernels import Kernel, drift_variance
from analytic.symbols import tau as TAU, z as Z

from ..bridge.on_arrays import plain_function
from ..checks import Array
from . import panels

_SERIES_TERMS, _SERIES_REACH = 16, 2.8
_INTERPOLATION_LIMIT = 1.5  # the largest phase of a kernel that the nodes of a panel can interpolate
_TAIL_TERMS = 12


@cache
@isolated
def taylor(kernel: Kernel) -> Array:
    """K(z) = z^low_power · Σ c_n z^(2n)."""
    return np.array([float(sp.re(kernel.laurent(kernel.low_power + 2 * n))) for n in range(_SERIES_TERMS)])


@cache
@isolated
def _harmonics(kernel: Kernel) -> list[tuple[float, float, int, float]]:
    """K(z) = Σ amplitude · z^power · cos(kz + shift), as (amplitude, shift, power, k)."""
    terms = [(complex(c), p, float(k)) for c, p, k in kernel.harmonics]
    return [(c.imag, np.pi / 2, p, k) if c.imag else (c.real, 0.0, p, k) for c, p, k in terms]


@cache
def _from_squared_sine(kernel: Kernel) -> Callable[[Array, Array], Array] | None:
    """A kernel that is a product, as a function of z and sin²z. NumPy is slow at higher powers of a negative base."""
    square = sp.Symbol("square", positive=True)
    return (
        None
        if kernel.expr.has(sp.Add)
        else plain_function(kernel.expr.xreplace({sp.sin(Z): sp.sqrt(square)}), Z, square)
    )


def values(kernel: Kernel, z: Array) -> Array:
    """K(z). A kernel that is a product cannot cancel; any other takes its series near zero."""
    if product := _from_squared_sine(kernel):
        return product(z, np.sin(z) ** 2)
    result, near = np.empty_like(z), z * kernel.highest_k < _SERIES_REACH
    result[near] = z[near] ** kernel.low_power * np.polynomial.polynomial.polyval(z[near] ** 2, taylor(kernel))
    result[~near] = plain_function(kernel.expr, Z)(z[~near])
    return result


def drift_response(kernel: Kernel, tau: Array) -> Array:
    """σ² of a linear frequency drift of unit rate."""
    return np.broadcast_to(plain_function(drift_variance(kernel), TAU)(tau), tau.shape)


@dataclass(frozen=True)
class Transform:
    """S_y → 2 ∫ S_y K(πτf) cos(2πf·lag + phase) df, with one row for each τ and lag."""

    kernel: Kernel
    tau: Array
    lag: Array
    phase: float = 0.0

    def rows(self, selection: slice) -> "Transform":
        return Transform(self.kernel, self.tau[selection], self.lag[selection], self.phase)

    def times_wave(self, delay: float, phase: float) -> list[tuple[float, "Transform"]]:
        """The weights and the transforms whose sum takes S_y · cos(2πf·delay + phase)."""
        signs = (1, -1) if self.lag.any() else (1,)
        return [(1 / len(signs), Transform(self.kernel, self.tau, delay + sign * self.lag, phase)) for sign in signs]

    @property
    def _is_lagged(self) -> bool:
        return bool(self.phase or self.lag.any())

    def at(self, f: Array) -> Array:
        """The weight of a line at each frequency."""
        return 2 * values(self.kernel, np.pi * np.outer(self.tau, f)) * np.cos(2 * np.pi * np.outer(self.lag, f))

    def envelope(self, f: Array) -> Array:
        """The rough size of the kernel, as a row for each of a few τ across the range."""
        low, high = self.tau.min(), self.tau.max()
        z = np.pi * np.outer(np.geomspace(low, high, 1 + round(np.log10(high / low))), f)
        return np.minimum(z, 1) ** self.kernel.low_power * np.maximum(z, 1) ** self.kernel.mean.power

    def _waves(self) -> Iterator[tuple[float, float, int, Array]]:
        """(amplitude, shift, power, ω) of each term amplitude · z^power · cos(ωf + shift) of the weight."""
        for amplitude, shift, power, k in _harmonics(self.kernel):
            if not self._is_lagged:
                yield 2 * amplitude, shift, power, k * np.pi * self.tau
                continue
            for sign in (1, -1):
                offset = k * self.tau + sign * 2 * self.lag
                # A covariance has cusps at multiples of τ, where a rounding error in the lag would show.
                yield (
                    amplitude,
                    shift + sign * self.phase,
                    power,
                    np.pi * np.where(np.abs(offset) < 1e-14 * k * self.tau, 0, offset),
                )

    def reach(self, steepness: float) -> tuple[float, float]:
        """The frequencies beyond which `low_tail` and `high_tail` hold, for slopes up to ±`steepness`."""
        omega = np.abs(np.concatenate([wave[3] for wave in self._waves()]))
        # Under a long lag every wave is fast, but the harmonics still cancel below z = 1.
        high = max((100 + 10 * steepness) / omega[omega > 0].min(), 1 / self.tau.min())
        return float(1e-3 / omega.max()), float(high)

    def weights(self, edges: Array) -> tuple[Array, Array]:
        """The nodes of these panels, and the matrix that takes S_y at the nodes to the result."""
        f, half = panels.nodes(edges[:-1], edges[1:])
        centre, scale, lagged = edges[:-1] + half, np.pi * self.tau, self._is_lagged
        limit = _INTERPOLATION_LIMIT if lagged else panels.GAUSS_LIMIT
        slow = np.outer(scale, half) * self.kernel.highest_k < limit
        matrix = np.empty((scale.size, *f.shape))

        row, panel = np.nonzero(slow)
        omega = 2 * np.pi * self.lag[row]
        rule = (
            panels.wave_weights(omega * centre[panel] + self.phase, omega * half[panel]) if lagged else panels.WEIGHTS
        )
        matrix[slow] = 2 * rule * values(self.kernel, scale[row, None] * f[panel])

        row, panel = np.nonzero(~slow)
        by_power: dict[int, Array] = {}
        for amplitude, shift, power, omega in self._waves():
            rule = panels.WEIGHTS
            if omega.any() or shift:
                rule = panels.wave_weights(omega[row] * centre[panel] + shift, omega[row] * half[panel])
            by_power[power] = by_power.get(power, 0) + amplitude * rule
        matrix[~slow] = sum(rule * scale[row, None] ** p * (f**p)[panel] for p, rule in by_power.items())
        matrix *= half[:, None]
        return f.ravel(), matrix.reshape(scale.size, -1)

    def low_tail(self, edge: float, alpha: complex) -> Array:
        """The result for S_y = (f/edge)^α below `edge`, by two terms of the series."""
        first, second = taylor(self.kernel)[:2]
        z, power = np.pi * self.tau * edge, alpha + self.kernel.low_power + 1
        second = second * z**2 - first * (2 * np.pi * self.lag * edge) ** 2 / 2
        return 2 * edge * z**self.kernel.low_power * (first / power + second / (power + 2))

    def high_tail(self, edge: float, alpha: complex) -> Array:
        """The result for S_y = (f/edge)^α above `edge`: steady terms exactly, and waves by parts."""
        total = np.zeros(self.tau.size, dtype=np.result_type(alpha, float))
        for amplitude, shift, power, omega in self._waves():
            x = np.where(omega == 0, 1, omega * edge)
            series, term = 0 * x, 1 / x
            for n in range(_TAIL_TERMS):
                series = series - term * np.sin(x + shift + n * np.pi / 2)
                term = term * (alpha + power - n) / x
            steady = 0 if omega.all() else -np.cos(shift) / (alpha + power + 1)
            total += amplitude * (np.pi * self.tau * edge) ** power * edge * np.where(omega == 0, steady, series)
        return total

    def far_power_law(self, alpha: float) -> Array:
        """The result for S_y = f^α at lags well past the kernel's reach, as a series in τ/lag that cannot cancel."""
        from scipy.special import cosdg, gamma

        powers = self.kernel.low_power + 2 * np.arange(_SERIES_TERMS)
        terms = taylor(self.kernel) * gamma(alpha + powers + 1) * cosdg(90 * (alpha + powers + 1))
        return 2 * (2 * np.pi * self.lag) ** (-alpha - 1) * (np.power.outer(self.tau / (2 * self.lag), powers) @ terms)
