"""From a table or a derivation to a spectrum: by one method, or by all of them side by side."""

from __future__ import annotations

from collections.abc import Collection, Iterable, Mapping
from dataclasses import dataclass, replace
from functools import cached_property
from types import MappingProxyType
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from analytic.derivation.symbolic import SymbolicDerivation
from analytic.errors import Code, InputError, Note, as_notes, choice, excerpt, warn
from analytic.expressions.formula import Values
from analytic.isolation import isolated, isolated_methods
from numeric import checks
from numeric.checks import Array
from numeric.inversion.fit import F_TIMES_TAU

from .. import files
from ..immutable import Immutable
from ..record import Record, as_table
from ..reports import words
from ..reports.figures import Figure
from ..reports.plotting import plot
from ..spectra.base import Spectrum
from ..spectra.origin import POOR_ERROR
from ..spectra.piecewise import PiecewisePSD
from ..table import Table, within_kernel
from .registry import CANDIDATES, METHODS, TABLE_METHODS, spectrum_of_formula, spectrum_of_table, usual_methods
from .sampled import SampledFormula


def round_trip_error(spectrum: Spectrum) -> float:
    return spectrum.round_trip.error if spectrum.round_trip else 0.0


def judged(spectrum: Spectrum, derivation: SymbolicDerivation) -> Spectrum:
    """The closest spectrum found, with a warning and a note if it is still far from the formula."""
    denials = derivation.denials
    if not denials and round_trip_error(spectrum) <= POOR_ERROR:
        return spectrum
    miss = f"The closest spectrum found misses the formula by {spectrum.round_trip}."
    doubt = Note(" ".join([*denials, miss]), Code.MISFIT)
    warn(doubt)
    return spectrum.with_notes([doubt])


@isolated_methods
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
        """Each method's largest relative error against the exact PSD or series, or None where there is neither."""
        errors: dict[str, float | None] = dict.fromkeys(self.spectra)
        exact = self.spectra.get(self._truth or "")
        if exact is not None and not exact.lines.size and isinstance(self.subject, SampledFormula):
            tau = np.geomspace(self.subject.table.tau[0], self.subject.table.tau[-1], 301)
            f = np.exp(self.subject.curve.point(tau).log_f) if "continuous" in self.spectra else F_TIMES_TAU / tau
            f = f[(f > 1e-60) & (f < 1e60)]
            truth = exact(f)
            f, truth = f[truth > 0], truth[truth > 0]
            for name, spectrum in self.spectra.items():
                if f.size and name != self._truth:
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
            return judged(spectrum, self.subject.derivation)
        return spectrum

    def _closest(self) -> Spectrum:
        formula = self.subject if isinstance(self.subject, SampledFormula) else None
        notes = formula.derivation.notes if formula else ()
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
        has_drift = isinstance(self.subject, SampledFormula) and self.subject.drift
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


def compare_methods(subject: SampledFormula | Table, names: Iterable[str], f_high: float | None = None) -> Comparison:
    """Try each of these methods, and check each result."""
    spectra: dict[str, Spectrum] = {}
    refused = {}
    for name in names:
        try:
            if isinstance(subject, Table):
                spectrum: Spectrum = spectrum_of_table(subject, name, f_high)
            else:
                spectrum = spectrum_of_formula(subject, name)
            round_trip_error(spectrum)  # a spectrum whose deviation diverges is refused here
            spectra[name] = spectrum
        except InputError as error:
            refused[name] = str(error)
    return Comparison(subject, spectra, refused)


def _with_slopes(table: Table) -> Table:
    if table.tau.size < 2:
        raise InputError("one row gives no slope: a table needs at least two rows with different taus")
    return within_kernel(table)


