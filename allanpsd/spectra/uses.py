"""What one does with a spectrum, as three groups of the methods of `Spectrum`: its noise, its timing and its report."""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Callable
from functools import partial
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from analytic.errors import Code, InputError, Note, choice, warn
from analytic.isolation import isolated_methods
from analytic.noise.models import Recognised
from analytic.noise.responses import WIDTH_PER_RMS
from analytic.paper.kinds import kernel_of
from analytic.quantities import QUANTITIES
from numeric import checks
from numeric.checks import Array
from numeric.integrals import timing
from numeric.integrals.model import Model
from numeric.integrals.spectra import from_points
from numeric.inversion.fit import constrained_band
from numeric.records import synthesis

from .. import files, units
from ..reports import words
from ..table import Table
from .origin import POOR_ERROR, Origin
from .state_space import StateSpace, checked_band


class Known(ABC):
    _model: Model
    method: str | None
    source: Table | None
    drift: float
    notes: tuple[Note, ...]
    unit: str
    origin: Origin
    f_high: float | None

    @property
    @abstractmethod
    def parts(self) -> tuple[Any, ...]: ...
    @property
    def band(self) -> tuple[float, float] | None:
        """The frequencies in Hz that the input constrains, or None for a formula that holds at all of them."""
        if self.origin.band is None:
            return None
        low, high = self.origin.band
        high = min(high, self.f_high or np.inf)
        return min(low, high / 2), high

    @property
    @abstractmethod
    def round_trip(self) -> object: ...
    @property
    def has_interval(self) -> bool:
        """Whether `interval` applies, as it does to the fit of a table."""
        return False

    @abstractmethod
    def interval(self, f: ArrayLike, *, quantity: str = ..., carrier: float | None = ...) -> tuple[Array, Array]: ...
    @abstractmethod
    def __call__(self, f: ArrayLike, quantity: str = ..., carrier: float | None = ...) -> Array: ...
    @abstractmethod
    def _describe(self) -> tuple[str, words.Rows]:
        """A headline, and any table that goes under it."""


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
            Add the spectrum's `drift`.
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
            If the band is empty or exceeds a limit.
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


_MUCH = 0.2  # of a mean square, which is a tenth of its root
_FEWEST_CYCLES = 2  # the duration alone gives a width of 0.89/duration
_FAR_OFF = 0.25


