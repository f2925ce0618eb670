"""The noise that a spectrum describes: its covariances, a series of it, and a filter's model of it."""

from __future__ import annotations

import numpy as np
from numpy.typing import ArrayLike

from analytic.isolation import isolated_methods
from analytic.noise.sources import Recognised
from numeric import checks
from numeric.checks import Array
from numeric.records import synthesis

from ..state_space import StateSpace, checked_band
from .known import Known


@isolated_methods
class Noise(Known):
    def covariance(self, lags: ArrayLike, tau: float, order: int = 2) -> Array:
        """The paper's R_{y,n}(lag, τ) = 2 ∫ S_y K_n(πτf) cos(2πf·lag) df, with lags in seconds.

        At lag 0 it is the Allan variance for order 2 and the Hadamard variance for order 3.

        Parameters
        ----------
        lags
            In seconds.
        tau
            The averaging time in seconds.
        order
            n, the order of the differences of phase.

        Returns
        -------
        numpy.ndarray
            In the shape of `lags`, and in the square of the unit.

        Raises
        ------
        InputError
            If the integral diverges at this order.

        References
        ----------
        De Marchi, Plumaris, Burt and Iess, IEEE Trans. UFFC 71 (2024) 506; in the preprint, "Mathematical framework".
        """
        return self._model.covariance(lags, tau, order)

    def covariance_matrix(self, size: int, tau: float, order: int = 2, dt: float | None = None) -> Array:
        """The Toeplitz matrix of `covariance` for `size` samples `dt` apart, by default `tau`.

        Parameters
        ----------
        size
            The number of rows.
        tau
            The averaging time in seconds.
        order
            n, the order of the differences of phase.
        dt
            The step in seconds.

        Returns
        -------
        numpy.ndarray
            Of shape (size, size).

        Raises
        ------
        InputError
            If the integral diverges at this order, or the matrix is too large.
        """
        return self._model.covariance_matrix(size, tau, order, dt)

    def simulate(
        self,
        n: int,
        dt: float,
        seed: int | np.random.Generator | None = None,
        output: str = "phase",
        *,
        count: int | None = None,
        drift: bool = False,
        progress: bool = False,
    ) -> Array:
        """`n` samples of Gaussian noise with this spectrum, `dt` seconds apart.

        Parameters
        ----------
        n, dt
            The number of samples, and their step in seconds.
        seed
            An integer or a NumPy generator, for a series that can be repeated.
        output
            "phase" in seconds, from zero, or "frequency": the mean fractional frequency over each step.
        count
            Return this many independent series as rows, from one set-up.
        drift
            Add the drift that was split off.
        progress
            Show a progress bar on a terminal.

        Returns
        -------
        numpy.ndarray
            Of shape (n,), or (count, n).

        Raises
        ------
        InputError
            If the samples are too many, or the noise has no finite variance.
        """
        return synthesis.simulate(self._model, n, dt, seed, output, count, self.drift if drift else 0.0, progress)

    def _exact_sources(self, dt: float) -> Recognised:
        return Recognised([], is_whole=False)

    def state_space(self, dt: float, band: tuple[float, float] | None = None) -> StateSpace:
        """The matrices of a Kalman filter, with the fewest states that follow the spectrum.

        Parameters
        ----------
        dt
            The filter's step in seconds.
        band
            The shortest and the longest τ in seconds at which they must follow it. The default is the range of the
            table that the spectrum was fitted to, and otherwise from `dt` over at least five decades and any
            crossover of a deviation formula.

        Returns
        -------
        StateSpace
            With its own round trip.

        Raises
        ------
        InputError
            If the band is empty or past a limit.
        """
        dt = checks.time(dt, "dt")
        ends = checked_band(self._taus_to_follow(dt) if band is None else band, dt)
        return StateSpace.of(self._model, self._exact_sources(dt), self.drift, self.unit, dt, ends)

    def _taus_to_follow(self, dt: float) -> tuple[float, float]:
        """The default band of `state_space`."""
        last_row = float(self.source.tau[-1]) if self.source else 0.0
        if self.source and self.band:
            return float(self.source.tau[0]), max(last_row, 10 * dt)
        if self.origin.band:
            return 0.5 / self.origin.band[1], max(0.25 / self.origin.band[0], 10 * dt)
        return dt, float(np.clip(last_row, 1e5 * dt, 1e12 * dt))
