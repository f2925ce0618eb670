"""`derive`: the symbolic derivation, with the numeric checks that a formula alone cannot make."""

import random
from collections.abc import Iterator, Mapping
from dataclasses import replace
from functools import cached_property
from typing import Self

import sympy as sp

from analytic.derivation import SymbolicDerivation
from analytic.errors import InputError, choice, excerpt, held_warnings, warn
from analytic.expressions.formula import Formula, assign, parameters
from analytic.quantities import KINDS
from analytic.statement import (
    STANDARD,
    Variables,
    has_decimals,
    read_deviation,
    refuse_mistaken_variable,
    warn_of_replaced,
)
from analytic.steps import Step, steps_of
from numeric.bridge.curve import Curve
from numeric.integrals.spectra import is_evidently_positive, negative_frequency

from .reports import typeset, words
from .reports.equations import Equations

_TRIALS = 8


def _trial_values(names: Mapping[str, sp.Symbol]) -> Iterator[dict[str, float]]:
    """All ones, and then seeded draws of one digit each."""
    yield dict.fromkeys(names, 1)
    for trial in range(1, _TRIALS if names else 1):
        draw = random.Random(trial)
        values = {
            name: 10 ** draw.uniform(-1.5, 1.5) if s.is_positive else draw.uniform(-1, 1) for name, s in names.items()
        }
        yield {name: float(f"{value:.1g}") for name, value in values.items()}


def _negative_note(exact: sp.Expr) -> tuple[str | None, bool]:
    """What to say of an inverse that goes negative, and whether it does so for every value that was tried."""
    if is_evidently_positive(exact):
        return None, False
    examples = []
    for values in _trial_values(parameters(exact)):
        try:
            where = negative_frequency(assign(values, exact)[0])
        except InputError:
            continue
        setting = "".join(f", {name} = {value:g}" for name, value in values.items())
        examples.append(None if where is None else f"{where:.3g} Hz{setting}")
    example = next(filter(None, examples), None)
    if example is None:
        return None, False
    if all(examples):
        inverse = excerpt(typeset.plain(exact), 200)
        return f"No spectrum has this deviation: its inverse, {inverse}, is negative at f = {example}.", True
    return f"For some values no spectrum has this deviation: S_y is negative at f = {example}.", False


class Derivation(SymbolicDerivation):
    __doc__ = SymbolicDerivation.__doc__

    @classmethod
    def of(cls, expression: Formula, kind: str, variance: bool, f_high: Formula | None) -> Self:
        """Derive, then look for negative spectra, slopes out of range and folds."""
        result = super().of(expression, kind, variance, f_high)
        if parameters(result.variance):
            if not result.is_convex_sum:
                unchecked = "The range of μ and any fold of τ → f depend on the parameters; give values to locate them."
                result = replace(result, notes=(*result.notes, unchecked))
        elif not result.is_convex_sum:
            curve = Curve(result.kernel_variance, result.kernel)
            if not curve.is_ever_positive:
                raise InputError("the variance is not a positive number at any τ from 1e-15 to 1e15 s")
            result = replace(result, faults=curve.faults)
        note, always = _negative_note(result.exact) if result.exact is not None else (None, False)
        return replace(result, exact=None if always else result.exact, notes=(note, *result.notes)) if note else result

    @property
    def _may_fold(self) -> bool:
        return not self.is_convex_sum and bool(self.faults or self.parameters)

    @property
    def results(self) -> Equations:
        """The results worth reading."""
        low, high = self.asymptotes
        rows = [
            ("σ²", r"\sigma^2(\tau)", self.variance),
            ("μ", r"\mu(\tau)", self.mu),
            ("S_y", "S_y(f)", self.exact),
            ("S_y(f → 0)", r"S_y(f \to 0)", low),
            ("S_y(f → ∞)", r"S_y(f \to \infty)", high),
            ("drift rate", r"\text{drift rate}", self.drift or None),
        ]
        return Equations(tuple(Step(*row) for row in rows if row[2] is not None), self.in_decimals)

    @cached_property
    def steps(self) -> Equations:
        """The derivation line by line: σ², μ, B, f(τ), S_y, and the rule that inverts each term."""
        return Equations(tuple(steps_of(self)), self.in_decimals)

    def __repr__(self) -> str:
        return "\n".join([*self.results.text_lines(), *self.notes, *self.faults])

    def _repr_markdown_(self) -> str:
        return f"{self.results._repr_markdown_()}\n\n{words.html_paragraphs([*self.notes, *self.faults])}"


def derive(
    formula: Formula,
    kind: str = "adev",
    variance: bool = False,
    f_high: Formula | None = None,
    tau: sp.Symbol | None = None,
    f: sp.Symbol | None = None,
) -> Derivation:
    """Derive the PSD of a formula deviation.

    Parameters
    ----------
    formula
        Text or a SymPy expression in `tau`. Other names are parameters: positive, unless in an exponent.
    kind
        "adev", "hdev", "mdev", "pdev" or "tdev".
    variance
        Whether the formula is σ² and not σ. A squared left side, as in "sigma^2 = …", says so too.
    f_high
        The cut-off of the phase-noise terms in Hz, as a number or a parameter.
    tau, f
        Your own symbols, in which the results then come. The defaults are `analytic.tau` and `analytic.f`.

    Examples
    --------
    >>> d = derive("sqrt(1/tau + 1 + tau)")
    >>> d.mu
    (tau**2 - 1)/(tau**2 + tau + 1)
    >>> d.exact
    2 + 1/(2*f*log(2)) + 3/(2*pi**2*f**2)
    """
    variables = Variables.of(tau, f)
    with held_warnings() as doubts:
        expr, is_variance = read_deviation(formula, choice(kind, "kind", KINDS), variance, variables)
    refuse_mistaken_variable(expr, STANDARD.tau)
    warn_of_replaced(formula, STANDARD.tau, tau)
    for doubt in doubts:
        warn(doubt)
    d = Derivation.of(expr, kind, is_variance, f_high)
    return replace(d, notes=(*d.notes, *doubts), in_decimals=has_decimals(formula)).in_variables(variables)
