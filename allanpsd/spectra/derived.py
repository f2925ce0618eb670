"""The spectra of a formula for a variance: the paper's continuous PSD, the octave sum and the series."""

from __future__ import annotations

from dataclasses import dataclass, field
from typing import Any, ClassVar

import sympy as sp

from analytic.algebra.bounded import exact
from analytic.expressions import formula as formulas
from analytic.expressions.text import spectrum_text
from analytic.pairs.octave_series import OctaveSeries, octave_difference
from analytic.paper.kinds import kernel_of
from analytic.symbols import f as F, tau as TAU
from numeric import checks
from numeric.bridge.curve import Curve
from numeric.integrals.model import Model
from numeric.inversion.derived import continuous_model, explicit_model, series_model

from ..immutable import arguments_of
from ..reports import typeset, words
from ..reports.equations import octave_rows
from .base import Spectrum


@dataclass(frozen=True, eq=False, repr=False)
class ContinuousPSD(Spectrum):
    """The paper's continuous PSD of a `variance` formula, or the `corrected` one. `to_spectrum` makes these.

    Parameters
    ----------
    variance
        σ² as text or SymPy in `tau`, with no parameter.
    kind
        The variance: "adev", or any other kind in the manual except "tdev".
    corrected
        Whether to apply the factor g^(−1/2).
    tau_range
        The shortest and the longest τ in seconds at which the formula holds.
    f_high
        The cut-off in Hz.
    method, source, drift, notes, unit, origin
        As in `Spectrum`; by keyword.

    Raises
    ------
    InputError
        If the slope leaves its range, or τ → f folds.

    References
    ----------
    De Marchi, Plumaris, Burt and Iess, IEEE Trans. UFFC 71 (2024) 506; in the preprint, "Continuous case".
    """

    saved_as: ClassVar[str] = "continuous"

    variance: formulas.Formula
    kind: str = "adev"
    corrected: bool = False
    tau_range: tuple[float, float] | None = field(default=None, kw_only=True)
    f_high: float | None = field(default=None, kw_only=True)

    def _build(self) -> Model:
        (variance,) = formulas.assign(None, formulas.read(self.variance, TAU))
        self._set(variance=variance, corrected=bool(self.corrected), tau_range=checks.tau_range(self.tau_range))
        self._set(f_high=checks.optional_time(self.f_high, "f_high"))
        curve = Curve(variance, kernel_of(self.kind), self.tau_range)
        return continuous_model(curve, self.corrected).below(self.f_high)

    def _times(self, factor: float) -> dict[str, Any]:
        return {"variance": exact(factor) * self.variance}

    def _describe(self) -> tuple[str, words.Rows]:
        name = "Corrected continuous" if self.corrected else "Continuous"
        return f"{name} PSD of σ² = {typeset.plain(self.variance)}", ()


@dataclass(frozen=True, eq=False, repr=False)
class ExplicitPSD(Spectrum):
    """S_y ≈ (1/f) Σⱼ wⱼ σ²(cⱼ/f) for a `variance` formula, plus the spectrum `kept` of its phase noise and lines.

    `to_spectrum` returns one if the PSD has no closed form. Make one yourself to compare the sum with a closed form.

    Parameters
    ----------
    variance
        σ² as text or SymPy in `tau`, with no parameter.
    kind
        The variance: "adev", or any other kind in the manual except "tdev".
    kept
        An exact S_y to add, as a formula in `f`.
    f_high
        The cut-off in Hz.
    method, source, drift, notes, unit, origin
        As in `Spectrum`; by keyword.

    Raises
    ------
    InputError
        If a formula cannot be read, or holds a parameter.

    Examples
    --------
    >>> print(f"{ExplicitPSD('1/tau')(5):.6f}")
    2.000000
    """

    saved_as: ClassVar[str] = "explicit"

    variance: formulas.Formula
    kind: str = "adev"
    kept: formulas.Formula = 0
    f_high: float | None = field(default=None, kw_only=True)

    def _build(self) -> Model:
        variance, kept = formulas.assign(None, formulas.read(self.variance, TAU), formulas.read(self.kept, F))
        self._set(variance=variance, kept=kept, f_high=checks.optional_time(self.f_high, "f_high"))
        return explicit_model(Curve(variance, kernel_of(self.kind)), kept).below(self.f_high)

    def _saved_arguments(self) -> dict[str, Any]:
        return super()._saved_arguments() | {"kept": spectrum_text(self.kept)}

    def _times(self, factor: float) -> dict[str, Any]:
        return {"variance": exact(factor) * self.variance, "kept": exact(factor) * self.kept}

    def _describe(self) -> tuple[str, words.Rows]:
        beside = "" if self.kept == 0 else f"{typeset.plain(self.kept)} + "
        headline = f"S_y ≈ {beside}(1/f) Σⱼ wⱼ σ²(cⱼ/f), with σ² = {typeset.plain(self.variance)}"
        return headline, octave_rows(kernel_of(self.kind))


@dataclass(frozen=True, eq=False, repr=False)
class SeriesPSD(Spectrum):
    """The spectrum `ruled`, plus the sum over octaves of an Allan `variance`. `to_spectrum` makes these."""

    saved_as: ClassVar[str] = "series"

    variance: formulas.Formula
    ruled: formulas.Formula = 0
    is_mirrored: bool = False

    @property
    def _series(self) -> OctaveSeries:
        return OctaveSeries(self.ruled, octave_difference(self.variance), self.is_mirrored, self.variance)

    def _build(self) -> Model:
        variance, ruled = formulas.assign(None, formulas.read(self.variance, TAU), formulas.read(self.ruled, F))
        self._set(variance=variance, ruled=ruled, is_mirrored=bool(self.is_mirrored))
        return series_model(self._series)

    def _saved_arguments(self) -> dict[str, Any]:
        return arguments_of(self) | {"ruled": spectrum_text(self.ruled)}

    def _times(self, factor: float) -> dict[str, Any]:
        return {"variance": exact(factor) * self.variance, "ruled": exact(factor) * self.ruled}

    def _describe(self) -> tuple[str, words.Rows]:
        total = self._series.written_with(sp.Function("G")(F))
        return f"S_y = {typeset.plain(total)}, with G(f) = {typeset.plain(self._series.G)}", ()
