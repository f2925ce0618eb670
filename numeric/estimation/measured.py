"""The rows that a model is fitted to, and their covariance.

Variances measured on one record are correlated. For Gaussian noise, with Hᵢ = 2K(πτᵢf) the squared response of row i,

    Cov(σᵢ², σⱼ²) ≈ (1/T) ∫ S² Hᵢ Hⱼ df,

where T is the longer of the two rows' spans of start times.
"""

from copy import copy
from dataclasses import replace
from typing import NamedTuple, Self

import numpy as np

from analytic.isolation import cached_property

from ..checks import Array
from ..integrals.kernels import Transform, drift_response
from ..integrals.pieces import ArrayFunction
from ..integrals.spectra import from_segments
from ..measurement import Measurement
from ..records.drift import gain_of_slope
from ..records.welch import as_read

_BIN = 1.3  # rows closer in τ than this ratio are averaged, as they would only repeat one another
_MOST_PER_BIN = 24
_NODES_PER_DECADE, _EVEN_NODES = 300, 1000
_OWN_SHARE = 0.05  # of its error, each row is given alone, since the formula above is only approximate
_ROUNDING = 1e-4  # relative, as tables are printed
_WEAK_ROWS = 4  # the factor in τ over which a table's last rows scatter most
_SEPARATE_TERMS = 1.5  # differences that do not overlap, for each degree of freedom; their neighbours are correlated


class Sampling(NamedTuple):
    """Without the measurement's `duration`, only the relative `error` of each deviation is known."""

    measurement: Measurement
    error: Array
    f_high: float
    is_filtered: bool = False
    """Whether a low-pass filter has left its mark: a negative term of unknown size, with `mark_slope`."""


