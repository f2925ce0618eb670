"""From a table or a derivation to a spectrum, by each method, with what a user should know of the result."""

from collections.abc import Callable
from dataclasses import replace
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from analytic.errors import InputError, choice, excerpt, warn
from analytic.expressions.formula import Values
from analytic.paper.kernels import kernel_of
from numeric import checks
from numeric.bridge.curve import Curve
from numeric.checks import Array
from numeric.inversion import screening
from numeric.inversion.fit import DEFAULT_ERROR, FORMULA, default_errors, fit
from numeric.inversion.piecewise import piecewise

from ..derivation import Derivation
from ..reports import typeset
from ..spectra.base import Spectrum
from ..spectra.kinds import ContinuousPSD, FormulaPSD, PiecewisePSD
from ..table import Table

TABLE_METHODS = ("fit", "piecewise")
APPROXIMATE_METHODS = ("continuous", "corrected", "piecewise", "fit")
METHODS = ("best", "exact", *APPROXIMATE_METHODS)
_FORMULA_ERROR = 1e-4
_POOR = 0.05


def _name_rows(table: Table, flags: NDArray[np.bool_], detail: Callable[[int], str] = lambda _: "") -> str:
    rows = np.flatnonzero(flags).tolist()
    named = ", ".join(f"τ = {table.tau[row]:g} s{detail(row)}" for row in rows[:8])
    return named + f", and {len(rows) - 8} more up to τ = {table.tau[rows[-1]]:g} s" * (len(rows) > 8)


def _piecewise(table: Table, f_high: float | None, **rest: Any) -> PiecewisePSD:
    h, alpha, nodes, dropped = piecewise(table.tau, table.deviation, kernel_of(table.kind))
    starts, ends = {start for start, _ in dropped}, {end for _, end in dropped}
    runs = list(zip(sorted(starts - ends), sorted(ends - starts), strict=True))
    named = ", ".join(f"{start:g} to {end:g} s" for start, end in runs[:8]) + ", …" * (len(runs) > 8)
    notes = (f"Dropped {len(dropped)} of the segments, whose width came out negative: τ = {named}.",) * bool(dropped)
    return PiecewisePSD(h, alpha, nodes, f_high, method="piecewise", source=table, notes=notes, **rest)


def _fit_table(table: Table, f_high: float | None) -> PiecewisePSD:
    kernel, notes, warnings = kernel_of(table.kind), [], []
    error = default_errors(table.tau, table.duration) if table.errors is None else table.errors / table.deviation
    if table.errors is None:
        longer = (
            f", or to √(τ/2T) if that is more, for its record of T = {table.duration:g} s" if table.duration else ""
        )
        notes.append(f"With no error bars, each row is taken as known to {100 * DEFAULT_ERROR:g} %{longer}.")
    error = np.clip(error, _FORMULA_ERROR, 1e3)
    if f_high is None and table.tau0:
        f_high = 0.5 / table.tau0
        notes.append(f"f_high is 1/(2τ₀), for the sampling interval τ₀ = {table.tau0:g} s.")
    elif f_high is None and screening.needs_cutoff(table.tau, table.deviation):
        f_high = 0.5 / table.tau[0]
        warnings.append(
            f"The table starts with phase noise, which needs a cut-off: assumed f_high = 1/(2τ_min) = {f_high:g} Hz. "
            "Give f_high (--f-high) if the measurement bandwidth differs."
        )
    trusted = np.maximum(error, screening.spikes(table.tau, table.deviation, error))
    segments = fit(table.tau, table.deviation, trusted, kernel, f_high, table.tau0 if table.kind == "mdev" else None)
    spectrum = PiecewisePSD(segments.h, segments.alpha, segments.nodes, f_high, method="fit", source=table)
    residuals = spectrum._residuals(table)
    if (steep := screening.too_steep(table.tau, table.deviation, error, kernel)).any():
        warnings.append(
            f"The deviation rises as fast as any spectrum allows (μ = {kernel.mu_range[1]}), or faster, at "
            f"{_name_rows(table, steep)}. That is a drift or a wrong row; remove it"
            + (", or use HDEV, which is blind to a drift." if kernel.mu_range[1] == 2 else ".")
        )
    if (missed := screening.unmatched(residuals, error)).any():
        named = _name_rows(table, missed, lambda row: f" ({100 * residuals[row]:+.0f} %)")
        warnings.append(f"No smooth spectrum matches every row. The best fit is off at {named}. Check those rows.")
    for message in warnings:
        warn(message)
    return replace(spectrum, notes=(*notes, *warnings))


