"""A list of equations, with names for the parts that repeat. It is text in a terminal, and typeset in a notebook."""

import html
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property, partial
from itertools import permutations
from typing import Any

import sympy as sp

from analytic.algebra import bounded
from analytic.derivation.steps import Step
from analytic.errors import InputError, excerpt, spelled_for
from analytic.expressions.factoring import factored, shortened
from analytic.isolation import isolated, isolated_methods
from analytic.pairs.octaves import octave_sum
from analytic.paper.closed_forms import ClosedForm
from analytic.paper.kernels import Kernel
from analytic.paper.special import JFunction
from numeric.bridge.stable import bare

from . import typeset, words
from .latex import WIDTH, latex, width, wrapped

_NAMES = {"decay rate": "λκβ", "angular frequency": "ωΩν", "complex rate": "psw"}
_SPELLED = {"lambda": "λ", "lamda": "λ", "kappa": "κ", "beta": "β", "omega": "ω", "Omega": "Ω", "nu": "ν"}
_VARIABLES = "tau", "τ", "t", "f"
_LONGEST_CONSTANT = 14  # operations


def _is_unwieldy(constant: sp.Expr) -> bool:
    roots = [power for power in constant.atoms(sp.Pow) if power.exp.is_Rational and not power.exp.is_Integer]
    is_nested = any(other != root and root.base.has(other) for root in roots for other in roots)
    return bool(is_nested or sp.count_ops(constant) > _LONGEST_CONSTANT) and not constant.has(sp.I)


def _with_short_constants(expr: sp.Expr) -> sp.Expr:
    """A product's constant as a decimal, where it holds nested roots, or is long."""
    if not expr.free_symbols:
        return expr.evalf(20) if _is_unwieldy(expr) else expr
    if expr.is_Add:
        constant, rest = expr.as_independent(*expr.free_symbols)
        return sp.Add(*map(_with_short_constants, (constant, *sp.Add.make_args(rest))))
    if expr.is_Mul:
        constant, rest = expr.as_independent(*expr.free_symbols)
        return sp.Mul(*map(_with_short_constants, (constant, *sp.Mul.make_args(rest))))
    return expr


def _as_bounds(condition: sp.Basic) -> sp.Basic:
    """A condition that is linear in one parameter, as a bound on that parameter."""
    if not isinstance(condition, sp.Lt | sp.Gt) or len(condition.free_symbols) != 1:
        return condition
    (symbol,), margin = condition.free_symbols, condition.gts - condition.lts
    slope = margin.diff(symbol)
    if not slope.is_number:
        return condition
    bound = -margin.xreplace({symbol: 0}) / slope
    return sp.Lt(bound, symbol, evaluate=False) if slope > 0 else sp.Lt(symbol, bound, evaluate=False)


