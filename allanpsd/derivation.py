"""`derive`: the symbolic derivation, with the numeric checks that a formula alone cannot make."""

from __future__ import annotations

from dataclasses import replace
from functools import cached_property
from typing import Self

import sympy as sp

from analytic.derivation.steps import steps_of
from analytic.derivation.symbolic import Given, SymbolicDerivation
from analytic.errors import Code, InputError, Note, as_notes, held_warnings, recorded_warnings, warn
from analytic.expressions.formula import Formula, Values
from analytic.isolation import isolated, isolated_methods
from analytic.paper.method import local_slope
from analytic.statement import (
    STANDARD,
    Variables,
    has_decimals,
    read_deviation,
    refuse_mistaken_variable,
    warn_of_replaced,
)
from analytic.statistics import statistic_of
from analytic.symbols import F_HIGH
from numeric import checks
from numeric.bridge.curve import FOLD
from numeric.bridge.stable import SeriesSum, Stable, needs_mpmath
from numeric.integrals.evaluated import mismatch

from . import checked, files
from .methods.comparison import compare
from .reports import derivations
from .reports.equations import Equations
from .reports.figures import Figure
from .spectra.base import Spectrum


@isolated_methods
class Derivation(SymbolicDerivation):
    __doc__ = SymbolicDerivation.__doc__
    _mismatch = staticmethod(mismatch)

    @classmethod
    def of(
        cls,
        expression: Formula,
        kind: str,
        variance: bool,
        f_high: Formula | None,
        *,
        tau_range: tuple[float, float] | None = None,
    ) -> Self:
        """Derive, then look for negative spectra, slopes out of range, folds, and the exact series.

        Parameters
        ----------
        expression
            The formula, in `analytic.tau`.
        kind, variance, f_high, tau_range
            As in `derive`, which calls this.

        Returns
        -------
        Derivation
            With its faults and its series.

        Raises
        ------
        InputError
            If the formula is not a valid deviation.
        """
        d = super().of(expression, kind, variance, f_high, tau_range=tau_range)
        d = checked.with_series(checked.without_negative_inverse(checked.with_faults(d)))
        doubt = None if d.denials else checked.slope_verdict(d)
        return d if doubt is None else replace(d, notes=(*d.notes, doubt))

    @cached_property
    def impossibility(self) -> Note | None:
        """Why no spectrum can have this deviation: a proof from its leading terms, or a violation with a margin."""
        note = super().impossibility or checked.slope_verdict(self)
        return note if note and note.code is Code.IMPOSSIBLE else None

    @cached_property
    def explicit(self) -> sp.Expr:
        """S_y as an expression in f: `exact` if there is a closed form, and otherwise approximate, by the octave sum.

        Phase noise and lines keep their exact rules, and a drift is left out. A formula whose slope shows that it has
        no spectrum raises `InputError`.
        """
        explicit = super().explicit
        has_corners = self.exact is None and self.explicit_parts.summed.has(sp.Max, sp.Min, sp.Piecewise, sp.Heaviside)
        # SymPy can neither take the limit of a corner nor plot it.
        is_beyond_sympy = has_corners or needs_mpmath(explicit)
        return Stable.of(explicit) if is_beyond_sympy and not explicit.has(sp.DiracDelta) else explicit

    @cached_property
    def series(self) -> sp.Expr | None:
        """The exact S_y as power laws plus a `Sum` over octaves. If there is a closed form, it is `exact`.

        Where it is None, a note says why.
        """
        if self.series_parts is None:
            return self.exact
        return self.variables.outwards(self.series_parts.written_with(Stable.of(self.series_parts.G), SeriesSum))

    @property
    def _may_fold(self) -> bool:
        return not self.is_convex_sum and bool(self.faults or self.parameters)

    @cached_property
    def with_cutoff_symbol(self) -> Self:
        """The derivation that a report shows: where phase noise has no cut-off, it has the symbol f_H as one."""
        if self.exact is not None or self.denials or not self.explicit_parts.lacks_cutoff:
            return self
        anew = self.of(self.standard.variance, self.kind, True, F_HIGH, tau_range=self.tau_range)
        return replace(anew, in_decimals=self.in_decimals).in_variables(self.variables)

    @property
    def results(self) -> Equations:
        """The results worth reading."""
        return derivations.results(self)

    @cached_property
    def steps(self) -> Equations:
        """The derivation line by line: σ², μ, B, f(τ), S_y, and the rule that inverts each term.

        It ends with the `faults` of the continuous PSD. A fold of τ → f also gives a warning.
        """
        if fold := next((fault for fault in self.faults if fault.startswith(FOLD)), None):
            warn(fold)
        return Equations(tuple(steps_of(self)), self.in_decimals, self.faults)

    @cached_property
    def _explicit_outcome(self) -> Spectrum | str:
        """The explicit spectrum, checked, or why there is none."""
        with held_warnings():
            try:
                comparison = compare(self, methods=["explicit"])
            except InputError as error:
                return str(error)
        return comparison.spectra.get("explicit") or comparison.refused["explicit"]

    @property
    def explicit_doubts(self) -> tuple[Note, ...]:
        """The reasons to doubt the octave sum, including a failed check of its values."""
        if self.parameters or self.explicit_parts.lacks_cutoff or not isinstance(self._explicit_outcome, str):
            return super().explicit_doubts
        return (Note(f"With these values {self._explicit_outcome}.", Code.APPROXIMATE),)

    @property
    def shows_sum(self) -> bool:
        """Whether a report gives the octave sum, because the PSD has no closed form."""
        return self.exact is None and not self.denials

    def sum_verdict(self) -> list[str]:
        """How far to trust the octave sum.

        Returns
        -------
        list of str
            Sentences for a report.
        """
        verdict = "The octave sum is approximate"
        if self.parameters:
            return [f"{verdict}; give the parameters values to see its round trip.", *self.explicit_doubts]
        if isinstance(self._explicit_outcome, str):
            return [f"{verdict}, and here it fails: {self._explicit_outcome}."]
        return [f"{verdict}: its round trip is off by at most {self._explicit_outcome.round_trip}."]

    def sum_equation(self) -> derivations.OctaveEquation:
        """The octave sum, as a report states it.

        Returns
        -------
        OctaveEquation
            It prints as text or as LaTeX.
        """
        return derivations.sum_equation(self)

    def remarks(self) -> list[str]:
        """The notes and faults. If no spectrum is possible, only the reason for that.

        Returns
        -------
        list of str
            Sentences for a report.
        """
        return derivations.remarks(self)

    def plot(self, path: files.PathLike | None = None, values: Values | None = None) -> Figure:
        """Draw σ, the local slope μ, and the PSD by each method.

        A formula that no spectrum can have is drawn too, with the reason in place of the PSD.

        Parameters
        ----------
        path
            Where to save the figure. Without it you get a pyplot figure, which you can show or edit.
        values
            A number for each parameter, by name.

        Returns
        -------
        matplotlib.figure.Figure
            With the three panels.

        Raises
        ------
        InputError
            If a parameter has no value, the formula is a pure drift, or the path's ending is not a picture format.
        """
        return derivations.plot(self.with_values(values).standard, compare, path)

    @property
    def slope_range(self) -> tuple[float, float]:
        """The ends of the range of μ in which the paper's integrals converge."""
        shift = local_slope(self.statistic.factor)
        low, high = self.kernel.mu_range
        return float(low + shift), float(high + shift)

    def __repr__(self) -> str:
        return derivations.as_text(self)

    def _repr_markdown_(self) -> str:
        return derivations.as_markdown(self)


