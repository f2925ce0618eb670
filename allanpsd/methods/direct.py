"""The methods that give a spectrum directly, with no fit."""

import math
from dataclasses import replace
from functools import lru_cache

import sympy as sp

from analytic.errors import InputError
from analytic.notes import Code, Note
from analytic.paper.kinds import kernel_of
from numeric.checks import LARGEST, SMALLEST
from numeric.inversion.contour_model import contour_model
from numeric.inversion.piecewise import piecewise
from numeric.verification.contour import notes_of

from ..display import words
from ..record import Record
from ..spectra.base import Spectrum
from ..spectra.continuous import ContinuousPSD
from ..spectra.explicit import ExplicitPSD
from ..spectra.formula import FormulaPSD
from ..spectra.integral import IntegralPSD
from ..spectra.origin import Origin
from ..spectra.piecewise import PiecewisePSD
from ..spectra.series import SeriesPSD
from ..table import Table, measurement_of
from .sampled import NEEDS_CUTOFF, SampledFormula


def exact(formula: SampledFormula) -> Spectrum:
    """The closed form, where every term of the variance belongs to a family of pairs."""
    verdict = formula.verdict
    if verdict.exact is None:
        raise InputError(f"this formula has no exact PSD in closed form. {' '.join(verdict.notes)}", Code.NO_RULE)
    return FormulaPSD(verdict.exact, **formula.made_by("exact"))


def series(formula: SampledFormula) -> Spectrum:
    """The closed form, or else the exact series of an Allan variance."""
    verdict = formula.verdict
    if verdict.exact is not None:
        return FormulaPSD(verdict.exact, **formula.made_by("series"))
    if verdict.series is None:
        raise InputError(f"this formula has no exact series. {' '.join(verdict.notes)}", Code.NO_RULE)
    ruled, _, is_mirrored, summed = verdict.series
    return SeriesPSD(summed, ruled, is_mirrored, **formula.made_by("series"))


def integral(formula: SampledFormula) -> Spectrum:
    """The closed form, or else the exact contour integral."""
    verdict = formula.verdict
    if verdict.exact is not None:
        return FormulaPSD(verdict.exact, **formula.made_by("integral"))
    if verdict.integral is None:
        raise InputError(f"this formula has no exact integral. {' '.join(verdict.notes)}", Code.NO_RULE)
    ruled, summed, _, phase_noise = verdict.integral
    found, arguments = contour_model(verdict.integral._replace(phase_noise=sp.S.Zero)), formula.made_by("integral")
    if found.band != (0, math.inf) and arguments["origin"].band is None:
        band = max(found.band[0], SMALLEST), min(found.band[1], LARGEST)
        arguments["origin"] = replace(arguments["origin"], band=band)
    return IntegralPSD(summed, formula.kind, ruled, phase_noise, **arguments).with_notes(notes_of(found))


_summed_spectrum = lru_cache(maxsize=1)(ExplicitPSD)  # a report checks the sum, and then compares it with the others


def explicit(formula: SampledFormula) -> Spectrum:
    """The closed form, or else the octave sum."""
    verdict = formula.verdict
    if verdict.exact is not None:
        return FormulaPSD(verdict.exact, **formula.made_by("explicit"))
    by_rule, summed, lacks_cutoff = formula.stated.explicit_parts
    if lacks_cutoff or formula.lacks_cutoff:
        raise InputError(NEEDS_CUTOFF)
    return _summed_spectrum(summed, formula.kind, by_rule, **formula.made_by("explicit"))


def continuous(formula: SampledFormula, corrected: bool) -> Spectrum:
    """The paper's continuous PSD, or that times g^(−1/2), the next factor of its saddle-point expansion."""
    d, origin = formula.stated, formula.made_by("corrected" if corrected else "continuous")
    return ContinuousPSD(d.noise_variance, formula.kind, corrected, tau_range=d.tau_range, **origin)


def _dropped_note(dropped: tuple[tuple[float, float], ...], reason: str) -> Note:
    starts, ends = {start for start, _ in dropped}, {end for _, end in dropped}
    runs = [f"{start:g} to {end:g} s" for start, end in zip(sorted(starts - ends), sorted(ends - starts), strict=True)]
    return Note(f"Dropped {len(dropped)} of the segments, {reason}: τ = {words.listed(runs)}.", Code.METHOD)


def _piecewise(table: Table, f_high: float | None, drift: float = 0.0) -> PiecewisePSD:
    """The paper's discrete algorithm: one power law for each pair of rows."""
    h, alpha, nodes, dropped, remote = piecewise(table.tau, table.deviation, kernel_of(table.kind))
    reasons = {"whose width came out negative": dropped, "which lie over 26 decades in f from the middle node": remote}
    notes = tuple(_dropped_note(segments, reason) for reason, segments in reasons.items() if segments)
    # The algorithm knows no sampling, so only a cut-off makes its result the spectrum of the samples.
    origin = Origin.of_rows("piecewise", table, is_sampled=f_high is not None)
    return PiecewisePSD(h, alpha, nodes, f_high, **origin.keywords, drift=drift, notes=notes)


def piecewise_of_table(table: Table, f_high: float | None, drift: bool, record: Record | None) -> PiecewisePSD:
    if drift or measurement_of(table).has_own_window:
        raise InputError("the paper's algorithm knows no `drift`, `gate` or `counter`; use the method 'fit'")
    return _piecewise(table, f_high)


def piecewise_of_formula(formula: SampledFormula) -> Spectrum:
    return _piecewise(formula.table, formula.f_high, formula.drift)
