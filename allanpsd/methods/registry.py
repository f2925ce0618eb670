"""The methods that need no fit, and the table of all methods, from which the library and the commands choose."""

from collections.abc import Callable
from functools import lru_cache, partial
from typing import NamedTuple

from analytic.derivation.symbolic import SymbolicDerivation
from analytic.errors import Code, InputError, Note, recorded_warnings, warn
from analytic.paper.kinds import kernel_of
from numeric.inversion.piecewise import piecewise

from ..reports import words
from ..spectra.base import Spectrum, with_needed_cutoff
from ..spectra.derived import ContinuousPSD, ExplicitPSD, SeriesPSD
from ..spectra.formula import FormulaPSD
from ..spectra.origin import Origin
from ..spectra.piecewise import PiecewisePSD
from ..table import Table
from . import fit
from .sampled import NEEDS_CUTOFF, SampledFormula


def exact(formula: SampledFormula) -> Spectrum:
    """The closed form, where every term of the variance belongs to a family of pairs."""
    d = formula.derivation
    if d.exact is None:
        raise InputError(f"this formula has no exact PSD in closed form. {' '.join(d.notes)}")
    return FormulaPSD(d.exact, **formula.made_by("exact"))


def series(formula: SampledFormula) -> Spectrum:
    """The closed form, or else the exact series of an Allan variance."""
    d = formula.derivation
    if d.exact is not None:
        return FormulaPSD(d.exact, **formula.made_by("series"))
    if d.series_parts is None:
        raise InputError(f"this formula has no exact series. {' '.join(d.notes)}")
    ruled, _, is_mirrored, summed = d.series_parts
    return SeriesPSD(summed, ruled, is_mirrored, **formula.made_by("series"))


_summed_spectrum = lru_cache(maxsize=1)(ExplicitPSD)  # a report checks the sum, and then compares it with the others


def explicit(formula: SampledFormula) -> Spectrum:
    """The closed form, or else the octave sum."""
    d = formula.derivation
    if d.exact is not None:
        return FormulaPSD(d.exact, **formula.made_by("explicit"))
    by_rule, summed, lacks_cutoff = d.explicit_parts
    if lacks_cutoff or formula.lacks_cutoff:
        raise InputError(NEEDS_CUTOFF)
    return _summed_spectrum(summed, formula.kind, by_rule, **formula.made_by("explicit"))


def continuous(formula: SampledFormula, corrected: bool) -> Spectrum:
    """The paper's continuous PSD, or that times g^(−1/2), the next factor of its saddle-point expansion."""
    d, origin = formula.derivation, formula.made_by("corrected" if corrected else "continuous")
    return ContinuousPSD(d.noise_variance, formula.kind, corrected, tau_range=d.tau_range, **origin)


def _dropped_note(dropped: tuple[tuple[float, float], ...]) -> str:
    starts, ends = {start for start, _ in dropped}, {end for _, end in dropped}
    runs = [f"{start:g} to {end:g} s" for start, end in zip(sorted(starts - ends), sorted(ends - starts), strict=True)]
    return f"Dropped {len(dropped)} of the segments, whose width came out negative: τ = {words.listed(runs)}."


def piecewise_of_table(table: Table, f_high: float | None, drift: float = 0.0) -> PiecewisePSD:
    """The paper's discrete algorithm: one power law for each pair of rows."""
    h, alpha, nodes, dropped = piecewise(table.tau, table.deviation, kernel_of(table.kind))
    notes = (Note(_dropped_note(dropped), Code.METHOD),) if dropped else ()
    # The algorithm knows no sampling, so only a cut-off makes its result the spectrum of the samples.
    origin = Origin.of_rows("piecewise", table, is_sampled=f_high is not None)
    return PiecewisePSD(h, alpha, nodes, f_high, **origin.keywords, drift=drift, notes=notes)


def piecewise_of_formula(formula: SampledFormula) -> Spectrum:
    return piecewise_of_table(formula.table, formula.f_high, formula.drift)


class Method(NamedTuple):
    of_formula: Callable[[SampledFormula], Spectrum]
    of_table: Callable[[Table, float | None], PiecewisePSD] | None = None
    """Takes the table and f_high. None if the method needs a formula."""
    is_stand_in: bool = False
    """Whether it stands in for an exact PSD: `allanpsd derive` leaves it out beside one, and a poor result warns."""
    is_exact: bool = False
    is_reference: bool = False
    """Whether it serves only where it is asked for, or as the truth for the others. "best" never takes it."""


METHODS = {
    "exact": Method(exact, is_exact=True),
    "series": Method(series, is_exact=True, is_reference=True),
    "explicit": Method(explicit, is_stand_in=True),
    "continuous": Method(partial(continuous, corrected=False)),
    "corrected": Method(partial(continuous, corrected=True)),
    "piecewise": Method(piecewise_of_formula, piecewise_of_table),
    "fit": Method(fit.of_formula, fit.of_table, is_stand_in=True),
}
TABLE_METHODS = {name: method.of_table for name, method in METHODS.items() if method.of_table}

CANDIDATES = [name for name, method in METHODS.items() if not method.is_reference]


def usual_methods(d: SymbolicDerivation) -> list[str]:
    """Those that a comparison runs unless told otherwise: the series joins them where it stands for the truth."""
    return list(METHODS) if d.series_parts else CANDIDATES


def spectrum_of_table(table: Table, name: str, f_high: float | None) -> PiecewisePSD:
    """One method's spectrum, with all that it warned of among its notes."""
    with recorded_warnings() as doubts:
        spectrum = TABLE_METHODS[name](table, f_high)
    return spectrum.with_notes(doubts)


def spectrum_of_formula(formula: SampledFormula, name: str) -> Spectrum:
    """The same for a formula. It also keeps the doubts about the formula itself."""
    with recorded_warnings() as doubts:
        spectrum = with_needed_cutoff(METHODS[name].of_formula(formula), formula.f_high)
        if not METHODS[name].is_exact and formula.gaps:
            warn(formula.gaps[0])
    return spectrum.with_notes([*(note for note in formula.derivation.notes if note.is_doubt), *doubts])
