"""A spectrum given at a list of frequencies."""

from __future__ import annotations

from dataclasses import dataclass, replace
from typing import Any, ClassVar

import numpy as np

from analytic.errors import checked_notes
from analytic.notes import Code, Note, as_notes
from numeric import checks
from numeric.checks import Array
from numeric.integrals import spectra
from numeric.integrals.model import Model
from numeric.underflow import ignoring_underflow

from .. import units
from ..display import words
from .base import Spectrum

ZERO_ROW = Note("The row at 0 Hz is left out.", Code.CONVERTED)
_NOTABLE_SHARE = 0.05


@ignoring_underflow
@dataclass(frozen=True, eq=False, repr=False)
class TabulatedPSD(Spectrum):
    """S_y given at ascending frequencies, joined by straight lines in log–log.

    Where many close rows are noisy or hold a spur, they are the bins of a measurement, and their power is kept. The
    last bin of an FFT holds half the density, so its level is doubled. No slope is continued from it, nor from the
    first bin, which detrending lowers.

    Parameters
    ----------
    f, density
        Frequencies in Hz, and S_y at each in 1/Hz.
    f_high
        Where the spectrum ends, in Hz. The default is the last frequency.
    low_slope
        The exponent with which it goes on below the first frequency. The default is that of the first segment, or of
        the first thirty rows if those are noisy.
    method, source, drift, notes, unit, origin
        As in `Spectrum`; by keyword.

    Raises
    ------
    InputError
        If the lengths differ, a value is not positive, or the frequencies do not ascend.
    """

    saved_as: ClassVar[str] = "tabulated"

    f: Array
    density: Array
    f_high: float | None = None
    low_slope: float | None = None

    def _build(self) -> Model:
        f, density = (checks.frozen(checks.finite(getattr(self, name), name)) for name in ("f", "density"))
        if f.ndim == 1 and f.shape == density.shape and f.size and f[0] == 0:
            f, density = f[1:], density[1:]
            self._set(notes=as_notes(checked_notes(self.notes), [ZERO_ROW]))
        f_high = checks.cutoff(self.f_high) or float(f.max(initial=0))
        self._set(f=f, density=density, f_high=f_high)
        if self.low_slope is not None:
            self._set(low_slope=checks.single(checks.finite(self.low_slope, "low_slope"), "low_slope"))
        return spectra.from_points(f, density, f_high, self.low_slope)

    def _times(self, factor: float) -> dict[str, Any]:
        return {"density": factor * self.density}

    def _doubts(self, taus: Array, kind: str) -> list[Note]:
        below = replace(self, f_high=min(float(self.f[0]), self.f_high or np.inf))
        share = (below.deviation(taus, kind) / self.deviation(taus, kind)) ** 2
        if not (share > _NOTABLE_SHARE).any():
            return []
        row = int(np.argmin(np.where(share > _NOTABLE_SHARE, taus, np.inf)))
        doubt = (
            f"From τ = {taus[row]:g} s on, the result needs extrapolation below {self.f[0]:.3g} Hz, and so "
            f"depends on the end slope: {100 * share[row]:.0f} % of the variance there comes from below the first row."
        )
        return [Note(doubt, Code.EXTRAPOLATED)]

    @property
    def band(self) -> tuple[float, float]:
        return float(self.f[0]), float(self.f[-1])

    def _describe(self) -> tuple[str, words.Rows]:
        rows = [[f"{f:.4g}", f"{density:.4e}"] for f, density in zip(self.f, self.density, strict=True)]
        return f"S_y at {len(rows)} frequencies", words.shortened(
            [["f (Hz)", f"S_y ({units.of_density('sy', self.unit)})"], *rows]
        )
