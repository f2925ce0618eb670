"""A spectrum given at a list of frequencies."""

from dataclasses import dataclass
from typing import ClassVar

from numeric import checks
from numeric.checks import Array
from numeric.integrals import spectra
from numeric.integrals.model import Model

from ..reports import words
from .base import Spectrum


@dataclass(frozen=True, eq=False, repr=False)
class TabulatedPSD(Spectrum):
    """S_y given at ascending frequencies, joined by straight lines in log–log.

    The first segment goes on down to zero. The spectrum ends at `f_high`, by default the last frequency.
    """

    saved_as: ClassVar[str] = "tabulated"

    f: Array
    density: Array
    f_high: float | None = None

    def _build(self) -> Model:
        f, density = (checks.frozen(checks.finite(getattr(self, name), name)) for name in ("f", "density"))
        f_high = checks.optional_time(self.f_high, "f_high") or float(f.max(initial=0))
        self._set(f=f, density=density, f_high=f_high)
        return spectra.from_points(f, density, f_high)

    @property
    def band(self) -> tuple[float, float]:
        return float(self.f[0]), float(self.f[-1])

    def _describe(self) -> tuple[str, words.Rows]:
        rows = [[f"{f:.4g}", f"{density:.4e}"] for f, density in zip(self.f, self.density, strict=True)]
        return f"S_y at {len(rows)} frequencies", words.shortened([["f (Hz)", "S_y (1/Hz)"], *rows])
