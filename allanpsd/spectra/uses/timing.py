"""What one asks of a spectrum besides its deviation: jitter, the time error in holdover, and a linewidth."""

from __future__ import annotations

from collections.abc import Callable
from functools import partial

import numpy as np
from numpy.typing import ArrayLike

from analytic.errors import InputError, choice, warn
from analytic.isolation import isolated_methods
from analytic.noise.responses import WIDTH_PER_RMS
from analytic.notes import Code
from numeric import checks
from numeric.checks import Array
from numeric.integrals import linewidth, timing
from numeric.integrals.model import Model

from ... import units
from .known import Known

_MUCH = 0.2  # of a mean square, which is a tenth of its root
_FEWEST_CYCLES = 2  # the duration alone gives a width of 0.89/duration
_FAR_OFF = 0.25


@isolated_methods
class Timing(Known):
    """The part of `Spectrum` that gives these. Each warns where much of its answer rests on extrapolation."""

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
        width, share = linewidth.line_shape(self._model.within(lowest, np.inf), hertz, 1 / lowest)
        if share < 0.5:
            peak = f"The peak of {width:.3g} Hz holds only {100 * share:.2g} % of the power"
            warn(f"{peak}. The rest is in a pedestal or in sidebands.", Code.APPROXIMATE)
        if width < _FEWEST_CYCLES * lowest:
            warn(f"The linewidth is close to the {lowest:.3g} Hz that this duration resolves.", Code.APPROXIMATE)

        def at_coherence_time(model: Model) -> float:
            return float(
                linewidth.phase_change(model.within(lowest, np.inf), hertz, np.array([1 / (np.pi * width)]))[0]
            )

        _doubt("the linewidth", self._extrapolated(at_coherence_time, at_coherence_time(self._model)))
        return width

    def _width_by_beta_line(self, hertz: float, lowest: float) -> float:
        observed = self._model.within(lowest, np.inf)
        for frequency, power in observed.lines:
            if 2 * power * (hertz / frequency) ** 2 > 1:
                raise InputError(
                    f"the β-separation line does not apply: the spur at {frequency:g} Hz splits the carrier"
                )
        intervals = linewidth.above_beta_line(self._model, hertz, lowest)
        total = linewidth.mean_square_frequency(self._model, intervals)
        width = float(WIDTH_PER_RMS) * hertz * float(np.sqrt(max(total, 0)))
        if width < lowest:
            raise InputError(
                "the β-separation line does not apply: too little of the noise lies above it, so the line is narrower "
                f"than the {lowest:.3g} Hz that this duration resolves"
            )
        true = width if observed.needs_cutoff else linewidth.line_shape(observed, hertz, 1 / lowest).width
        if abs(width / true - 1) > _FAR_OFF:
            warn(
                f"The β-separation line gives {width:.3g} Hz, but the line's true width is {true:.3g} Hz.",
                Code.APPROXIMATE,
            )
        _doubt(
            "the linewidth", self._extrapolated(lambda model: linewidth.mean_square_frequency(model, intervals), total)
        )
        return width


def _doubt(what: str, share: float) -> None:
    if share > _MUCH:
        warn(
            f"{100 * min(share, 1):.0f} % of the square of {what} rests on extrapolation outside the band.",
            Code.EXTRAPOLATED,
        )
