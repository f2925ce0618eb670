"""A list of equations, which is text in a terminal and typeset in a notebook."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import partial
from typing import Any, NamedTuple

import sympy as sp

from analytic import typeset
from analytic.encoding import spelled_for
from analytic.errors import InputError, excerpt
from analytic.expressions.constants import MOST_DIGITS, with_digits
from analytic.isolation import cached_property, isolated, isolated_methods
from analytic.pairs.octaves import octave_sum
from analytic.paper.kernels import Kernel
from analytic.pickling import pickled_by_name
from numeric import checks

from . import words
from .latex import WIDTH, latex, width, wrapped
from .naming import Presenter, with_nodes_as_printed


@pickled_by_name
class Step(NamedTuple):
    """label = expr. For a rule, `expr` is some terms of the variance, and `spectrum` what they invert to."""

    label: str
    latex_label: str
    expr: sp.Expr
    spectrum: sp.Expr | None = None


_RENAMED = {
    ("mu", "μ", "µ"): {"text": ("μ", "μ_local"), "latex": (r"\mu", r"\mu_{\mathrm{local}}")},
    ("B",): {"text": ("B", "B_local"), "latex": ("B(", r"B_{\mathrm{local}}(")},
    ("sigma", "σ"): {"text": ("σ²", "σ_y²"), "latex": (r"\sigma^2", r"\sigma_y^2")},
}
"""For the names of a parameter: our symbol and what it then becomes."""


def _renamed(words: str, taken: set[str], form: str) -> str:
    for parameter, change in _RENAMED.items():
        if taken & set(parameter):
            words = words.replace(*change[form])
    return words


def ranges(tests: Sequence[sp.Basic], show: Callable[[sp.Expr], str]) -> list[str]:
    """Conditions as text. Two bounds on one quantity are written as one range."""
    chains: list[list[str]] = []
    strict = [test for test in tests if isinstance(test, sp.Lt | sp.Gt)]
    for low, high in sorted([show(with_nodes_as_printed(side)) for side in (test.lts, test.gts)] for test in strict):
        before = next((chain for chain in chains if chain[-1] == low), [low])
        after = next((chain for chain in chains if chain[0] == high and chain is not before), [high])
        chains = [*(chain for chain in chains if chain not in (before, after)), before + after]
    return [*(" < ".join(chain) for chain in chains), *(show(test) for test in tests if test not in strict)]


@pickled_by_name
@isolated_methods
@dataclass(frozen=True, repr=False)
class Equations(Sequence[Step]):
    """A sequence of `Step`, each with a `label` and an `expr`."""

    steps: tuple[Step, ...]
    decimals: bool = False
    notes: tuple[str, ...] = ()
    digits: int | None = None

    def __reduce__(self) -> tuple[Any, ...]:
        return Equations, (self.steps, self.decimals, self.notes, self.digits)

    def __len__(self) -> int:
        return len(self.steps)

    def __getitem__(self, index: Any) -> Any:
        return self.steps[index]

    @cached_property
    def _presented(self) -> tuple[list[Step], Presenter]:
        present = Presenter([expr for step in self.steps for expr in (step.expr, step.spectrum) if expr is not None])
        steps = []
        for label, latex_label, expr, spectrum in self.steps:
            labels = _renamed(label, present.taken, "text"), _renamed(latex_label, present.taken, "latex")
            sides = (None if side is None else with_digits(present(side), self.digits) for side in (expr, spectrum))
            steps.append(Step(*labels, *sides))
        for name, (value, meaning) in present.definitions.items():
            present.definitions[name] = with_digits(value, self.digits), meaning
        return steps, present

    @property
    def _in_decimals(self) -> bool:
        return self.decimals or self.digits is not None

    def own_names(self, sentence: str) -> str:
        """A sentence in which the report's symbols are renamed, if a parameter has the name of one."""
        return _renamed(sentence, self._presented[1].taken, "text")

    def range_lines(self) -> list[str]:
        """Where the equations hold, if the parameters decide that."""
        present, show = self._presented[1], partial(typeset.plain, decimals=self._in_decimals)
        on_slopes = [condition for condition in present.conditions if present.is_on_a_slope(condition)]
        on_places = [condition for condition in present.conditions if condition not in on_slopes]
        reasons = (on_slopes, "where the integral converges"), (on_places, "which puts the corners in order")
        return [f"It holds for {' and '.join(ranges(tests, show))}, {reason}." for tests, reason in reasons if tests]

    def text_lines(self) -> list[str]:
        """One line for each step, and then one for each name that those use."""
        show, (steps, present) = partial(typeset.plain, decimals=self._in_decimals), self._presented
        lines = [
            f"{label} = {show(expr)}" if spectrum is None else f"{label}: {show(expr)}  →  {show(spectrum)}"
            for label, _, expr, spectrum in steps
        ]
        names = [
            f"{f'{meaning} ' if meaning else ''}{show(name)} = {show(value)}"
            for name, (value, meaning) in present.definitions.items()
        ]
        return [line.removeprefix(" = ") for line in (*lines, *names)]

    def latex_lines(self) -> list[str]:
        """The same in LaTeX. A line that is too long for a page is an aligned block."""
        show, (steps, present) = partial(latex, decimals=self._in_decimals), self._presented
        lines = []
        for _, label, expr, spectrum in steps:
            if spectrum is None:
                lines.append(wrapped(f"{label} =" if label else "", expr, show))
            elif width(expr) + width(spectrum) < WIDTH / 2 + 10:
                lines.append(rf"{label}:\quad {show(expr)} \;\to\; {show(spectrum)}")
            else:
                sides = wrapped(f"{label}:", expr, show), wrapped(r"\to\;", spectrum, show)
                lines.append(r"\begin{gathered} " + r" \\ ".join(sides) + r" \end{gathered}")
        for name, (value, meaning) in present.definitions.items():
            lines.append(wrapped((rf"\text{{{meaning} }} " if meaning else "") + f"{show(name)} =", value, show))
        return lines

    def _latex(self, _: object) -> str:
        """For ``sympy.latex``."""
        lines = self.latex_lines()
        if held := ranges(self._presented[1].conditions, partial(latex, decimals=self._in_decimals)):
            lines[len(self) - 1] += r" \quad \text{for } " + r" \text{ and } ".join(held)
        return lines[0] if len(lines) == 1 else r"\begin{gathered} " + r" \\ ".join(lines) + r" \end{gathered}"

    def __repr__(self) -> str:
        return spelled_for("\n".join([*self.text_lines(), *self.range_lines(), *self.notes]))

    def _repr_markdown_(self) -> str:
        sentences = map(words.escaped, [*self.range_lines(), *self.notes])
        return "\n\n".join([*(f"$${line}$$" for line in self.latex_lines()), *sentences])