@isolated
def derive(
    formula: Formula,
    kind: str = "adev",
    variance: bool = False,
    f_high: Formula | None = None,
    tau: sp.Symbol | None = None,
    f: sp.Symbol | None = None,
    *,
    tau_range: tuple[float, float] | None = None,
) -> Derivation:
    """Derive the PSD of a formula deviation.

    Parameters
    ----------
    formula
        Text or a SymPy expression in `tau`. Other names are parameters: positive, unless in an exponent.
    kind
        The statistic: "adev", "mdev", "sample(2, 1.5)" or another of the manual's kinds.
    variance
        Whether the formula is σ² and not σ. A squared left side, as in "sigma^2 = …", says so too.
    f_high
        The cut-off of the phase-noise terms in Hz, as a number or a parameter.
    tau, f
        Your own symbols, in which the results then come. The defaults are `analytic.tau` and `analytic.f`.
    tau_range
        The shortest and the longest τ at which the formula holds, in seconds. Checks, corners, fits and round trips
        then use only that range, and each spectrum has the matching `band`.

    Returns
    -------
    Derivation
        σ², its local slope, and the PSD: exact if a closed form or a series exists, and in approximate forms.

    Raises
    ------
    InputError
        If the formula cannot be read, is not a positive function of τ, or exceeds a limit of size.

    References
    ----------
    De Marchi, Plumaris, Burt and Iess, IEEE Trans. UFFC 71 (2024) 506; in the preprint, "Single slope case" and
    "Continuous case".

    Examples
    --------
    >>> d = derive("sqrt(1/tau + 1 + tau)")
    >>> d.mu
    (tau**2 - 1)/(tau**2 + tau + 1)
    >>> d.exact
    2 + 1/(2*f*log(2)) + 3/(2*pi**2*f**2)
    """
    variables = Variables.of(tau, f)
    with recorded_warnings() as doubts:
        expr, statistic = read_deviation(formula, statistic_of(kind).squared(bool(variance)), variables)
        refuse_mistaken_variable(expr, STANDARD.tau)
        warn_of_replaced(formula, STANDARD.tau, tau)
    d = Derivation.of(expr, kind, statistic.is_squared, f_high, tau_range=checks.tau_range(tau_range))
    given = Given(formula, statistic.is_squared, f_high, variables, {})
    d = replace(d, notes=as_notes(d.notes, doubts), in_decimals=has_decimals(formula), _given=given)
    return d.in_variables(variables)
