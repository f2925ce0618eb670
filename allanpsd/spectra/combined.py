"""Spectra that are made of other spectra: a sum of independent noises, and a noise behind a filter or in a loop."""

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any, ClassVar

import numpy as np
import sympy as sp
from numpy.typing import ArrayLike

from analytic.errors import Code, Diverges, InputError, Note, as_notes, excerpt
from analytic.expressions import formula as formulas
from analytic.expressions.text import spectrum_text
from analytic.isolation import isolated, isolated_methods
from analytic.noise.models import Recognised
from analytic.noise.responses import loop
from analytic.symbols import f as F
from numeric import checks
from numeric.checks import Array
from numeric.integrals.model import Model, filtered
from numeric.integrals.spectra import from_formula

from ..reports import typeset, words
from .base import Spectrum, in_unit
from .formula import FormulaPSD


def _is_plain_formula(part: Spectrum) -> bool:
    """Whether merging it with others would lose no band and no sampling interval."""
    return isinstance(part, FormulaPSD) and part.origin.band is None and part.origin.tau0 is None


@isolated_methods
@dataclass(frozen=True, eq=False, repr=False)
class SumPSD(Spectrum):
    """What ``+`` gives. Each of the `terms` keeps its own cut-off, band and sampling interval."""

    saved_as: ClassVar[str] = "sum"
    terms: tuple[Spectrum, ...]

    @classmethod
    def of(cls, spectra: Sequence[Spectrum]) -> Spectrum:
        """The sum in the unit of the first. Formulas merge into one."""
        unit = spectra[0].unit
        spectra = [in_unit(spectrum, unit) for spectrum in spectra]
        parts = [part for spectrum in spectra for part in spectrum.parts]
        shared: dict[str, Any] = {
            "drift": sum(spectrum.drift for spectrum in spectra),
            "notes": as_notes(*(spectrum.notes for spectrum in spectra)),
            "unit": unit,
        }
        if not all(map(_is_plain_formula, parts)):
            return cls(tuple(parts), **shared)
        cutoffs = {part.f_high for part in parts}
        if len(cutoffs) == 1:
            formulas = [part.expr for part in parts if isinstance(part, FormulaPSD)]
        else:
            formulas = [part._closed_form() for part in parts]
        return FormulaPSD._of_checked(sp.Add(*formulas), parts, f_high=_widest(cutoffs), **shared)

    def _build(self) -> Model:
        if not self.terms or not all(isinstance(term, Spectrum) for term in self.terms):
            raise InputError("a sum is made of one or more spectra")
        terms = (term if term.unit == self.unit else replace(term, unit=self.unit) for term in self.terms)
        self._set(terms=tuple(terms), f_high=_widest({term.f_high for term in self.terms}))
        return Model.sum_of([term._model for term in self.terms])

    @property
    def parts(self) -> tuple[Spectrum, ...]:
        return self.terms

    @property
    def expr(self) -> sp.Expr:
        """The sum as a formula in `f`, if every term has one."""
        return self._closed_form()

    def _closed_form(self) -> sp.Expr:
        return sp.Add(*(term._closed_form() for term in self.terms))

    def _with_gain(self, gain: sp.Expr) -> Spectrum:
        return SumPSD(tuple(term._with_gain(gain) for term in self.terms), notes=self.notes, unit=self.unit)

    def _times(self, factor: float) -> dict[str, Any]:
        return {"terms": tuple(term._scaled(factor, term.unit) for term in self.terms)}

    def deviation(self, tau: ArrayLike, kind: str = "adev") -> Array:
        return np.hypot.reduce([term.deviation(tau, kind) for term in self.terms])

    def doubts(self, tau: ArrayLike, kind: str = "adev") -> list[Note]:
        return list(as_notes(*(term.doubts(tau, kind) for term in self.terms)))

    @property
    def band(self) -> tuple[float, float] | None:
        """Where no term is extrapolated. If there is no such place, it has no width."""
        bands = [term.band for term in self.terms if term.band]
        if not bands:
            return None
        low, high = max(band[0] for band in bands), min(band[1] for band in bands)
        return min(low, high), high

    @property
    def has_interval(self) -> bool:
        return any(term.has_interval for term in self.terms)

    def _edges(self, f: Array, sigmas: float) -> tuple[Array, Array]:
        """The edges add, as two terms may rest on the same table."""
        low, high = np.sum([term._edges(f, sigmas) for term in self.terms], axis=0)
        return low, high

    def _exact_sources(self, dt: float) -> Recognised:
        found = [term._exact_sources(dt) for term in self.terms]
        return Recognised([source for each in found for source in each.sources], all(each.is_whole for each in found))

    @property
    def _telling_terms(self) -> list[Spectrum]:
        """Those that were measured, if any were."""
        return [term for term in self.terms if term.band] or list(self.terms)

    def _taus_to_follow(self, dt: float) -> tuple[float, float]:
        shortest, longest = zip(*(term._taus_to_follow(dt) for term in self._telling_terms), strict=True)
        return min(shortest), max(longest)

    def _span(self) -> tuple[float, float]:
        lows, highs = zip(*(term._span() for term in self._telling_terms), strict=True)
        return min(lows), max(highs)

    def _saved_arguments(self) -> dict[str, Any]:
        return super()._saved_arguments() | {"terms": [term.to_document() for term in self.terms]}

    def _describe(self) -> tuple[str, words.Rows]:
        rows = [["part", "method", "constrained (Hz)", "what it is"]]
        for number, term in enumerate(self.terms, 1):
            band = "{:.3g} to {:.3g}".format(*term.band) if term.band else "everywhere"
            cutoff = f", up to {term.f_high:g} Hz" if term.f_high else ""
            rows.append([str(number), term.method or "", band, term._describe()[0] + cutoff])
        return f"S_y is the sum of {len(self.terms)} independent parts", words.shortened(rows)


def _widest(cutoffs: set[float | None]) -> float | None:
    return None if None in cutoffs else max(cutoff for cutoff in cutoffs if cutoff)


_MOSTLY, _RAISED = 0.5, 0.1  # the share outside the band that raises a doubt, and how much of it the filter must add


@isolated_methods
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

    def doubts(self, tau: ArrayLike, kind: str = "adev") -> list[Note]:
        """Those of the input, and one if the filter leaves mostly what is outside the band."""
        doubts, taus = self._input.doubts(tau, kind), np.unique(checks.times(tau, "tau"))

        def share(spectrum: Spectrum, side: int) -> Array:
            outside = self._outside_band(spectrum._model)[side]
            return (outside.deviation(taus, kind) / spectrum._model.deviation(taus, kind)) ** 2

        for side, (word, edge) in enumerate(zip(("below", "above"), self.band or (), strict=False)):
            after = share(self, side)
            with suppress(Diverges):  # it may be the filter that makes the variance finite
                after = np.where(after > share(self._input, side) + _RAISED, after, 0)
            if after.max(initial=0) > _MOSTLY:
                where = f"{words.percent(after.max())} of the variance at τ = {taus[np.argmax(after)]:g} s"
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

    def _saved_arguments(self) -> dict[str, Any]:
        return super()._saved_arguments() | {"terms": [self._input.to_document()], "gain": spectrum_text(self.gain)}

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