class MeasuredRows:
    """`tau` are the taus at which a model is evaluated, and `mean` takes its values there to those of the rows."""

    allowance = 0.0
    """A further relative error of each row's deviation, for what the model leaves out."""
    hidden_walk = 0.0
    """h₋₂ of a random walk that the model lacks, and that may still tilt the record beside a drift."""

    def __init__(self, tau: Array, deviation: Array, sampling: Sampling) -> None:
        self.sampling, self.measurement, self.kernel = sampling, sampling.measurement, sampling.measurement.kernel
        starts = [0]
        while (following := int(np.searchsorted(tau, _BIN * tau[starts[-1]]))) < tau.size:
            starts.append(following)
        bins = np.split(np.arange(tau.size), starts[1:])
        self.counts = np.array([rows.size for rows in bins])
        self.variance = np.array([np.mean(deviation[rows] ** 2) for rows in bins])
        self.centres = np.array([np.mean(tau[rows]) for rows in bins])
        self._error = np.array([np.mean(sampling.error[rows]) for rows in bins])
        # In a crowded bin, a few middle rows stand for the model's mean over all of them.
        parts = [np.array_split(rows, min(rows.size, _MOST_PER_BIN)) for rows in bins]
        self.tau = np.array([tau[part[part.size // 2]] for row in parts for part in row])
        owner = np.repeat(np.arange(len(bins)), [len(row) for row in parts])
        sizes = np.array([part.size for row in parts for part in row])
        self.mean = (owner == np.arange(len(bins))[:, None]) * sizes / self.counts[:, None]

    @property
    def has_equal_errors(self) -> bool:
        return self.measurement.duration is None and bool(np.allclose(self._error, self._error[0]))

    def allowing(self, allowance: float) -> Self:
        rows = copy(self)
        rows.allowance = allowance
        return rows

    def hiding(self, walk: float) -> Self:
        rows = copy(self)
        rows.hidden_walk = walk
        return rows

    @cached_property
    def of_unit_walk(self) -> Array:
        """The variance of each row for S_y = 1/f²."""
        return self.mean @ from_segments([1.0], [-2.0], [], None).deviation(self.tau, self.measurement.kind) ** 2

    @property
    def largest_walk(self) -> float:
        """h₋₂ of a random walk that would be the whole of some row. The last rows may be far too low, by chance."""
        levels = self.variance / self.of_unit_walk
        return float(levels[self.centres <= max(self.centres[0], self.centres[-1] / _WEAK_ROWS)].min())

    @cached_property
    def _grid(self) -> tuple[Array, Array, Array]:
        """Frequencies, their widths, and each row's response. Far out, the nodes sample that at random."""
        assert self.measurement.duration is not None
        tau0 = self.measurement.tau0
        low, high = (
            0.01 / self.measurement.duration,
            0.5 / tau0 if tau0 else max(50 / self.tau[0], self.sampling.f_high),
        )
        edges = np.geomspace(low, high, int(_NODES_PER_DECADE * np.log10(high / low)) + 2)
        edges = np.union1d(edges, np.linspace(high / 20, high, _EVEN_NODES))
        # Even steps would keep time with some row's response; the golden ratio keeps time with none.
        f = edges[:-1] + np.diff(edges) * (0.1 + 0.8 * (np.arange(edges.size - 1) * 0.6180339887 % 1))
        response = Transform(self.kernel, self.centres, np.zeros(self.centres.size)).at(f)
        if plain := replace(
            self.measurement, gate=None, counter="pi"
        ).window:  # any other window goes with the spectrum
            response *= plain.factor(self.kernel, f)
        return f, np.diff(edges), response

    def covariance(self, variance: Array, density: ArrayFunction, drift: float) -> Array:
        """For a model with this variance in each row, this S_y, and this drift.

        A shared error in the shape of a filter's mark, as large as the first row, is as good as fitting that mark.
        """
        covariance = self.scatter(variance, density, drift)
        if not self.sampling.is_filtered:
            return covariance
        mark = self.mean @ (self.tau / self.tau[0]) ** float(self.mark_slope) * variance[0]
        return covariance + np.outer(mark, mark)

    @property
    def mark_slope(self) -> int:
        """The power of τ in what a filter takes from the variance of white noise: that of white phase noise."""
        return max(self.kernel.mu_range[0], -3)

    def _as_read(self, density: ArrayFunction) -> Array:
        return as_read(density, self._grid[0], self.measurement, self.sampling.f_high)

    def variance_of_slope(self, density: ArrayFunction) -> float:
        """That of the least-squares line through the record's frequency, from this noise."""
        assert self.measurement.duration is not None
        f, widths, _ = self._grid
        return float(self._as_read(density) * gain_of_slope(f, self.measurement.duration) ** 2 @ widths)

    def scatter(self, variance: Array, density: ArrayFunction, drift: float) -> Array:
        """The covariance that chance alone gives."""
        duration = self.measurement.duration
        if duration is None:
            return np.diag((2 * np.hypot(self._error, self.allowance) * variance) ** 2)
        f, widths, response = self._grid
        power = self._as_read(density)
        # Relative to each row's variance, so that no square leaves the range of a float.
        weighted = response * (power * np.sqrt(widths)) / variance[:, None]
        integrals = weighted @ weighted.T
        # A row cannot scatter by more than one squared difference does.
        starts = np.maximum(0, duration - self.kernel.highest_k / 2 * self.centres)
        spans = np.hypot(starts, integrals.diagonal() / 2) + 1e-9 * duration
        relative = integrals / np.maximum.outer(spans, spans)
        if drift:
            relative += self._with_drift((power + self.hidden_walk / f**2) * widths, spans, drift, variance)
        own = _OWN_SHARE**2 * relative.diagonal() + _ROUNDING**2 + (2 * self.allowance) ** 2
        if not self.measurement.overlapping:
            separate = 2 * _SEPARATE_TERMS / (1 + starts / self.centres)
            own += np.maximum(0, separate - relative.diagonal()) / np.sqrt(self.counts)
        return (relative + np.diag(own)) * np.outer(variance, variance)

    def _with_drift(self, power: Array, spans: Array, drift: float, variance: Array) -> Array:
        """The noise tilts the record by chance, and each row sees the square of that tilt plus the drift."""
        f = self._grid[0]
        tilt = 2 * np.sinc(np.outer(self.centres, f)) ** 2 * np.sin(np.pi * np.outer(spans, f)) / spans[:, None]
        change = tilt * (2 * drift * drift_response(self.kernel, self.centres) / variance)[:, None]
        return (change * power) @ change.T
