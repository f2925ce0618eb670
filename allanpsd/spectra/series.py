"""The exact series of an Allan variance, as a spectrum."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any, ClassVar

import sympy as sp

from analytic import typeset
from analytic.algebra.bounded import exact
from analytic.expressions import formula as formulas
from analytic.expressions.text import spectrum_text
from analytic.isolation import isolated
from analytic.pairs.octave_series import OctaveSeries, octave_difference
from analytic.symbols import f as F, tau as TAU
from numeric.integrals.model import Model
from numeric.inversion.series import series_model

from ..display import words
from ..immutable import arguments_of
from .base import Spectrum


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

    @isolated
    def _build(self) -> Model:
        variance, ruled = formulas.assign(None, formulas.read(self.variance, TAU), formulas.read(self.ruled, F))
        self._set(variance=variance, ruled=ruled, is_mirrored=bool(self.is_mirrored))
        return series_model(self._series)

    @isolated
    def _saved_arguments(self) -> dict[str, Any]:
        return arguments_of(self) | {"ruled": spectrum_text(self.ruled)}

    @isolated
    def _times(self, factor: float) -> dict[str, Any]:
        return {"variance": exact(factor) * self.variance, "ruled": exact(factor) * self.ruled}

    @isolated
    def _describe(self) -> tuple[str, words.Rows]:
        total = self._series.written_with(sp.Function("G")(F))
        return f"S_y = {typeset.plain(total)}, with G(f) = {typeset.plain(self._series.G)}", ()