def convert(
    tau: ArrayLike | Table,
    deviation: ArrayLike | None = None,
    kind: str | None = None,
    method: str = "fit",
    errors: ArrayLike | None = None,
    f_high: float | None = None,
    tau0: float | None = None,
) -> PiecewisePSD:
    """The PSD of a deviation table. Its `round_trip` says how well it gives the table back.

    Parameters
    ----------
    tau, deviation
        Averaging times in seconds and the deviation at each, in any order; or a `Table` alone.
    kind
        "adev", "hdev", "mdev" or "pdev". The default is the `Table`'s own, or else "adev".
    method
        "fit" for a smooth spectrum that matches the table, or "piecewise" for the paper's algorithm.
    errors
        One-sigma errors in the deviation's unit. Without them the fit takes 1 %.
    f_high, tau0
        The measurement bandwidth in Hz and the sampling interval in seconds. The fit takes f_high = 1/(2 tau0)
        by default, and with `tau0` it takes MDEV's sampled kernel.

    Examples
    --------
    >>> s = convert([1, 10, 100, 1000], [1e-11, 3.2e-12, 1.1e-12, 6e-13])
    >>> s.round_trip.error < 0.001
    True
    """
    choice(method, "method", TABLE_METHODS)
    given = {"kind": kind, "errors": errors, "tau0": tau0}
    options: dict[str, Any] = {name: value for name, value in given.items() if value is not None}
    if isinstance(tau, Table) and deviation is None:
        table = replace(tau, **options) if options else tau
    elif isinstance(tau, Table) or deviation is None:
        raise InputError("give either a Table alone, or tau and the deviation")
    else:
        table = Table(tau, deviation, **options)
    if table.tau.size < 2:
        raise InputError("one row gives no slope: a table needs at least two rows with different taus")
    cutoff = checks.optional_time(f_high, "f_high")
    return _fit_table(table, cutoff) if method == "fit" else _piecewise(table, cutoff)


