"""The exact contour integral of a smooth variance, as a spectrum."""

from __future__ import annotations

from dataclasses import dataclass, field
from typing import Any, ClassVar

from analytic import typeset
from analytic.algebra.bounded import exact
from analytic.errors import InputError
from analytic.expressions import formula as formulas
from analytic.expressions.text import spectrum_text
from analytic.isolation import isolated
from analytic.pairs.contour import ContourPSD
from analytic.pairs.written_contour import slope_symbol
from analytic.paper.kinds import kernel_of
from analytic.symbols import f as F, tau as TAU
from numeric import checks
from numeric.integrals.model import Model
from numeric.integrals.spectra import from_formula
from numeric.inversion.contour_model import contour_model

from ..display import words
from .base import Spectrum


@dataclass(frozen=True, eq=False, repr=False)
class IntegralPSD(Spectrum):
    """The exact inverse of a `variance` along Re μ = `line`, plus the spectra `ruled` and `phase_noise`.

    `to_spectrum` makes these.
    """

    saved_as: ClassVar[str] = "integral"

    variance: formulas.Formula
    kind: str = "adev"
    ruled: formulas.Formula = 0
    phase_noise: formulas.Formula = 0
    line: float | None = None
    f_high: float | None = field(default=None, kw_only=True)

    @property
    def _psd(self) -> ContourPSD:
        return ContourPSD(self.ruled, self.variance, kernel_of(self.kind))

    @isolated
    def _build(self) -> Model:
        exprs = formulas.read(self.variance, TAU), formulas.read(self.ruled, F), formulas.read(self.phase_noise, F)
        variance, ruled, phase_noise = formulas.assign(None, *exprs)
        self._set(variance=variance, ruled=ruled, phase_noise=phase_noise)
        line, (low, high) = self.line, kernel_of(self.kind).mu_range
        if line is not None and not low < (line := checks.single(checks.finite(line, "line"), "line")) < high:
            raise InputError(f"the line must lie between μ = {low} and {high}, not at {line:g}")
        found = contour_model(self._psd, line)
        self._set(line=found.contour.line, f_high=checks.cutoff(self.f_high))
        model = found.model if phase_noise == 0 else Model.sum_of([found.model, from_formula(phase_noise, None)])
        return model.below(self.f_high)

    @isolated
    def _saved_arguments(self) -> dict[str, Any]:
        texts = {"ruled": spectrum_text(self.ruled), "phase_noise": spectrum_text(self.phase_noise)}
        return super()._saved_arguments() | texts

    @isolated
    def _times(self, factor: float) -> dict[str, Any]:
        return {name: exact(factor) * getattr(self, name) for name in ("variance", "ruled", "phase_noise")}

    @isolated
    def _describe(self) -> tuple[str, words.Rows]:
        others = self._psd.ruled + self.phase_noise
        beside = "" if others == 0 else f"{typeset.plain(others)} + "
        inverse = f"the exact inverse of σ² = {typeset.plain(self.variance, True)}"
        M = typeset.plain(self._psd.terms.transform(slope_symbol(())), True)
        return f"S_y = {beside}{inverse}, along Re μ = {self.line:g}, with M(μ) = {M}", ()
