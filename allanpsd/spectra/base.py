"""What every spectrum offers, however it was made.

A sum, a filtered spectrum, the table of classes and the plot are built on this class, so its methods import them late.
"""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Iterable
from dataclasses import dataclass, field, replace
from typing import Any, ClassVar, Self

import numpy as np
import sympy as sp
from numpy.typing import ArrayLike

from analytic.doubts import held_warnings, recorded_warnings, warn
from analytic.errors import InputError, checked_notes, choice
from analytic.expressions.formula import Formula
from analytic.isolation import cached_property, isolated
from analytic.noise.responses import read_response
from analytic.noise.sources import Recognised
from analytic.notes import Code, Note, as_notes
from analytic.quantities import QUANTITIES
from numeric import checks, quantities
from numeric.bridge.analysis import roots_of
from numeric.checks import Array
from numeric.integrals.model import Model, deviation_of_drift, lags_of_matrix
from numeric.inversion.fit import constrained_band
from numeric.measurement import Measurement
from numeric.records import synthesis
from numeric.underflow import ignoring_underflow

from .. import files, units
from ..display import words
from ..figures.common import Figure
from ..immutable import Immutable, arguments_of
from ..table import Table, measurement_of
from . import document, doubts, listing, timing
from .origin import Origin
from .round_trip import RoundTrip
from .state_space import StateSpace, checked_band

_UNKNOWN = Origin()
_ROUNDING = 1e-9
_BAND_SIGMAS = 1.96


