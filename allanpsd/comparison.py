"""The spectra that several methods give for one input, side by side."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass
from types import MappingProxyType
from typing import Any

import numpy as np

from analytic.doubts import warn
from analytic.errors import InputError, choice
from analytic.isolation import cached_property
from analytic.notes import Code, Note, as_notes
from numeric.checks import Array
from numeric.inversion.fit import F_TIMES_TAU
from numeric.underflow import ignoring_underflow
from numeric.verification.verdict import Verdict

from . import files
from .display import words
from .figures.common import Figure
from .immutable import Immutable
from .methods.registry import (
    CANDIDATES,
    METHODS,
    round_trip_error,
)
from .methods.sampled import SampledFormula
from .reports.plotting import plot
from .spectra.base import Spectrum
from .spectra.round_trip import POOR_ERROR
from .table import Table


def judged(spectrum: Spectrum, verdict: Verdict) -> Spectrum:
    """The closest spectrum found, with a warning and a note if it is still far from the formula."""
    denials = verdict.denials
    if not denials and round_trip_error(spectrum) <= POOR_ERROR:
        return spectrum
    miss = f"The closest spectrum found misses the formula by {spectrum.round_trip}."
    doubt = Note(" ".join([*denials, miss]), Code.MISFIT)
    warn(doubt)
    return spectrum.with_notes([doubt])


@ignoring_underflow
@dataclass(frozen=True, eq=False, repr=False)
class Comparison(Immutable, words.Reported):
    """The results of several methods for one input. `compare` returns it.

    Attributes
    ----------
    spectra
        The spectrum of each method that gives one, by name. Each has its `round_trip`.
    refused
        Why each of the other methods gives none.
    """

    subject: SampledFormula | Table
    spectra: Mapping[str, Spectrum]
    refused: Mapping[str, str]

    def __post_init__(self) -> None:
        self._set(spectra=MappingProxyType(dict(self.spectra)), refused=MappingProxyType(dict(self.refused)))

    @property
    def _truth(self) -> str | None:
        """The method that the others are held against."""
        return next((name for name in self.spectra if METHODS[name].is_exact), None)

    @cached_property
    def psd_errors(self) -> Mapping[str, float | None]:
        """Each method's largest relative error against the exact PSD, in any form, or None where there is none."""
        errors: dict[str, float | None] = dict.fromkeys(self.spectra)
        exact = self.spectra.get(self._truth or "")
        if exact is not None and not exact.lines.size and isinstance(self.subject, SampledFormula):
            tau = np.geomspace(self.subject.table.tau[0], self.subject.table.tau[-1], 301)
            f = np.exp(self.subject.curve.point(tau).log_f) if "continuous" in self.spectra else F_TIMES_TAU / tau
            f = f[(f > 1e-60) & (f < 1e60)]
            truth = exact(f)
            f, truth = f[truth > 0], truth[truth > 0]
            for name, spectrum in self.spectra.items():
                if f.size and not METHODS[name].is_exact:
                    errors[name] = float(np.abs(spectrum(f) / truth - 1).max())
        return MappingProxyType(errors)

    def choose(self, method: str = "best") -> Spectrum:
        """The spectrum of one method, or its refusal. "best" is the exact PSD, or else has the smallest round trip.

        Parameters
        ----------
        method
            Its name, or "best".

        Returns
        -------
        Spectrum
            With its `round_trip`.

        Raises
        ------
        InputError
            If that method gave none, with its reason.
        """
        if choice(method, "method", ["best", *self.spectra, *self.refused]) in self.refused:
            raise InputError(self.refused[method])
        if method == "best" and "exact" in self.spectra:
            return self.spectra["exact"]
        spectrum = self._closest() if method == "best" else self.spectra[method]
        if isinstance(self.subject, SampledFormula) and (method == "best" or METHODS[method].is_stand_in):
            return judged(spectrum, self.subject.verdict)
        return spectrum

    def _closest(self) -> Spectrum:
        formula = self.subject if isinstance(self.subject, SampledFormula) else None
        notes = formula.verdict.notes if formula else ()
        candidates = {name: s for name, s in self.spectra.items() if name in CANDIDATES} or self.spectra
        if not candidates or (formula and formula.lacks_cutoff):
            raise InputError(f"no method gives a spectrum: {self.refused.get('fit', '')}. {' '.join(notes)}")
        best = min(candidates, key=lambda name: round_trip_error(candidates[name]))
        errors = ", ".join(f"{name} {words.percent(round_trip_error(s))}" for name, s in candidates.items())
        reason = Note(
            f"There is no closed form, and '{best}' has the smallest round-trip error ({errors}).", Code.METHOD
        )
        return self.spectra[best].with_notes([*notes, reason])

    def plot(self, path: files.PathLike | None = None, **options: Any) -> Figure:
        """Draw every spectrum, its deviation and its residual; see `allanpsd.plot`.

        Parameters
        ----------
        path
            Where to save the figure. Without it you get a pyplot figure, which you can show or edit.
        **options
            As in `allanpsd.plot`.

        Returns
        -------
        matplotlib.figure.Figure
            With a curve for each method.

        Raises
        ------
        InputError
            If no method gave a spectrum, or the path's ending is not a picture format.
        """
        if not self.spectra:
            raise InputError("no method gives a spectrum, so there is nothing to draw")
        return plot(self.spectra, path, **options)

    @property
    def tau(self) -> Array:
        """The averaging times in seconds at which the methods are compared."""
        return self.subject.tau if isinstance(self.subject, Table) else self.subject.table.tau

    def _headline(self) -> str:
        headline = f"Compared for τ from {self.tau[0]:g} to {self.tau[-1]:g} s"
        has_drift = isinstance(self.subject, SampledFormula) and (
            self.subject.drift or self.subject.stated.polynomial_drift
        )
        return f"{headline}, without the drift" if has_drift else headline

    def _rows(self) -> words.Rows:
        rows = [["method", "PSD off by at most", "round trip off by at most"]]
        for name, spectrum in self.spectra.items():
            error = self.psd_errors[name]
            rows.append([name, "—" if error is None else words.percent(error), str(spectrum.round_trip)])
        return rows if self._truth else [[name, trip] for name, _, trip in rows]

    def _remarks(self) -> list[str]:
        """The spectra's notes, and each reason for a refusal once."""
        by_reason: dict[str, list[str]] = {}
        for name, reason in self.refused.items():
            by_reason.setdefault(reason, []).append(name)
        notes = []
        for name, spectrum in self.spectra.items():
            notes += [note if note.is_doubt else f"{name}: {note}" for note in spectrum.notes]
        return [*as_notes(notes), *(f"{', '.join(names)}: {reason}" for reason, names in by_reason.items())]

    def report(self) -> words.Report:
        """The lines and tables that describe the result.

        Returns
        -------
        list
            Each a sentence, or the rows of a table.
        """
        table = [self._rows()] if self.spectra else []
        return [self._headline(), *table, *self._remarks()]
