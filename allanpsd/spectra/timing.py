"""The rms figures of a spectrum: jitter, time error and linewidth. Each warns where much of it is extrapolated."""

from __future__ import annotations

from collections.abc import Callable
from functools import partial
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from analytic.doubts import warn
from analytic.errors import InputError, choice
from analytic.noise.responses import WIDTH_PER_RMS
from analytic.notes import Code
from numeric import checks
from numeric.bridge.on_arrays import plain_function
from numeric.checks import Array
from numeric.integrals import timing
from numeric.integrals.linewidth import above_beta_line, line_shape, mean_square_frequency, phase_change
from numeric.integrals.model import Model

from .. import units


class Part(NamedTuple):
    """One term of a sum: its model, the frequencies that its input constrains, and its cut-off."""

    model: Model
    band: tuple[float, float] | None
    f_high: float | None


class Noise(NamedTuple):
    """What these figures need of a spectrum."""

    model: Model
    parts: list[Part]
    drift: float
    unit: str


_MUCH = 0.2  # of a mean square, which is a tenth of its root
_FEWEST_CYCLES = 2  # the duration alone gives a width of 0.89/duration
_FAR_OFF = 0.25
_HARMLESS_CUT, _ADVISED_CUT = 1 / 20, 1 / 100  # f_low times the span of a matrix
_NOTICEABLE = 0.1  # of a variance


def _extrapolated(noise: Noise, mean_square: Callable[[Model], float], total: float) -> float:
    """The share of a mean square that comes from outside the bands of the parts."""
    outside = sum(mean_square(model) for part in noise.parts for model in part.model.outside(part.band))
    return outside / total if total else 0.0


def _doubt(what: str, share: float) -> None:
    if share > _MUCH:
        warn(
            f"{100 * min(share, 1):.0f} % of the square of {what} depends on extrapolation outside the band.",
            Code.EXTRAPOLATED,
        )


def doubt_covariance(noise: Noise, tau: float, order: int, f_low: float | None) -> None:
    """From the first row's τ on, what lies above the band is the tail that the rows themselves hold."""
    if not any(part.band for part in noise.parts):
        return

    def variance(model: Model) -> float:
        return float((model.within(f_low, np.inf) if f_low else model).covariance(0, tau, order))

    parts = [
        part._replace(band=(part.band[0], np.inf)) if part.band and 2 * tau * part.band[1] >= 1 - 1e-9 else part
        for part in noise.parts
    ]
    _doubt("the noise, R(0),", _extrapolated(noise._replace(parts=parts), variance, variance(noise.model)))


def doubt_low_cut(model: Model, span: float, order: int, f_low: float) -> None:
    """Noise slower than a pass still shifts and tilts it. That shows in the longest difference that the pass holds."""
    if f_low * span <= _HARMLESS_CUT * (1 + 1e-9):
        return
    advised = _ADVISED_CUT / span
    cut, kept = (
        float(model.within(*band).covariance(0, span / order, order)) for band in ((advised, f_low), (f_low, np.inf))
    )
    if cut > _NOTICEABLE * (cut + kept):
        warn(
            f"`f_low` cuts off over {int(99 * cut / (cut + kept))} % of the variance across the whole {span:g} s, so a "
            f"filter's formal errors will be too small. Give none if the integral converges, or else {advised:.2g} Hz.",
            Code.APPROXIMATE,
        )


def jitter(noise: Noise, f_low: float, f_high: float) -> float:
    low, high = (checks.single(checks.real(end, name), name) for end, name in ((f_low, "f_low"), (f_high, "f_high")))
    if not 0 <= low < high or not all(end in (0, np.inf) or 1e-30 < end < 1e30 for end in (low, high)):
        raise InputError(
            f"the jitter's band must run from a frequency in Hz to a higher one, not from {low:g} to {high:g}"
        )
    total = max(timing.mean_square_jitter(noise.model, low, high), 0)
    _doubt("the jitter", _extrapolated(noise, lambda model: timing.mean_square_jitter(model, low, high), total))
    for part in noise.parts:
        if part.band and part.f_high and part.f_high < high * (1 - 1e-9):
            warn(
                f"A spectrum ends at {part.f_high:g} Hz, and is taken as zero from there to {high:g} Hz.",
                Code.EXTRAPOLATED,
            )
    return float(np.sqrt(total))


