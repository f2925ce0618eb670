"""The paper's continuous PSD of a formula, as a spectrum."""

from __future__ import annotations

from dataclasses import dataclass, field
from typing import Any, ClassVar

from analytic import typeset
from analytic.algebra.bounded import exact
from analytic.expressions import formula as formulas
from analytic.isolation import isolated
from analytic.paper.kinds import kernel_of
from analytic.symbols import tau as TAU
from numeric import checks
from numeric.bridge.curve import Curve
from numeric.integrals.model import Model
from numeric.inversion.continuous import continuous_model

from ..display import words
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

    @isolated
    def _build(self) -> Model:
        (variance,) = formulas.assign(None, formulas.read(self.variance, TAU))
        self._set(variance=variance, corrected=bool(self.corrected), tau_range=checks.tau_range(self.tau_range))
        self._set(f_high=checks.cutoff(self.f_high))
        curve = Curve(variance, kernel_of(self.kind), self.tau_range)
        return continuous_model(curve, self.corrected).below(self.f_high)

    @isolated
    def _times(self, factor: float) -> dict[str, Any]:
        return {"variance": exact(factor) * self.variance}

    @isolated
    def _describe(self) -> tuple[str, words.Rows]:
        name = "Corrected continuous" if self.corrected else "Continuous"
        return f"{name} PSD of σ² = {typeset.plain(self.variance)}", ()