@isolated_methods
class Timing(Known):
    """The part of `Spectrum` that gives these. Each warns where much of its answer depends on extrapolation."""

    def _extrapolated(self, mean_square: Callable[[Model], float], total: float) -> float:
        """The share of a mean square that comes from outside the bands of the parts."""
        outside = sum(mean_square(model) for part in self.parts for model in part._outside_band(part._model))
        return outside / total if total else 0.0

    def jitter(self, f_low: float, f_high: float) -> float:
        """The rms time jitter in a band of frequencies: the root of ∫ S_x df, with any spurs.

        Parameters
        ----------
        f_low, f_high
            The band in Hz. It may start at 0, and end at infinity.

        Returns
        -------
        float
            In seconds, or in the spectrum's unit times seconds.

        Raises
        ------
        InputError
            If the band is empty, or the integral diverges.
        """
        low, high = (
            checks.single(checks.real(end, name), name) for end, name in ((f_low, "f_low"), (f_high, "f_high"))
        )
        if not 0 <= low < high or not all(end in (0, np.inf) or 1e-30 < end < 1e30 for end in (low, high)):
            raise InputError(
                f"the jitter's band must run from a frequency in Hz to a higher one, not from {low:g} to {high:g}"
            )
        total = max(timing.mean_square_jitter(self._model, low, high), 0)
        _doubt("the jitter", self._extrapolated(lambda model: timing.mean_square_jitter(model, low, high), total))
        for part in self.parts:
            if part.band and part.f_high and part.f_high < high * (1 - 1e-9):
                warn(
                    f"A spectrum ends at {part.f_high:g} Hz, and is taken as zero from there to {high:g} Hz.",
                    Code.EXTRAPOLATED,
                )
        return float(np.sqrt(total))

    def time_error(self, t: ArrayLike, calibration: ArrayLike | None = None) -> Array:
        """The rms time error of this noise after a time t, with the phase set at 0 and the frequency measured before.

        For a free oscillator, that is the error in holdover. For the result of `lock`, it is the error while the lock
        holds. It includes the bias of any drift. With the default calibration, the noise gives √2 t σ(t).

        Parameters
        ----------
        t
            The time since the phase was set, in seconds.
        calibration
            The time over which the frequency is measured, in seconds. The default is `t`.

        Returns
        -------
        ndarray
            In seconds, or in the spectrum's unit times seconds: for a gyro, an angle.

        Raises
        ------
        InputError
            If the integral diverges, or a time is more than 1e7 times the other.
        """
        ahead = checks.times(t, "t")
        behind = ahead if calibration is None else checks.times(calibration, "`calibration`")
        try:
            ahead, behind = np.broadcast_arrays(ahead, behind)
        except ValueError:
            raise InputError("`calibration` must be one time, or one for each t") from None
        checks.refuse_first(np.abs(np.log10(behind / ahead)) > 7, behind, "`calibration`", "within a factor 1e7 of t")
        totals, shares = (
            np.array((self.drift * timing.drift_bias(ahead, behind)) ** 2, dtype=float),
            np.zeros(ahead.shape),
        )
        for at in np.ndindex(ahead.shape):
            mean_square = partial(timing.mean_square_error, t=float(ahead[at]), calibration=float(behind[at]))
            totals[at] += max(mean_square(self._model), 0)
            shares[at] = self._extrapolated(mean_square, float(totals[at]))
        if shares.size:
            _doubt(f"the time error after {ahead.flat[np.argmax(shares)]:g} s", float(shares.max()))
        return np.sqrt(totals)[()]

    def linewidth(self, carrier: float | None, duration: float, *, method: str = "shape") -> float:
        """The full width at half maximum of a laser's line.

        The line's shape is the Fourier transform of the field's coherence, which follows from the frequency noise above
        1/duration. Its width is computed to 1 %. If the central peak holds less than half of the power, a warning says
        so: the rest is then in a pedestal or in sidebands.

        Parameters
        ----------
        carrier
            The laser's frequency in Hz. If the spectrum's unit is the hertz, give None.
        duration
            The length of the observation, in seconds.
        method
            "shape", or "beta" for the estimate by the β-separation line. That is √(8 ln2 · A), where A is the power of
            the frequency noise that lies above the line. It warns if it is more than 25 % off the true width.

        Returns
        -------
        float
            The width in Hz.

        Raises
        ------
        InputError
            If phase noise has no cut-off. With "beta", also if no noise lies above the line, or a spur is strong.

        References
        ----------
        Di Domenico, Schilt and Thomann, Applied Optics 49 (2010) 4801, for the β-separation line.
        """
        choice(method, "method", ("shape", "beta"))
        if self.unit and not units.size(self.unit, units.FREQUENCY):
            raise InputError(f"a linewidth is that of a frequency, and this spectrum is of {self.unit}")
        if not self.unit and carrier is None:
            raise InputError("a linewidth needs the laser's frequency: give `carrier`")
        hertz = float(units.size(self.unit, units.FREQUENCY) or checks.time(carrier or 0, "`carrier`"))
        lowest = 1 / checks.time(duration, "the duration")
        if method == "beta":
            return self._width_by_beta_line(hertz, lowest)
        width, share = timing.line_shape(self._model.within(lowest, np.inf), hertz, 1 / lowest)
        if share < 0.5:
            peak = f"The peak of {width:.3g} Hz holds only {100 * share:.2g} % of the power"
            warn(f"{peak}. The rest is in a pedestal or in sidebands.", Code.APPROXIMATE)
        if width < _FEWEST_CYCLES * lowest:
            warn(f"The linewidth is close to the {lowest:.3g} Hz that this duration resolves.", Code.APPROXIMATE)

        def at_coherence_time(model: Model) -> float:
            return float(timing.phase_change(model.within(lowest, np.inf), hertz, np.array([1 / (np.pi * width)]))[0])

        _doubt("the linewidth", self._extrapolated(at_coherence_time, at_coherence_time(self._model)))
        return width

    def _width_by_beta_line(self, hertz: float, lowest: float) -> float:
        observed = self._model.within(lowest, np.inf)
        for frequency, power in observed.lines:
            if 2 * power * (hertz / frequency) ** 2 > 1:
                raise InputError(
                    f"the β-separation line does not apply: the spur at {frequency:g} Hz splits the carrier"
                )
        intervals = timing.above_beta_line(self._model, hertz, lowest)
        total = timing.mean_square_frequency(self._model, intervals)
        width = float(WIDTH_PER_RMS) * hertz * float(np.sqrt(max(total, 0)))
        if width < lowest:
            raise InputError(
                "the β-separation line does not apply: too little of the noise lies above it, so the line is narrower "
                f"than the {lowest:.3g} Hz that this duration resolves"
            )
        true = width if observed.needs_cutoff else timing.line_shape(observed, hertz, 1 / lowest).width
        if abs(width / true - 1) > _FAR_OFF:
            warn(
                f"The β-separation line gives {width:.3g} Hz, but the line's true width is {true:.3g} Hz.",
                Code.APPROXIMATE,
            )
        _doubt("the linewidth", self._extrapolated(lambda model: timing.mean_square_frequency(model, intervals), total))
        return width


def _doubt(what: str, share: float) -> None:
    if share > _MUCH:
        warn(
            f"{100 * min(share, 1):.0f} % of the square of {what} depends on extrapolation outside the band.",
            Code.EXTRAPOLATED,
        )


