"""The octave sum of a formula, as a spectrum."""

from __future__ import annotations

from dataclasses import dataclass, field
from typing import Any, ClassVar

from analytic import typeset
from analytic.algebra.bounded import exact
from analytic.expressions import formula as formulas
from analytic.expressions.text import spectrum_text
from analytic.isolation import isolated
from analytic.paper.kinds import kernel_of
from analytic.symbols import f as F, tau as TAU
from numeric import checks
from numeric.bridge.curve import Curve
from numeric.integrals.model import Model
from numeric.inversion.octave_sum import explicit_model

from ..display import words
from ..display.equations import octave_rows
from .base import Spectrum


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

    Notes
    -----
    The first node cⱼ is chosen, to a quarter of an octave, to give the smallest error for the power laws between the
    half-integer ones. The sizes of the weights add up to 2.7 for ADEV, 2.6 for HDEV, 5.5 for MDEV and 2.0 for PDEV.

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

    @isolated
    def _build(self) -> Model:
        variance, kept = formulas.assign(None, formulas.read(self.variance, TAU), formulas.read(self.kept, F))
        self._set(variance=variance, kept=kept, f_high=checks.cutoff(self.f_high))
        return explicit_model(Curve(variance, kernel_of(self.kind)), kept).below(self.f_high)

    @isolated
    def _saved_arguments(self) -> dict[str, Any]:
        return super()._saved_arguments() | {"kept": spectrum_text(self.kept)}

    @isolated
    def _times(self, factor: float) -> dict[str, Any]:
        return {"variance": exact(factor) * self.variance, "kept": exact(factor) * self.kept}

    @isolated
    def _describe(self) -> tuple[str, words.Rows]:
        beside = "" if self.kept == 0 else f"{typeset.plain(self.kept)} + "
        headline = f"S_y ≈ {beside}(1/f) Σⱼ wⱼ σ²(cⱼ/f), with σ² = {typeset.plain(self.variance)}"
        return headline, octave_rows(kernel_of(self.kind))
