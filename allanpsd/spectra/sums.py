"""A sum of independent noises.

Each part evaluates, integrates and saves itself, through the hooks of `base`. A new class of part needs a `saved_as`
name, and a place in `classes`.
"""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any, ClassVar

import numpy as np
import sympy as sp
from numpy.typing import ArrayLike

from analytic.errors import InputError
from analytic.isolation import isolated
from analytic.noise.sources import Recognised
from analytic.notes import Note, as_notes
from numeric.checks import Array
from numeric.integrals.model import Model
from numeric.underflow import ignoring_underflow

from ..display import words
from .base import Spectrum, in_unit
from .formula import FormulaPSD


def _is_plain_formula(part: Spectrum) -> bool:
    """Whether merging it with others would lose no band and no sampling interval."""
    return isinstance(part, FormulaPSD) and part.origin.band is None and part.origin.tau0 is None


@ignoring_underflow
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
    @isolated
    def expr(self) -> sp.Expr:
        """The sum as a formula in `f`, if every term has one."""
        return self._closed_form()

    def _closed_form(self) -> sp.Expr:
        return sp.Add(*(term._closed_form() for term in self.terms))

    def _with_gain(self, gain: sp.Expr) -> Spectrum:
        return SumPSD(tuple(term._with_gain(gain) for term in self.terms), notes=self.notes, unit=self.unit)

    def _times(self, factor: float) -> dict[str, Any]:
        return {"terms": tuple(term._scaled(factor, term.unit) for term in self.terms)}

    def _own_deviation(self, tau: ArrayLike, kind: str, roughly: bool = False) -> Array:
        return np.hypot.reduce([term._own_deviation(tau, kind, roughly) for term in self.terms])

    def _doubts(self, taus: Array, kind: str) -> list[Note]:
        return list(as_notes(*(term._doubts(taus, kind) for term in self.terms)))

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
