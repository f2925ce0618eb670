"""A noise behind a linear filter, such as that of a loop."""

from contextlib import suppress
from dataclasses import dataclass, replace
from typing import Any, ClassVar

import numpy as np
import sympy as sp

from analytic import typeset
from analytic.errors import Diverges, InputError, excerpt
from analytic.expressions import formula as formulas
from analytic.expressions.text import spectrum_text
from analytic.isolation import cached_property, isolated
from analytic.noise.responses import loop
from analytic.notes import Code, Note
from analytic.symbols import f as F
from numeric import checks
from numeric.checks import Array
from numeric.integrals.model import Model, filtered
from numeric.integrals.spectra import from_formula
from numeric.underflow import ignoring_underflow

from ..display import words
from .base import Spectrum

_MOSTLY, _RAISED = 0.5, 0.1  # the share outside the band that raises a doubt, and how much of it the filter must add


@ignoring_underflow
@dataclass(frozen=True, eq=False, repr=False)
class FilteredPSD(Spectrum):
    """What `filtered` gives, but for a formula: the one spectrum in `terms`, times a `gain` |H|² in f."""

    saved_as: ClassVar[str] = "filtered"
    terms: tuple[Spectrum]
    gain: formulas.Formula

    @property
    def _input(self) -> Spectrum:
        return self.terms[0]

    @cached_property
    def _gain_model(self) -> Model:
        return from_formula(self.gain, None)

    @isolated
    def _build(self) -> Model:
        if len(self.terms) != 1 or not isinstance(self._input, Spectrum):
            raise InputError("a filter takes one spectrum")
        (gain,) = formulas.assign(None, formulas.read(self.gain, F))
        inner = self._input if self._input.unit == self.unit else replace(self._input, unit=self.unit)
        self._set(terms=(inner,), gain=gain, f_high=inner.f_high)
        return filtered(inner._model, self._gain_model)

    def _with_gain(self, gain: sp.Expr) -> Spectrum:
        return FilteredPSD(self.terms, self.gain * gain, **self._unchanged_by_filter)

    def _closed_form(self) -> sp.Expr:
        return self._input._closed_form() * self.gain

    def _times(self, factor: float) -> dict[str, Any]:
        return {"terms": (self._input._scaled(factor, self.unit),)}

    @property
    def band(self) -> tuple[float, float] | None:
        """That of the spectrum before the filter."""
        return self._input.band

    def _doubts(self, taus: Array, kind: str) -> list[Note]:
        """Those of the input, and one if the filter leaves mostly what is outside the band."""
        doubts = self._input._doubts(taus, kind)

        def share(spectrum: Spectrum, side: int) -> Array:
            outside = spectrum._model.outside(self.band)[side]
            return (outside.deviation(taus, kind) / spectrum._model.deviation(taus, kind)) ** 2

        for side, (word, edge) in enumerate(zip(("below", "above"), self.band or (), strict=False)):
            after = share(self, side)
            with suppress(Diverges):  # it may be the filter that makes the variance finite
                after = np.where(after > share(self._input, side) + _RAISED, after, 0)
            if after.max(initial=0) > _MOSTLY:
                where = f"{words.percent(float(after.max()))} of the variance at τ = {taus[np.argmax(after)]:g} s"
                doubts.append(
                    Note(
                        f"Behind the filter, {where} depends on extrapolation {word} {edge:.3g} Hz.", Code.EXTRAPOLATED
                    )
                )
        return doubts

    @property
    def has_interval(self) -> bool:
        return self._input.has_interval

    def _edges(self, f: Array, sigmas: float) -> tuple[Array, Array]:
        low, high = np.array(self._input._edges(f, sigmas)) * self._gain_model(f)
        return low, high

    def _taus_to_follow(self, dt: float) -> tuple[float, float]:
        return self._input._taus_to_follow(dt)

    def _span(self) -> tuple[float, float]:
        return self._input._span()

    @isolated
    def _saved_arguments(self) -> dict[str, Any]:
        return super()._saved_arguments() | {"terms": [self._input.to_document()], "gain": spectrum_text(self.gain)}

    @isolated
    def _describe(self) -> tuple[str, words.Rows]:
        headline, rows = self._input._describe()
        return f"{headline}, times |H|² = {typeset.plain(typeset.in_decimals(self.gain))}", rows


def in_loop(oscillator: Spectrum, reference: Spectrum, corner: float, damping: float | None) -> list[Spectrum]:
    """What a loop leaves of each."""
    for spectrum in (oscillator, reference):
        if not isinstance(spectrum, Spectrum):
            raise InputError(f"lock takes two spectra, not {excerpt(repr(spectrum))}")
    left, followed = loop(checks.time(corner, "the corner"), checks.optional_time(damping, "the damping"))
    return [oscillator.filtered(left), reference.filtered(followed)]


@isolated
def lock(oscillator: Spectrum, reference: Spectrum, corner: float, damping: float | None = None) -> Spectrum:
    """An oscillator steered to a reference: `|1 − H|²` times its own spectrum, plus `|H|²` times the reference's.

    With ω = 2π·corner, H is ω/(s + ω), or (2ζωs + ω²)/(s² + 2ζωs + ω²) for a damping ζ.

    Parameters
    ----------
    oscillator, reference
        Their spectra when each runs free.
    corner
        The loop's corner frequency, in Hz.
    damping
        The damping ζ of a second-order loop. Without it the loop is of first order.

    Returns
    -------
    Spectrum
        In the oscillator's unit, with the reference's drift.

    Raises
    ------
    InputError
        If the units do not convert, or the corner or the damping is not positive.

    Examples
    --------
    >>> from allanpsd import FormulaPSD
    >>> locked = lock(FormulaPSD("1e-30/f^2"), FormulaPSD("2e-24"), corner=1e-3)
    >>> print(f"{locked.deviation(1e6):.2e}")
    1.22e-15
    """
    own, followed = in_loop(oscillator, reference, corner, damping)
    return own + followed
