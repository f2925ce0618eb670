"""The symbolic front: `derive` and `forward`, with the numeric checks that a formula alone cannot make."""

import random
from collections.abc import Iterator, Mapping
from dataclasses import replace
from typing import Self

import sympy as sp

from analytic.derivation import SymbolicDerivation
from analytic.errors import InputError, excerpt
from analytic.expressions.bands import Band
from analytic.expressions.formula import Formula, assign, parameters
from analytic.pairs import forward as transform
from analytic.paper.kernels import kernel_of
from analytic.symbols import f
from numeric.bridge.curve import Curve
from numeric.integrals.spectra import is_evidently_positive, negative_frequency

from .reports import typeset, words
from .spectra import FormulaPSD, PiecewisePSD, Spectrum

_TRIALS = 8
_MAX_SEGMENTS = 200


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
            curve = Curve(result.variance, kernel_of(kind))
            if not curve.is_ever_positive:
                raise InputError("the variance is not a positive number at any τ from 1e-15 to 1e15 s")
            result = replace(result, faults=curve.faults)
        note, always = _negative_note(result.exact) if result.exact is not None else (None, False)
        return replace(result, exact=None if always else result.exact, notes=(note, *result.notes)) if note else result

    @property
    def _may_fold(self) -> bool:
        return not self.is_convex_sum and bool(self.faults or parameters(self.variance))

    def entries(self) -> list[tuple[str, str, sp.Expr]]:
        """The results worth reading: a plain label, a LaTeX one and the expression."""
        low, high = self.asymptotes
        entries = [
            ("σ²", r"\sigma^2(\tau)", self.variance),
            ("μ", r"\mu(\tau)", self.mu),
            ("S_y", "S_y(f)", self.exact),
            ("S_y(f → 0)", r"S_y(f \to 0)", low),
            ("S_y(f → ∞)", r"S_y(f \to \infty)", high),
            ("drift rate", r"\text{drift rate}", self.drift or None),
        ]
        return [entry for entry in entries if entry[2] is not None]

    def __repr__(self) -> str:
        lines = [f"{label} = {typeset.plain(expr)}" for label, _, expr in self.entries()]
        return "\n".join([*lines, *self.notes, *self.faults])

    def _repr_markdown_(self) -> str:
        lines = [f"$${label} = {typeset.latex(expr)}$$" for _, label, expr in self.entries()]
        return "\n\n".join([*lines, words.html_paragraphs([*self.notes, *self.faults])])


def derive(formula: Formula, kind: str = "adev", variance: bool = False, f_high: Formula | None = None) -> Derivation:
    """Derive the PSD of a formula deviation.

    Parameters
    ----------
    formula
        Text or a SymPy expression in `tau`. Other names are parameters: positive, unless in an exponent.
    kind
        "adev", "hdev", "mdev" or "pdev".
    variance
        Whether the formula is σ² and not σ.
    f_high
        The cut-off of the phase-noise terms in Hz, as a number or a parameter.

    Examples
    --------
    >>> d = derive("sqrt(1/tau + 1 + tau)")
    >>> d.mu
    (tau**2 - 1)/(tau**2 + tau + 1)
    >>> d.exact
    2 + 1/(2*f*log(2)) + 3/(2*pi**2*f**2)
    """
    return Derivation.of(formula, kind, variance, f_high)


def _segments_formula(psd: PiecewisePSD) -> sp.Expr:
    if psd.h.size > _MAX_SEGMENTS:
        raise InputError(f"a closed form is limited to {_MAX_SEGMENTS} segments; use the spectrum's deviation method")
    h, alpha, nodes = ([sp.Rational(repr(x)) for x in values.tolist()] for values in (psd.h, psd.alpha, psd.nodes))
    edges = [sp.S.Zero, *nodes, sp.oo]
    return sp.Add(*(Band(h[i] * f ** alpha[i], edges[i], edges[i + 1]).expr() for i in range(len(h))))


def forward(
    psd: Formula | Spectrum, kind: str = "adev", f_high: Formula | None = None, asymptotic: bool = True
) -> sp.Expr:
    """The variance σ²(τ) = 2 ∫₀^∞ S_y(f) K(πτf) df of a one-sided PSD, as a SymPy expression in `tau`.

    Parameters
    ----------
    psd
        Text or a SymPy expression in `f`, a `PiecewisePSD` or a `FormulaPSD`. Terms with no closed form stay as
        an integral, which ``evalf`` evaluates. Give values as in ``evalf(subs={tau: 1e-6})``: ``subs`` with a float
        rounds at once, and a closed form can cancel. ``evalf`` refuses a spectrum that oscillates with no constant
        period, or inside another function, over more than about 1000/τ Hz; `FormulaPSD.deviation` takes those.
    f_high
        The cut-off in Hz. It applies to the phase-noise terms (α ≥ 1), or to the whole spectrum if there are none.
    asymptotic
        Give phase noise in its usual form, which holds for τ ≫ 1/(2π f_high). If False, `f_high` cuts off the
        whole spectrum and the result holds at every τ, as it always does for a spectrum object.

    Examples
    --------
    >>> forward("h0 + h2*f^2", f_high="fH")
    3*fH*h2/(4*pi**2*tau**2) + h0/(2*tau)
    """
    if isinstance(psd, PiecewisePSD | FormulaPSD):
        expr = psd.expr if isinstance(psd, FormulaPSD) else _segments_formula(psd)
        expr *= sp.Heaviside(sp.Rational(repr(psd.f_high)) - f) if psd.f_high else 1
        return transform.forward(expr, kind, f_high, asymptotic=False)
    if isinstance(psd, Spectrum):
        raise InputError(f"a {type(psd).__name__} has no closed form; use its deviation method")
    return transform.forward(psd, kind, f_high, asymptotic)