class FormulaConversion:
    """A derivation with all its values, and the table of it that each method is checked against."""

    def __init__(self, derivation: Derivation, values: Values | None, tau: ArrayLike | None) -> None:
        if not isinstance(derivation, Derivation):
            raise InputError(f"expected the result of derive, not {excerpt(repr(derivation))}")
        self.derivation = d = derivation.with_values(values)
        if d.noise_variance == 0:
            raise InputError("the formula is a pure drift, which has no spectrum")
        self.curve = Curve(d.noise_variance, kernel_of(d.kind))
        self.f_high = None if d.f_high is None else checks.time(float(d.f_high), "f_high")
        self.is_sampled_as_asked = tau is not None
        taus = np.geomspace(*self.curve.span(self.f_high), 101) if tau is None else checks.times(tau, "tau")
        self.table = self._sample(taus)
        self._made: dict[str, Spectrum] = {}
        if self.table.tau.size < 2:
            raise InputError("tau needs at least two different values")

    def _sample(self, tau: Array) -> Table:
        return Table(tau, self.curve.deviation(tau), kind=self.derivation.kind)

    @cached_property
    def _fit_table(self) -> Table:
        """The table with two more decades at each end, so that the fit is as good there as in the middle."""
        tau = self.table.tau
        if not self.is_sampled_as_asked:
            low, high = self.curve.span(self.f_high, margin=3)
            low, high = min(low, tau[0]), max(high, tau[-1])
            tau = np.geomspace(low, high, 1 + round(16 * np.log10(high / low)))
        return self._sample(tau)

    def by(self, method: str) -> Spectrum:
        """The spectrum of one method, made once though a report may both compare it and save it."""
        if method not in self._made:
            self._made[method] = self._make(method)
        return self._made[method]

    def _make(self, method: str) -> Spectrum:
        d = self.derivation
        common: dict[str, Any] = {"method": method, "source": self.table, "drift": float(d.drift)}
        if method == "exact":
            if d.exact is None:
                raise InputError(f"this formula has no exact PSD. {' '.join(d.notes)}")
            return FormulaPSD(d.exact, **common)
        if method in ("continuous", "corrected"):
            return ContinuousPSD(d.noise_variance, d.kind, method == "corrected", **common)
        if method == "piecewise":
            return _piecewise(self.table, self.f_high, drift=common["drift"])
        table, kernel = self._fit_table, kernel_of(d.kind)
        if self.f_high is None and self.curve.starts_with_phase_noise(table.tau[0]):
            raise InputError("the formula starts with phase noise, whose level depends on the bandwidth: give f_high")
        error = np.full(table.tau.size, _FORMULA_ERROR)
        segments = fit(table.tau, table.deviation, error, kernel, self.f_high, settings=FORMULA)
        return PiecewisePSD(segments.h, segments.alpha, segments.nodes, self.f_high, **common)

    def attempt(self, methods: tuple[str, ...]) -> tuple[dict[str, Spectrum], dict[str, str]]:
        """The spectra that these methods give, each checked, and why the others give none."""
        made, refused = {}, {}
        for method in methods:
            try:
                spectrum = self.by(method)
                _error(spectrum)
                made[method] = spectrum
            except InputError as error:
                refused[method] = str(error)
        return made, refused

    def best_of(self, made: dict[str, Spectrum], refused: dict[str, str]) -> Spectrum:
        if "exact" in made:
            return made["exact"]
        if not made or (self.f_high is None and self.curve.starts_with_phase_noise(self._fit_table.tau[0])):
            raise InputError(f"no method gives a spectrum: {refused.get('fit', '')}. {' '.join(self.derivation.notes)}")
        best = min(made.values(), key=_error)
        errors = ", ".join(f"{name} {typeset.percent(_error(spectrum))}" for name, spectrum in made.items())
        choice = f"With no exact PSD, '{best.method}' has the smallest round-trip error ({errors})."
        return replace(best, notes=(*best.notes, *self.derivation.notes, choice))

    def spectrum(self, method: str) -> Spectrum:
        if choice(method, "method", METHODS) != "best":
            spectrum = self.by(method)
        elif self.derivation.exact is not None:
            return self.by("exact")
        else:
            spectrum = self.best_of(*self.attempt(APPROXIMATE_METHODS))
        if method in ("best", "fit"):
            doubts = [note for note in self.derivation.notes if note.startswith("No spectrum")]
            if doubts or _error(spectrum) > _POOR:
                warn(" ".join([*doubts, f"The closest spectrum found misses the formula by {spectrum.round_trip}."]))
        return spectrum


def _error(spectrum: Spectrum) -> float:
    return spectrum.round_trip.error if spectrum.round_trip else 0.0


def to_spectrum(
    derivation: Derivation, method: str = "best", values: Values | None = None, tau: ArrayLike | None = None
) -> Spectrum:
    """A numeric spectrum from the result of `derive`. Its `method` and `round_trip` say what it is worth.

    Parameters
    ----------
    method
        "exact", "continuous", "corrected", "piecewise" or "fit". "best" takes the exact PSD if there is one,
        and otherwise the method with the smallest round-trip error.
    values
        A number for each parameter, by name.
    tau
        Where to sample and check the formula. The default is 101 taus over the decades in which it bends.

    Examples
    --------
    >>> from allanpsd import derive
    >>> s = to_spectrum(derive("a/sqrt(tau)"), values={"a": 1e-12})
    >>> print(s.method, s(1.0))
    exact 2e-24
    """
    return FormulaConversion(derivation, values, tau).spectrum(method)