class Presenter:
    """Rewrites the expressions of one report, and gathers the `definitions` and `conditions` that they then need."""

    def __init__(self, exprs: list[sp.Expr]) -> None:
        self.taken = {_SPELLED.get(s.name, s.name) for expr in exprs for s in expr.free_symbols}
        self.definitions: dict[sp.Expr, tuple[sp.Expr, str]] = {}
        """For each name, its value and what it is."""
        self._conditions: list[sp.Basic] = []

    def __call__(self, expr: sp.Expr) -> sp.Expr:
        expr = _with_short_constants(self._without_ranges(bare(expr)))
        symbols = {symbol.name: symbol for symbol in expr.free_symbols}
        x = next((symbols[name] for name in _VARIABLES if name in symbols), None)
        if x is None or expr.has(sp.Sum, sp.Integral, sp.Piecewise):
            return expr
        return factored(self._with_named_rates(expr, x), x)

    @property
    def conditions(self) -> list[sp.Basic]:
        """The tightest bounds on each parameter, and any other conditions."""
        found = list(dict.fromkeys(map(_as_bounds, self._conditions)))

        def is_implied(one: sp.Basic, other: sp.Basic) -> bool:
            if one == other or not isinstance(one, sp.Lt) or not isinstance(other, sp.Lt):
                return False
            slack = (one.rhs - one.lhs) - (other.rhs - other.lhs)
            return bool(slack.is_number and slack > 0)

        return [one for one in found if not any(is_implied(one, other) for other in found)]

    def _without_ranges(self, expr: sp.Expr) -> sp.Expr:
        """Cases that are NaN outside a range of the parameters become one formula."""
        plain = {}
        for cases in expr.atoms(sp.Piecewise):
            if isinstance(cases, ClosedForm):
                closed = cases.args[-2]
                plain[cases] = cases.function
                if isinstance(cases.function, JFunction):
                    self.definitions[cases.function] = closed.expr, ""
                self._conditions += sp.And.make_args(closed.cond)
        expr = expr.xreplace(plain)
        ranged = [c for c in expr.atoms(sp.Piecewise) if len(c.args) == 2 and c.args[1].expr is sp.nan]
        self._conditions += [part for cases in ranged for part in sp.And.make_args(cases.args[0].cond)]
        return expr.xreplace({cases: cases.args[0].expr for cases in ranged})

    def _name_for(self, value: sp.Expr, meaning: str) -> sp.Symbol:
        for name, known in self.definitions.items():
            if known == (value, meaning):
                return name
        letters = _NAMES[meaning]
        candidates = (f"{letter}{index or ''}" for index in range(100) for letter in letters)
        name = sp.Symbol(
            next(text for text in candidates if text not in self.taken), positive=not value.has(sp.I) or None
        )
        self.taken.add(name.name)
        self.definitions[name] = value, meaning
        return name

    def _with_named_rates(self, expr: sp.Expr, x: sp.Symbol) -> sp.Expr:
        """A rate that is made of several parameters, and stands in several functions of x, gets a name."""
        uses = defaultdict(list)
        for call in sorted(expr.atoms(sp.Function), key=sp.default_sort_key):
            rate = bounded.if_small(sp.expand_mul, call.args[-1] / x) if call.args[-1].has(x) else x
            if rate.has(x) or len(rate.free_symbols) < 2:
                continue
            multiple, unit = rate.as_content_primitive()
            if unit.could_extract_minus_sign():
                multiple, unit = -multiple, -unit
            uses[unit].append((call, multiple))
        named: dict[sp.Expr, sp.Expr] = {}
        for unit, calls in uses.items():
            if len(calls) > 1:
                is_decay = all(isinstance(call, sp.exp | sp.Ei | sp.expint) for call, _ in calls)
                meaning = "complex rate" if unit.has(sp.I) else "decay rate" if is_decay else "angular frequency"
                name = self._name_for(shortened(sp.factor_terms(unit)), meaning)
                named |= {call: call.func(*call.args[:-1], multiple * name * x) for call, multiple in calls}
        return expr.xreplace(named)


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


@isolated_methods
@dataclass(frozen=True, repr=False)
class Equations(Sequence[Step]):
    """A sequence of `Step`, each with a `label` and an `expr`."""

    steps: tuple[Step, ...]
    decimals: bool = False
    notes: tuple[str, ...] = ()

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
            steps.append(Step(*labels, present(expr), None if spectrum is None else present(spectrum)))
        return steps, present

    def own_names(self, sentence: str) -> str:
        """A sentence in which the report's symbols are renamed, if a parameter has the name of one."""
        return _renamed(sentence, self._presented[1].taken, "text")

    def range_lines(self) -> list[str]:
        """Where the equations hold, if the parameters decide that."""
        texts = [typeset.plain(condition, self.decimals) for condition in self._presented[1].conditions]
        for lower, upper in permutations(texts, 2):
            middle = lower.partition(" < ")[2]
            if middle.isidentifier() and upper.startswith(f"{middle} < ") and {lower, upper} <= set(texts):
                texts = [lower + upper.removeprefix(middle), *(text for text in texts if text not in (lower, upper))]
        return [f"It holds for {' and '.join(texts)}, where the integral converges."] if texts else []

    def text_lines(self) -> list[str]:
        """One line for each step, and then one for each name that those use."""
        show, (steps, present) = partial(typeset.plain, decimals=self.decimals), self._presented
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
        show, (steps, present) = partial(latex, decimals=self.decimals), self._presented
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

    def __repr__(self) -> str:
        return spelled_for("\n".join([*self.text_lines(), *self.range_lines(), *self.notes]))

    def _repr_markdown_(self) -> str:
        sentences = map(html.escape, [*self.range_lines(), *self.notes])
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
def show(expr: sp.Expr | tuple[sp.Expr | None, ...]) -> Equations:
    """Display a result as the reports do: with decimals, common factors, and names for what repeats.

    Parameters
    ----------
    expr
        A SymPy expression, or a tuple of them such as `asymptotes` gives. It is not changed.

    Returns
    -------
    Equations
        Typeset in a notebook, and plain text elsewhere.

    Raises
    ------
    InputError
        If it is not an expression, as when a derivation has no closed form.

    Examples
    --------
    >>> from allanpsd import derive
    >>> show(derive("3e-12/sqrt(tau)").exact)
    1.8e-23
    """
    exprs = [part for part in (expr if isinstance(expr, tuple) else [expr]) if part is not None]
    if not exprs or not all(isinstance(part, sp.Expr) for part in exprs):
        raise InputError(f"show takes a SymPy expression, not {excerpt(repr(expr))}")
    return Equations(tuple(Step("", "", part) for part in exprs))