@isolated_methods
class Listing(Known, words.Reported):
    def _span(self) -> tuple[float, float]:
        """The frequencies worth showing."""
        low, high = self.band or (constrained_band(self.source.tau, None) if self.source else (1e-4, 1e3))
        high = min(10 * high, self.f_high or np.inf)
        return min(low / 10, high / 1e3), high

    def frequencies(self, per_decade: int) -> Array:
        """A logarithmic grid over the default range of frequencies for plots and tables.

        Parameters
        ----------
        per_decade
            The number of frequencies per decade.

        Returns
        -------
        numpy.ndarray
            In Hz, ascending.
        """
        low, high = self._span()
        return np.geomspace(low, high, 1 + round(per_decade * np.log10(high / low)))

    def to_csv(
        self,
        path: files.PathLike,
        f: ArrayLike | None = None,
        quantity: str = "sy",
        carrier: float | None = None,
        interval: bool = True,
    ) -> None:
        """Write the spectrum as a table. A warning says so if the table loses a line, a narrow peak or a delay.

        Parameters
        ----------
        path
            The file.
        f
            Frequencies in Hz. The default is 20 per decade.
        quantity, carrier
            How to state the spectrum, as in a call of it. The carrier is in Hz.
        interval
            Whether to add the edges of any 95 % band.

        Raises
        ------
        InputError
            If the quantity lacks its carrier, or the file cannot be written.
        """
        frequencies = self.frequencies(20) if f is None else np.ravel(checks.positive(f, "f"))
        if f is None and self(frequencies).any():  # a table of a spectrum has no place for a null
            frequencies = frequencies[self(frequencies) > 0]
        values = self(frequencies, quantity, carrier)
        heading = f"{QUANTITIES[quantity].symbol} ({units.of_density(quantity, self.unit)})"
        columns = {"f (Hz)": frequencies, units.in_ascii(heading): values}
        if interval and self.has_interval:
            columns["lower 95%"], columns["upper 95%"] = self.interval(frequencies, quantity=quantity, carrier=carrier)
        files.write_csv(path, columns)
        if self._model.lines.size:
            warn("A table cannot hold spectral lines, so they are left out. Save as .json to keep them.", Code.IGNORED)
        elif f is None and (error := self._table_error(frequencies)) > POOR_ERROR:
            warn(
                f"The table is too coarse for a peak or a delay: its ADEV is up to {words.percent(error)} off. "
                "Save as .json to keep the whole spectrum.",
                Code.APPROXIMATE,
            )

    def _table_error(self, f: Array) -> float:
        """The largest error in the ADEV of straight lines through these points, well inside their range."""
        density, tau = self._model(f), np.geomspace(10 / f[-1], 0.1 / f[0], 25)
        f = f[density > checks.SMALLEST]
        if f.size < 2:
            return 0.0
        table = from_points(f, self._model(f), None, None).within(f[0], f[-1]).deviation(tau, "adev")
        whole = self._model.within(f[0], f[-1]).deviation(tau, "adev")
        return float(np.abs(table / whole - 1).max())

    def findings(self) -> list[str]:
        """The sentences of the spectrum's report: what was read, and how accurate the result is.

        Returns
        -------
        list of str
            The sentences.
        """
        lines: list[str] = []
        if self.source:
            tau = self.source.tau
            lines += self.source.notes
            lines.append(
                f"Method: {self.method}, from {kernel_of(self.source.kind).name} at {tau.size} taus, "
                f"{tau[0]:g} to {tau[-1]:g} s."
            )
            lines.append(f"Round trip: largest error {self.round_trip}.")
        lines += self.notes
        if self.unit:
            lines.append(f"The deviation is in {self.unit}, and S_y in {units.of_density('sy', self.unit)}.")
        if self.band and self.band[0] == self.band[1]:
            lines.append("At every frequency, some part is extrapolated.")
        elif self.band:
            lines.append("Constrained from {:.3g} to {:.3g} Hz; extrapolated outside.".format(*self.band))
        if self.f_high:
            lines.append(f"Zero above f_high = {self.f_high:g} Hz.")
        if self.drift:
            lines.append(f"A drift of {self.drift:.6g} per second is kept separately, and is not part of the spectrum.")
        return lines

    def listing(self) -> str:
        """The spectrum itself, as text.

        Returns
        -------
        str
            A headline, and any table under it.
        """
        headline, rows = self._describe()
        return f"{headline}\n{words.text_table(rows)}" if rows else headline

    def report(self) -> words.Report:
        """The lines and tables that describe the result.

        Returns
        -------
        list
            Each a sentence, or the rows of a table.
        """
        headline, rows = self._describe()
        return [*self.findings(), headline, rows] if rows else [headline, *self.findings()]