def time_error(noise: Noise, t: ArrayLike, calibration: ArrayLike | None) -> Array:
    ahead = checks.times(t, "t")
    behind = ahead if calibration is None else checks.times(calibration, "`calibration`")
    try:
        ahead, behind = np.broadcast_arrays(ahead, behind)
    except ValueError:
        raise InputError("`calibration` must be one time, or one for each t") from None
    checks.refuse_first(np.abs(np.log10(behind / ahead)) > 7, behind, "`calibration`", "within a factor 1e7 of t")
    totals, shares = (
        np.array((noise.drift * timing.drift_bias(ahead, behind)) ** 2, dtype=float),
        np.zeros(ahead.shape),
    )
    for at in np.ndindex(ahead.shape):
        mean_square = partial(timing.mean_square_error, t=float(ahead[at]), calibration=float(behind[at]))
        totals[at] += max(mean_square(noise.model), 0)
        shares[at] = _extrapolated(noise, mean_square, float(totals[at]))
    if shares.size:
        _doubt(f"the time error after {ahead.flat[np.argmax(shares)]:g} s", float(shares.max()))
    return np.sqrt(totals)[()]


def linewidth(noise: Noise, carrier: float | None, duration: float, method: str) -> float:
    choice(method, "method", ("shape", "beta"))
    if noise.unit and not units.size(noise.unit, units.FREQUENCY):
        raise InputError(f"a linewidth is that of a frequency, and this spectrum is of {noise.unit}")
    if not noise.unit and carrier is None:
        raise InputError("a linewidth needs the laser's frequency: give `carrier`")
    hertz = float(units.size(noise.unit, units.FREQUENCY) or checks.time(carrier or 0, "`carrier`"))
    lowest = 1 / checks.time(duration, "the duration")
    if method == "beta":
        return _width_by_beta_line(noise, hertz, lowest)
    width, share = line_shape(noise.model.within(lowest, np.inf), hertz, 1 / lowest)
    if share < 0.5:
        peak = f"The peak of {width:.3g} Hz holds only {100 * share:.2g} % of the power"
        warn(f"{peak}. The rest is in a pedestal or in sidebands.", Code.APPROXIMATE)
    if width < _FEWEST_CYCLES * lowest:
        warn(f"The linewidth is close to the {lowest:.3g} Hz that this duration resolves.", Code.APPROXIMATE)

    def at_coherence_time(model: Model) -> float:
        return float(phase_change(model.within(lowest, np.inf), hertz, np.array([1 / (np.pi * width)]))[0])

    _doubt("the linewidth", _extrapolated(noise, at_coherence_time, at_coherence_time(noise.model)))
    return width


def _width_by_beta_line(noise: Noise, hertz: float, lowest: float) -> float:
    observed = noise.model.within(lowest, np.inf)
    for frequency, power in observed.lines:
        if 2 * power * (hertz / frequency) ** 2 > 1:
            raise InputError(f"the β-separation line does not apply: the spur at {frequency:g} Hz splits the carrier")
    intervals = above_beta_line(noise.model, hertz, lowest)
    total = mean_square_frequency(noise.model, intervals)
    width = float(plain_function(WIDTH_PER_RMS)()) * hertz * float(np.sqrt(max(total, 0)))
    if width < lowest:
        raise InputError(
            "the β-separation line does not apply: too little of the noise lies above it, so the line is narrower "
            f"than the {lowest:.3g} Hz that this duration resolves"
        )
    true = width if observed.needs_cutoff else line_shape(observed, hertz, 1 / lowest).width
    if abs(width / true - 1) > _FAR_OFF:
        warn(
            f"The β-separation line gives {width:.3g} Hz, but the line's true width is {true:.3g} Hz.",
            Code.APPROXIMATE,
        )
    _doubt("the linewidth", _extrapolated(noise, lambda model: mean_square_frequency(model, intervals), total))
    return width
