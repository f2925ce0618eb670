"""The result of the discrete algorithm, as a table of its segments."""

import math
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field

import sympy as sp

from analytic import typeset
from analytic.expressions.constants import with_digits, with_joined_logarithms
from analytic.joined.solution import JoinedPSD
from analytic.notes import Code, Note
from analytic.paper.node import NodeFunction
from analytic.symbols import f, tau

from . import words
from .equations import ranges
from .latex import latex
from .naming import with_nodes_as_printed

HEADLINE = "The paper's joined power laws (approximate):"
_LONGEST_NUMBER = 12  # operations, above which a constant reads better as a decimal
_MOST_DIGITS, _MOST_CORNERS, _LARGEST_DIVISOR = 8, 8, 100
Show = Callable[[sp.Expr], str]


def _is_hard_to_read(constant: sp.Expr) -> bool:
    digits = (len(str(abs(number.p)).rstrip("0")) for number in constant.atoms(sp.Rational))
    # A divisor of twos and fives prints as a decimal.
    divisors = (x.q // math.gcd(x.q, 10 ** x.q.bit_length()) for x in constant.atoms(sp.Rational))
    has_long_divisor = max(divisors, default=1) > _LARGEST_DIVISOR
    is_long = sp.count_ops(constant) > _LONGEST_NUMBER or max(digits, default=0) > _MOST_DIGITS or has_long_divisor
    has_roots_in_sum = any(total.has(sp.Pow) for total in constant.atoms(sp.Add))
    return bool(is_long or has_roots_in_sum or constant.has(sp.Float, NodeFunction))


def _short(expr: sp.Expr, decimals: bool) -> sp.Expr:
    """With decimals for its constant and its exponents, where those say more than the exact forms."""
    exponents = {x.exp for x in expr.atoms(sp.Pow) if x.exp.is_number and not x.exp.is_Rational}
    expr = expr.xreplace({exponent: exponent.evalf() for exponent in exponents})
    constant, rest = expr.as_independent(*expr.free_symbols, as_Add=False) if expr.free_symbols else (expr, 1)
    is_only_numbers = decimals and expr.free_symbols <= {f, tau} and not constant.is_Rational
    return constant.evalf() * rest if is_only_numbers or expr.has(sp.Float) or _is_hard_to_read(constant) else expr


def notes_of(solution: JoinedPSD) -> tuple[Note, ...]:
    """What was assumed, and what was dropped."""
    places = [solution.chain.place_of(index) for index in solution.dropped]
    dropped = f"Dropped the segments whose nodes come out in the wrong order: {words.listed(places)}."
    return (*solution.notes, Note(dropped, Code.METHOD)) if places else solution.notes


@dataclass(frozen=True)
class Segments:
    """A solution, set for a person."""

    solution: JoinedPSD
    decimals: bool
    slopes: Mapping[sp.Symbol, sp.Expr] = field(default_factory=dict)
    """What each name of a slope in it stands for."""
    digits: int | None = None

    def _shown(self, expr: sp.Expr) -> tuple[sp.Expr, bool]:
        """As it is printed, and whether in decimals."""
        short = with_joined_logarithms(_short(with_digits(expr, self.digits), self.decimals))
        return with_nodes_as_printed(short), self.decimals or self.digits is not None

    def _plain(self, expr: sp.Expr) -> str:
        return typeset.plain(*self._shown(expr))

    def _latex(self, expr: sp.Expr) -> str:
        return latex(*self._shown(expr))

    def _rows(self, show: Show, tau_name: str, as_words: Callable[[str], str]) -> list[list[str]]:
        """For each segment in τ: its range and its variance, and then its range in f and its PSD."""
        solution = self.solution

        def interval(name: str, low: sp.Expr, high: sp.Expr) -> str:
            parts = [*([show(low)] if low != 0 else []), name, *([show(high)] if high != sp.oo else [])]
            return " < ".join(parts if len(parts) > 1 else ["0", name])

        in_f = {index: [as_words("dropped"), ""] for index in solution.dropped}
        for index, band, h, alpha in zip(solution.sources, solution.bands, solution.h, solution.alpha, strict=True):
            in_f[index] = [interval("f", *band), show(h * f**alpha)]
        laws = zip(solution.chain.intervals(), solution.chain.laws, strict=True)
        return [
            [interval(tau_name, *ends), show(law.at(tau)), *in_f.get(index, [as_words("a drift"), ""])]
            for index, (ends, law) in enumerate(laws)
        ]

    def _errors_at_corners(self) -> list[str]:
        solution = self.solution
        corners = solution.chain.corners[:_MOST_CORNERS]
        errors = []
        for index, corner in enumerate(corners):
            if not (ratio := solution.ratio_at(index)).is_number:
                return ["How far their deviation is from the input at each corner depends on the values."]
            error = float(ratio.evalf(8)) ** 0.5 - 1
            side = "above" if error > 0 else "below"
            errors.append(f"{words.percent(abs(error))} {side} the input at τ = {self._plain(corner)}")
        subject = "With the drift, their deviation" if solution.drift != 0 else "Their deviation"
        more = " These are the first corners." if len(corners) < len(solution.chain.corners) else ""
        return [f"{subject} is {'; '.join(errors)}.{more}"] if errors else []

    def _of_ends(self) -> list[str]:
        solution, (low, high), lines = self.solution, self.solution.limits, []
        if low != 0 or high != sp.oo:
            start = f" from {self._plain(low)}" if low != 0 else ""
            end = f" {'to' if start else 'up to'} {self._plain(high)}" if high != sp.oo else ""
            lines.append(f"The input holds for τ{start}{end} s. Beyond that, its end segments are continued.")
        if solution.f_high != sp.oo:
            edge = self._plain(solution.f_high)
            lines.append(f"The first segment is taken as white phase noise, up to f = {edge} Hz.")
        if solution.drift != 0:
            rate = self._plain(solution.drift)
            lines.append(f"The last segment is a frequency drift of {rate} per second, which has no spectrum.")
        return lines

    def remarks(self) -> list[str]:
        """The condition, the ends, what was dropped, and the error at each corner."""
        condition = self.solution.condition
        held = " and ".join(ranges(sp.And.make_args(condition), self._plain)) if condition != sp.true else ""
        conditions = [f"They hold for {held}. Other values drop a segment, or are refused."] if held else []
        return [*conditions, *self._of_ends(), *notes_of(self.solution), *self._errors_at_corners()]

    def latex(self) -> str:
        rows = self._rows(self._latex, r"\tau", lambda text: rf"\text{{{text}}}")
        rows += [[f"{self._latex(name)} = {self._latex(slope)}", "", "", ""] for name, slope in self.slopes.items()]
        body = r" \\[1ex] ".join(" & ".join(row) for row in rows)
        return rf"\begin{{array}}{{ll|ll}} \tau & \sigma^2(\tau) & f & S_y(f) \\ \hline {body} \end{{array}}"

    def lines(self, as_latex: bool = False) -> words.Report:
        """The table, and what follows it."""
        if as_latex:
            return [self.latex(), *self.remarks()]
        table = words.shortened([["τ (s)", "σ²", "f (Hz)", "S_y"], *self._rows(self._plain, "τ", str)])
        slopes = [f"{name} = {self._plain(slope)}" for name, slope in self.slopes.items()]
        return [table, *([f"The slopes are {words.listed(slopes)}."] if slopes else []), *self.remarks()]

    def markdown(self) -> str:
        return "\n\n".join([words.escaped(HEADLINE), f"$${self.latex()}$$", *map(words.escaped, self.remarks())])