def octave_rows(kernel: Kernel) -> words.Rows:
    """The nodes and weights of the octave sum, with enough digits for a spreadsheet."""
    nodes, weights = octave_sum(kernel)
    rows = [
        [str(j), f"{float(c):.12g}", f"{float(w):+.12g}"] for j, (c, w) in enumerate(zip(nodes, weights, strict=True))
    ]
    return [["j", "cⱼ", "wⱼ"], *rows]


_ENDS = ("σ²(τ → 0)", r"\sigma^2(\tau \to 0)"), ("σ²(τ → ∞)", r"\sigma^2(\tau \to \infty)")


def variance_equations(variance: sp.Expr, ends: tuple[sp.Expr | None, sp.Expr | None], decimals: bool) -> Equations:
    steps = [Step("σ²", r"\sigma^2", variance)]
    steps += [Step(*label, term) for label, term in zip(_ENDS, ends, strict=True) if term not in (None, variance)]
    return Equations(tuple(steps), decimals)


@isolated
def show(expr: sp.Expr | tuple[sp.Expr | None, ...], digits: int | None = None) -> Equations:
    """Display a result as the reports do: with decimals, common factors, and names for what repeats.

    Parameters
    ----------
    expr
        A SymPy expression, or a tuple of them such as `asymptotes` gives. It is not changed.
    digits
        Write each constant as one decimal with this many significant digits, from 1 to 15.

    Returns
    -------
    Equations
        Typeset in a notebook, and plain text elsewhere.

    Raises
    ------
    InputError
        If it is not an expression, as when a derivation has no closed form.

    Notes
    -----
    It also states the range of a parameter in words, and joins the logarithms in a constant.
    ``sympy.latex(show(expr))`` gives the LaTeX that a notebook shows. Euler's constant prints as γ_E. If one of your
    parameters is named mu, B, sigma or G, a report renames its own symbol.

    You can paste the right side of a printed equation back in as a formula, with these limits:

    - An integral or a sum cannot be read back, and neither can a result that is NaN outside the range of a parameter.
    - If a part has a name, such as ω, you must put its definition in yourself.
    - A report rounds long constants to six digits. The formulas in a command's JSON are exact.
    - The text must be within the manual's limits of a formula.

    Examples
    --------
    >>> from allanpsd import derive
    >>> show(derive("3e-12/sqrt(tau)").exact)
    1.8e-23
    """
    exprs = [part for part in (expr if isinstance(expr, tuple) else [expr]) if part is not None]
    if not exprs or not all(isinstance(part, sp.Expr) for part in exprs):
        raise InputError(f"show takes a SymPy expression, not {excerpt(repr(expr))}")
    rounding = None if digits is None else checks.whole(digits, "digits", 1, MOST_DIGITS)
    return Equations(tuple(Step("", "", part) for part in exprs), digits=rounding)