@isolated
def convert(
    tau: ArrayLike | Table | Record,
    deviation: ArrayLike | None = None,
    kind: str | None = None,
    method: str = "fit",
    errors: ArrayLike | None = None,
    f_high: float | None = None,
    tau0: float | None = None,
) -> PiecewisePSD:
    """The PSD of a deviation table. Its `round_trip` says how well it gives the table back.

    Parameters
    ----------
    tau, deviation
        Averaging times in seconds and the deviation at each, in any order; or a `Table` or a `Record` alone.
    kind
        The statistic, as in `Table`. The default is the `Table`'s own, or else "adev".
    method
        "fit" for a smooth spectrum that matches the table, or "piecewise" for the paper's algorithm.
    errors
        One-sigma errors in the deviation's unit. Without them the fit takes 1 %.
    f_high, tau0
        The measurement bandwidth in Hz and the sampling interval in seconds. If the table starts with phase noise,
        the fit takes f_high = 1/(2 tau0) by default. With `tau0` it takes MDEV's sampled kernel.

    Returns
    -------
    PiecewisePSD
        S_y in 1/Hz, or in the square of the unit per Hz. It has a `band`, a `round_trip` and, from the fit, an
        `interval`.

    Raises
    ------
    InputError
        If the table has fewer than two rows or a value that is not positive, or starts with phase noise and has no
        bandwidth.

    References
    ----------
    De Marchi, Plumaris, Burt and Iess, IEEE Trans. UFFC 71 (2024) 506; in the preprint, "approximated formula to obtain
    PSD from AVAR", for the method "piecewise".

    Examples
    --------
    >>> s = convert([1, 10, 100, 1000], [1e-11, 3.2e-12, 1.1e-12, 6e-13])
    >>> s.round_trip.error < 0.001
    True
    """
    choice(method, "method", TABLE_METHODS)
    given = {"errors": errors, "tau0": tau0}
    options: dict[str, Any] = {name: value for name, value in given.items() if value is not None}
    if isinstance(tau, Table | Record) != (deviation is None):
        raise InputError("give either a Table or a Record alone, or tau and the deviation")
    if isinstance(tau, Record) and tau0 not in (None, tau.tau0):
        raise InputError(f"the record is sampled every {tau.tau0:g} s; give another `tau0` where it is read or made")
    if isinstance(tau, Table | Record):
        table = as_table(tau, kind)
        table = replace(table, **options) if options else table
    else:
        assert deviation is not None
        table = Table(tau, deviation, kind=kind or "adev", **options)
    return spectrum_of_table(_with_slopes(table), method, checks.optional_time(f_high, "f_high"))


@isolated
def to_spectrum(
    derivation: SymbolicDerivation, method: str = "best", values: Values | None = None, tau: ArrayLike | None = None
) -> Spectrum:
    """A numeric spectrum from the result of `derive`. Its `round_trip` says how accurate it is.

    Parameters
    ----------
    derivation
        The result of `derive`.
    method
        "exact", "series", "explicit", "continuous", "corrected", "piecewise" or "fit". "best" takes the exact PSD if
        there is one, and otherwise the approximation with the smallest round-trip error.
    values
        A number for each parameter, by name.
    tau
        Where to sample and check the formula. The default is 101 taus over the decades in which its slope changes.

    Returns
    -------
    Spectrum
        Of the class that the method makes.

    Raises
    ------
    InputError
        If a value is missing, no spectrum can have the deviation, or the method does not apply to it.

    References
    ----------
    De Marchi, Plumaris, Burt and Iess, IEEE Trans. UFFC 71 (2024) 506; in the preprint, "Continuous case", for the
    method "continuous".

    Examples
    --------
    >>> from allanpsd import derive
    >>> s = to_spectrum(derive("a/sqrt(tau)"), values={"a": 1e-12})
    >>> print(s.method, s(1.0))
    exact 2e-24
    """
    formula = SampledFormula.of(derivation, values, tau)
    if choice(method, "method", ["best", *METHODS]) == "best":
        if formula.derivation.exact is None:
            return compare_methods(formula, CANDIDATES).choose("best")
        method = "exact"
    spectrum = spectrum_of_formula(formula, method)
    return judged(spectrum, formula.derivation) if METHODS[method].is_stand_in else spectrum


@isolated
def compare(
    d_or_table: SymbolicDerivation | Table | Record,
    values: Values | None = None,
    *,
    tau: ArrayLike | None = None,
    f_high: float | None = None,
    methods: Collection[str] | None = None,
) -> Comparison:
    """Run every method on a derivation, a table or a record. The result shows as a table, and plots.

    Parameters
    ----------
    d_or_table
        The result of `derive`, a `Table` or a `Record`.
    values, tau
        For a derivation, as in `to_spectrum`.
    f_high
        For a table, as in `convert`. A derivation has its own.
    methods
        Run only these.

    Returns
    -------
    Comparison
        The spectrum of each method or its refusal, with their errors.

    Raises
    ------
    InputError
        If a value is missing, or an argument does not apply to this kind of input.

    Examples
    --------
    >>> from allanpsd import derive
    >>> c = compare(derive("sqrt(1/tau + 1 + tau)"))
    >>> print(f"{c.psd_errors['continuous']:.3f}")
    0.188
    """
    subject: SampledFormula | Table
    if isinstance(d_or_table, Table | Record):
        if values or tau is not None:
            raise InputError("values and tau are for a derivation, and this is a table")
        subject, known = _with_slopes(as_table(d_or_table)), list(TABLE_METHODS)
        usual = known
    elif isinstance(d_or_table, SymbolicDerivation):
        if f_high is not None:
            raise InputError("a derivation has its own f_high; give it to derive")
        subject, known = SampledFormula.of(d_or_table, values, tau), list(METHODS)
        usual = usual_methods(subject.derivation)
    else:
        raise InputError(f"compare takes the result of derive, a Table or a Record, not {excerpt(repr(d_or_table))}")
    wanted = usual if methods is None else [choice(name, "method", known) for name in methods]
    return compare_methods(subject, [name for name in known if name in wanted], checks.optional_time(f_high, "f_high"))