@ignoring_underflow
@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class Spectrum(Immutable, words.Reported, ABC):
    """A one-sided PSD of fractional frequency, S_y(f), in 1/Hz.

    ``s1 + s2`` and ``sum(spectra)`` add independent noises, and ``3 * s`` or ``s / 2`` scales S_y. A sum is made of
    `parts`, each of which evaluates, integrates and saves itself. Any other spectrum has one part, itself.

    Attributes
    ----------
    method, source
        How the spectrum was made and from which deviations, if it came from a conversion.
    drift
        The linear frequency drift, in 1/s, that the formula contained. It is not part of the spectrum.
    notes
        What was assumed, dropped or not matched.
    unit
        The unit of the deviation, as text; by default the `source`'s. S_y is in its square per Hz.
    origin
        The method and the source, with the band and the sampling interval that follow from them.

    Notes
    -----
    A sum has the unit of its first term, and is refused if the units are not compatible. Each of its `parts` keeps its
    own cut-off, and its own warning of extrapolation. A sum of formulas is a `FormulaPSD`.

    Drifts add. If S_y is multiplied by k, the drift is multiplied by √k. The edges of `interval` for a sum are the sums
    of the edges of its parts, because two parts can come from the same table.
    """

    method: str | None = None
    source: Table | None = None
    drift: float = 0.0
    notes: tuple[Note, ...] = ()
    unit: str = ""

    origin: Origin = _UNKNOWN
    _model: Model = field(init=False)

    saved_as: ClassVar[str]
    __array_ufunc__ = None  # so that a NumPy number times a spectrum comes here
    f_high = None  # type: float | None  # the cut-off in Hz; a field in the classes that can have one

    def __post_init__(self) -> None:
        self._set(drift=checks.single(checks.finite(self.drift, "drift"), "drift"))
        self._set(unit=units.checked(self.unit) or (self.source.unit if self.source else ""))
        with recorded_warnings() as warned:
            self._set(_model=self._build())
        self._set(notes=as_notes(checked_notes(self.notes), warned))
        if self.origin.source is not self.source and self.origin.source != self.source:
            self._set(origin=self._origin_of_source())
        if self.origin.label != self.method:
            self._set(origin=replace(self.origin, label=self.method))

    def _origin_of_source(self) -> Origin:
        """For a `source` that no method came with. Only under a cut-off can the spectrum be that of the samples."""
        return Origin(source=self.source, tau0=self.source.tau0 if self.source and self.f_high else None)

    @classmethod
    def upgraded(cls, arguments: dict[str, Any]) -> dict[str, Any]:
        """Today's arguments, from those that any release saved or pickled.

        Parameters
        ----------
        arguments
            By name.

        Returns
        -------
        dict
            With an `origin`.
        """
        if "origin" in arguments:
            return arguments
        label, source, has_cutoff = arguments.get("method"), arguments.get("source"), bool(arguments.get("f_high"))
        return arguments | {"origin": Origin.before_version_3(label, source, has_cutoff)}

    def with_notes(self, notes: Iterable[str]) -> Self:
        """The same spectrum with these notes as well.

        Parameters
        ----------
        notes
            Sentences to keep with it.

        Returns
        -------
        Spectrum
            A copy.
        """
        return self._with(notes=as_notes(self.notes, notes))

    def _with(self, **changes: Any) -> Self:
        """For what the model does not depend on. Unlike ``replace``, it builds nothing again."""
        changed = object.__new__(type(self))
        vars(changed).update(vars(self), **changes)
        return changed

    @abstractmethod
    def _build(self) -> Model:
        """Check the arguments, and make the numeric model."""

    @abstractmethod
    def _times(self, factor: float) -> dict[str, Any]:
        """The arguments that change if S_y is multiplied by a factor."""

    def _closed_form(self) -> sp.Expr:
        """S_y as a formula in f, with its cut-off."""
        raise InputError(f"a {type(self).__name__} has no closed form; use its deviation method")

    @property
    def parts(self) -> tuple[Spectrum, ...]:
        """The independent noises that the spectrum is the sum of."""
        return (self,)

    def __add__(self, other: Spectrum) -> Spectrum:
        from .sums import SumPSD

        return SumPSD.of([self, other]) if isinstance(other, Spectrum) else NotImplemented

    def __radd__(self, other: int) -> Spectrum:
        """``sum`` starts from 0."""
        return self if isinstance(other, int) and other == 0 else NotImplemented

    def __mul__(self, factor: float) -> Self:
        if isinstance(factor, Spectrum):
            return NotImplemented
        number = checks.single(checks.positive(factor, "a factor on a spectrum"), "a factor on a spectrum")
        scaled = self._scaled(number, self.unit)
        return scaled.with_notes([Note(f"S_y is scaled by {number:g}.", Code.CONVERTED)]) if self.source else scaled

    __rmul__ = __mul__

    def __truediv__(self, divisor: float) -> Self:
        if isinstance(divisor, Spectrum):
            return NotImplemented
        return self * (1 / float(checks.positive(divisor, "a divisor of a spectrum")))

    def _scaled(self, factor: float, unit: str) -> Self:
        """S_y times a factor. The drift and the source are amplitudes, and take its root."""
        root, source = factor**0.5, self.source
        if source is not None:
            errors = None if source.errors is None else root * source.errors
            source = replace(source, deviation=root * source.deviation, errors=errors, unit=unit)
        origin = replace(self.origin, source=source)
        with held_warnings():  # they are among the notes already
            return replace(self, **self._times(factor), **origin.keywords, drift=root * self.drift, unit=unit)

    @isolated
    def filtered(self, response: Formula) -> Spectrum:
        """The noise behind a linear filter: S_y times `|H|²`, and a drift times H(0).

        Parameters
        ----------
        response
            H as text or SymPy, in `f` or in s = 2πif, such as "1/(1 + 30*s)", "1 - exp(-170*s)" or
            "step(1 - f)". An unstable filter gives a warning.

        Returns
        -------
        Spectrum
            With the same band and unit. A formula stays a formula.

        Raises
        ------
        InputError
            If the response holds a parameter, or would make a drift infinite.
        """
        H = read_response(response)
        if self.drift and H.at_zero is None:
            raise InputError("this response is not finite at f = 0, so it would make the drift infinite")
        noise = self._with_gain(H.gain)
        if H.poles is not None and (growing := [s for s in roots_of(H.poles) if s.real > _ROUNDING * abs(s)]):
            pole = max(growing, key=lambda s: s.real)
            unstable = f"The filter is unstable: it has a pole near s = {pole if pole.imag else pole.real:.3g} rad/s."
            noise = noise.with_notes([Note(f"{unstable} Its output would grow without bound.", Code.SUSPECT_DATA)])
            warn(noise.notes[-1])
        return noise._with(drift=self.drift * H.at_zero if self.drift and H.at_zero else 0.0)

    def _with_gain(self, gain: sp.Expr) -> Spectrum:
        """S_y times a formula in f, without the drift."""
        from .filtered import FilteredPSD

        return FilteredPSD((self,), gain, **self._unchanged_by_filter)

    @property
    def _unchanged_by_filter(self) -> dict[str, Any]:
        """The source is not among these, since a filtered spectrum does not give it back."""
        return replace(self.origin, source=None).keywords | {"notes": self.notes, "unit": self.unit}

    def __call__(self, f: ArrayLike, quantity: str = "sy", carrier: float | None = None) -> Array:
        """The spectrum at given frequencies, without its `lines`.

        Parameters
        ----------
        f
            Fourier frequencies in Hz.
        quantity
            "sy" (1/Hz), "asd" (its root), "sx" (s²/Hz), "sphi" (rad²/Hz), "dbrad" (that in dB) or "dbc" (L(f) in
            dBc/Hz).
        carrier
            The nominal frequency in Hz, for the last three.

        Returns
        -------
        numpy.ndarray
            In the shape of `f`.

        Raises
        ------
        InputError
            If a frequency is not positive, or the quantity lacks its carrier or does not suit the unit.
        """
        frequency = checks.positive(f, "f")
        units.of_density(choice(quantity, "quantity", QUANTITIES), self.unit)  # refuses L(f) of a gyro
        return quantities.express(frequency, self._model(frequency), quantity, carrier)[()]

    @property
    def lines(self) -> Array:
        """The frequency and the power of each spectral line, as rows."""
        return checks.frozen(self._model.lines)

    def deviation(
        self,
        tau: ArrayLike,
        kind: str = "adev",
        *,
        drift: bool = False,
        tau0: float | None = None,
        gate: float | None = None,
        counter: str = "pi",
    ) -> Array:
        """σ(τ), by the forward integral: to 1e-10 for power-law segments and to 1e-6 for any other spectrum.

        If the spectrum is that of a sampled record, MDEV and MHDEV take the sampled kernel, which holds to 1e-4.

        Parameters
        ----------
        tau
            Averaging times in seconds.
        kind
            The statistic: "adev", "mdev", "sample(2, 1.5)" or another of the manual's kinds.
        drift
            Whether to add the share of the spectrum's `drift`.
        tau0, gate, counter
            As in `Table`. With them it is what the log of such a counter would give.

        Returns
        -------
        numpy.ndarray
            In the shape of `tau`, and in the spectrum's unit; TDEV in that times seconds.

        Raises
        ------
        InputError
            If a τ is not positive, or the integral diverges.
        """
        if tau0 is None and gate is None and counter == "pi":
            noise = self._own_deviation(tau, kind)
        else:
            noise = self._model.deviation(tau, kind, Measurement(kind, tau0 or self.origin.tau0, gate, counter).window)
        return np.hypot(noise, deviation_of_drift(self.drift, tau, kind))[()] if drift else noise

    def _own_deviation(self, tau: ArrayLike, kind: str, roughly: bool = False) -> Array:
        """With the sampling interval that the spectrum came with."""
        return self._model.deviation(tau, kind, Measurement(kind, self.origin.tau0).window, roughly)

    def _edges(self, f: Array, sigmas: float) -> tuple[Array, Array]:
        """Of the interval of S_y. Without one, both are the spectrum itself."""
        return self._model(f), self._model(f)

    def interval(
        self, f: ArrayLike, level: float = 0.95, *, quantity: str = "sy", carrier: float | None = None
    ) -> tuple[Array, Array]:
        """The low and the high edge of a band that holds the true spectrum at each f with the probability `level`.

        It assumes that the spectrum is smooth, and widens where that is extrapolated.

        Parameters
        ----------
        f
            Fourier frequencies in Hz.
        level
            The probability, between 0 and 1.
        quantity, carrier
            How to state the spectrum, as in a call of it. The carrier is in Hz.

        Returns
        -------
        low, high
            Each in the shape of `f`.

        Raises
        ------
        InputError
            If the spectrum has no interval, as `has_interval` says.

        Notes
        -----
        The band is never narrower than the length of the record allows. Its lower edge is zero where the table's μ is
        within 0.5 of the lowest value for its kind. If that is where the table ends, the band stays open beyond it.
        """
        if not self.has_interval:
            raise InputError("only the fit of a table has an interval; convert the table with the method 'fit'")
        frequency = checks.positive(f, "f")
        self(1.0, quantity, carrier)  # refuses a quantity that does not apply
        low, high = self._edges(frequency, checks.sigmas(level))
        return quantities.express(frequency, low, quantity, carrier)[()], quantities.express(
            frequency, high, quantity, carrier
        )[()]

    def doubts(self, tau: ArrayLike, kind: str = "adev") -> list[Note]:
        """A note for each reason why the deviation at these taus may be far from the truth.

        That is so if it comes mostly from outside the band or from where the interval is wide, or leaves out a drift.

        Parameters
        ----------
        tau
            Averaging times in seconds.
        kind
            The statistic: "adev", "mdev", "sample(2, 1.5)" or another of the manual's kinds.

        Returns
        -------
        list of Note
            Empty if the input fixes the deviation.

        Raises
        ------
        InputError
            If a τ is not positive.
        """
        return [*self._doubts(np.unique(checks.times(tau, "tau")), kind), *doubts.of_drift(self.drift, kind)]

    def _doubts(self, taus: Array, kind: str) -> list[Note]:
        if self.band is None or self.origin.band is None:
            return []
        found, (low, high) = doubts.beyond_rows(taus, self.band, self.origin.band[1]), self.origin.band
        others = taus[~doubts.is_a_row(self.source, taus, kind) & (taus * low <= 1) & (2 * taus * high >= 1)]
        if self.source is not None and others.size:
            found += doubts.from_outside(self._model, self.band, others, kind)
            found += doubts.from_wide_band(
                self._model, lambda f: self._edges(f, _BAND_SIGMAS)[1], self.band, others, kind
            )
        return found

    def residuals(self, table: Table) -> Array:
        """The relative error of the spectrum's deviation at each row of a table.

        Parameters
        ----------
        table
            A deviation table of any kind.

        Returns
        -------
        numpy.ndarray
            One fraction for each row.

        Raises
        ------
        InputError
            If that deviation diverges.
        """
        return as_measured(self, table.tau, table, roughly=True) / table.deviation - 1

    @cached_property
    def round_trip(self) -> RoundTrip | None:
        """The check against the `source`, computed on first use. None if there is no source."""
        if self.source is None:
            return None
        return RoundTrip.of(self.source.tau, self.residuals(self.source))

    @property
    def band(self) -> tuple[float, float] | None:
        """The frequencies in Hz that the input constrains, or None for a formula that holds at all of them."""
        if self.origin.band is None:
            return None
        low, high = self.origin.band
        high = min(high, self.f_high or np.inf)
        return min(low, high / 2), high

    @property
    def has_interval(self) -> bool:
        """Whether `interval` applies, as it does to the fit of a table."""
        return False

    def covariance(self, lags: ArrayLike, tau: float, order: int = 2, *, f_low: float | None = None) -> Array:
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
        f_low
            The spectrum below this frequency, in Hz, is left out. Give it only if the integral diverges, and then as
            1/(100T) or less for a pass of length T. A warning is given if it is above 1/(20T) and takes over a tenth
            of the variance at the longest τ that fits in the span of the lags.

        Returns
        -------
        numpy.ndarray
            In the shape of `lags`, and in the square of the unit.

        Raises
        ------
        InputError
            If the integral diverges at this order.

        Notes
        -----
        The computation subtracts no large numbers, so long lags stay accurate. For a pure power law, the value at a lag
        of 10⁶ τ has nine correct digits. For any other spectrum, the error relative to R(0) is the same as that of its
        deviation.

        References
        ----------
        De Marchi, Plumaris, Burt and Iess, IEEE Trans. UFFC 71 (2024) 506; in the preprint, "Mathematical framework".
        """
        lowest = checks.optional_time(f_low, "f_low")
        values = (self._model.within(lowest, np.inf) if lowest else self._model).covariance(lags, tau, order)
        if not doubts.is_a_row(self.source, np.array([tau]), f"difference({order})").all():
            timing.doubt_covariance(self._noise, tau, order, lowest)
        if lowest:
            timing.doubt_low_cut(self._model, float(np.max(np.abs(lags), initial=0)) + order * tau, order, lowest)
        return values

    def covariance_matrix(
        self, size: int, tau: float, order: int = 2, dt: float | None = None, *, f_low: float | None = None
    ) -> Array:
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
        f_low
            As in `covariance`.

        Returns
        -------
        numpy.ndarray
            Of shape (size, size).

        Raises
        ------
        InputError
            If the integral diverges at this order, or the matrix is too large.
        """
        from scipy.linalg import toeplitz

        return toeplitz(self.covariance(lags_of_matrix(size, tau, dt), tau, order, f_low=f_low))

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

        Notes
        -----
        The FFT is twice as long as the series, so the end of the series is not tied to its start. Closely spaced tones
        and a random polynomial replace its lowest 16 bins and all frequencies below them.

        Frequencies far below 1/(n·dt) act as a random frequency offset and a random drift. For S_y ∝ f^α their size
        depends completely on the extrapolation of the spectrum, and becomes infinite at α = −1 for the offset and α =
        −3 for the drift. So these rules hold for each part of a spectrum:

        - The offset is included only if α ≥ −1/2 at low frequencies. So a Gauss–Markov bias keeps its full variance,
          and a flicker floor gets no large offset.
        - The drift is included fully for α ≥ −2.75, and is reduced to zero at α = −3. Between these slopes the
          simulated ADEV is lower than the model's; at α = −2.95 it is 0.6 to 0.7 of it.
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

        Notes
        -----
        For the terms that do not map exactly, non-negative least squares over a grid of time constants first finds the
        smallest error that such a model can have. Then states are removed one at a time, and the remaining time
        constants are adjusted. This stops when the error would exceed 0.4 %, or would be clearly above that smallest
        error. The search is greedy, so a model with fewer states may exist.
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

    @property
    def _noise(self) -> timing.Noise:
        parts = [timing.Part(part._model, part.band, part.f_high) for part in self.parts]
        return timing.Noise(self._model, parts, self.drift, self.unit)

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
        return timing.jitter(self._noise, f_low, f_high)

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
        return timing.time_error(self._noise, t, calibration)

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
            "shape", or "beta" for the estimate by the β-separation line.

        Returns
        -------
        float
            The width in Hz.

        Raises
        ------
        InputError
            If phase noise has no cut-off. With "beta", also if no noise lies above the line, or a spur is strong.

        Notes
        -----
        The method "beta" gives √(8 ln2 · A). Here A is the power of the frequency noise above 1/duration, at those
        frequencies where S_ν lies above the β-separation line, 8 ln2 · f/π² (Di Domenico, Schilt and Thomann, 2010).
        For white noise it gives the exact width, π S_ν. It warns if it is more than 25 % off. It is refused in three
        cases: no noise lies above the line, the noise never falls below the line, or a spur has a modulation index over
        1.

        References
        ----------
        Di Domenico, Schilt and Thomann, Applied Optics 49 (2010) 4801, for the β-separation line.
        """
        return timing.linewidth(self._noise, carrier, duration, method)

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
        listing.warn_of_losses(self._model, frequencies if f is None else None)

    def findings(self) -> list[str]:
        """The sentences of the spectrum's report: what was read, and how accurate the result is.

        Returns
        -------
        list of str
            The sentences.
        """
        of_source = listing.source_lines(self.source, self.method, self.round_trip) if self.source else []
        return [*of_source, *self.notes, *listing.scope_lines(self.unit, self.band, self.f_high, self.drift)]

    @abstractmethod
    def _describe(self) -> tuple[str, words.Rows]:
        """A headline, and any table that goes under it."""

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

    def _saved_arguments(self) -> dict[str, Any]:
        """A cut-off that is not set is left out where 1.2.0 had no place for one, so that it still opens the file."""
        arguments = arguments_of(self)
        if self.saved_as in ("explicit", "continuous") and self.f_high is None:
            del arguments["f_high"]
        return arguments

    def to_document(self) -> dict[str, Any]:
        """The content of the saved spectrum.

        Returns
        -------
        dict
            What `save` writes as JSON.
        """
        return document.make(self.saved_as, self._saved_arguments())

    def save(self, path: files.PathLike) -> None:
        """Write the whole spectrum as JSON, for `allanpsd.load`.

        Parameters
        ----------
        path
            The file. An existing file is replaced only when the new one is complete.

        Raises
        ------
        InputError
            If the file cannot be written, or would not load again.
        """
        from .classes import CLASSES

        content = self.to_document()
        try:
            document.rebuild(content, CLASSES)
        except InputError as error:
            raise InputError(f"this spectrum would not load again, so it is not saved: {error}") from None
        document.write(content, path)

    def plot(self, path: files.PathLike | None = None, **options: Any) -> Figure:
        """Draw the spectrum, its deviation and the residual; see `allanpsd.plot`.

        Parameters
        ----------
        path
            Where to save the figure. Without it you get a pyplot figure, which you can show or edit.
        **options
            As in `allanpsd.plot`.

        Returns
        -------
        matplotlib.figure.Figure
            With the spectrum and its deviation.

        Raises
        ------
        InputError
            If the path's ending is not a picture format.
        """
        from ..reports.plotting import plot

        return plot(self, path, **options)


def as_measured(spectrum: Spectrum, tau: Array, table: Table, roughly: bool = False) -> Array:
    """The deviation that the instrument of a table would give, with any drift that the spectrum's source holds."""
    measurement = measurement_of(table)
    if measurement.has_own_window:
        noise = spectrum._model.deviation(tau, table.kind, measurement.window)
    else:
        noise = spectrum._own_deviation(tau, table.kind, roughly)
    return np.hypot(noise, deviation_of_drift(spectrum.drift, tau, table.kind)) if spectrum.origin.has_drift else noise


def in_unit(spectrum: Spectrum, unit: str) -> Spectrum:
    """The same noise with its deviation in another unit, or a refusal if the two do not convert."""
    if unit == spectrum.unit:
        return spectrum
    return spectrum._scaled(units.required_factor(spectrum.unit, unit) ** 2, unit)


def as_fractional(spectrum: Spectrum, factor: float) -> Spectrum:
    """The noise of a frequency, over its carrier. `factor` is that on the deviation."""
    return spectrum._scaled(factor**2, "")


def closed_form(spectrum: Spectrum) -> sp.Expr:
    """S_y as a formula in f, or a refusal."""
    return spectrum._closed_form()


def with_needed_cutoff(spectrum: Spectrum, f_high: float | None) -> Spectrum:
    """The spectrum cut off at `f_high` if it ends in phase noise, which MDEV and PDEV can do without, but not ADEV."""
    cutoff: dict[str, Any] = {"f_high": f_high}
    return replace(spectrum, **cutoff) if f_high and spectrum._model.needs_cutoff else spectrum
