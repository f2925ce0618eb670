"""The result of the discrete algorithm, as a table of its segments."""

import html
from collections.abc import Callable
from functools import partial
from itertools import pairwise

import sympy as sp

from analytic import typeset
from analytic.joined.solution import JoinedPSD
from analytic.paper.node import NodeFunction
from analytic.symbols import f, tau

from . import words
from .latex import latex

HEADLINE = "The paper's joined power laws (approximate):"
_LONGEST_NUMBER = 12  # operations, above which a constant reads better as a decimal
_MOST_DIGITS, _MOST_CORNERS = 8, 8
Show = Callable[[sp.Expr], str]


def _is_hard_to_read(constant: sp.Expr) -> bool:
    digits = (len(str(abs(number.p)).rstrip("0")) for number in constant.atoms(sp.Rational))
    is_long = sp.count_ops(constant) > _LONGEST_NUMBER or max(digits, default=0) > _MOST_DIGITS
    has_roots_in_sum = any(total.has(sp.Pow) for total in constant.atoms(sp.Add))
    return bool(is_long or has_roots_in_sum or constant.has(sp.Float, NodeFunction))


def _short(expr: sp.Expr, decimals: bool) -> sp.Expr:
    """With decimals for its constant and its exponents, where those say more than the exact forms."""
    exponents = {x.exp for x in expr.atoms(sp.Pow) if x.exp.is_number and not x.exp.is_Rational}
    expr = expr.xreplace({exponent: exponent.evalf() for exponent in exponents})
    constant, rest = expr.as_independent(*expr.free_symbols, as_Add=False) if expr.free_symbols else (expr, 1)
    is_only_numbers = decimals and expr.free_symbols <= {f, tau} and not constant.is_Rational
    return constant.evalf() * rest if is_only_numbers or expr.has(sp.Float) or _is_hard_to_read(constant) else expr


def _condition_in_words(condition: sp.Basic, decimals: bool) -> str:
    """Two bounds on one quantity are written as one range."""
    tests = () if condition == sp.true else sp.And.make_args(condition)
    pairs = sorted([_plain(test.lts, decimals), _plain(test.gts, decimals)] for test in tests)
    chains: list[list[str]] = []
    for low, high in pairs:
        before = next((chain for chain in chains if chain[-1] == low), [low])
        after = next((chain for chain in chains if chain[0] == high and chain is not before), [high])
        chains = [*(chain for chain in chains if chain not in (before, after)), before + after]
    return " and ".join(" < ".join(chain) for chain in chains)


def _rows(solution: JoinedPSD, show: Show, less: str, names: tuple[str, str], dropped: str) -> list[list[str]]:
    """For each segment in τ: its range and its variance, and then its range in f and its PSD."""

    def interval(name: str, low: sp.Expr, high: sp.Expr) -> str:
        parts = [*([show(low)] if low != 0 else []), name, *([show(high)] if high != sp.oo else [])]
        return less.join(parts if len(parts) > 1 else ["0", name])

    in_f = zip(pairwise([sp.S.Zero, *solution.nodes, sp.oo]), solution.h, solution.alpha, strict=True)
    spectra = {
        index: [interval(names[1], *ends), show(h * f**alpha)]
        for index, (ends, h, alpha) in zip(solution.sources, in_f, strict=True)
    }
    return [
        [interval(names[0], *ends), show(law.at(tau)), *spectra.get(index, [dropped, ""])]
        for index, (ends, law) in enumerate(zip(solution.chain.intervals(), solution.chain.laws, strict=True))
    ]


def _dropped_note(solution: JoinedPSD) -> str | None:
    places = [solution.chain.place_of(n) for n in range(len(solution.laws)) if n not in solution.sources]
    return f"Dropped the segments whose nodes come out in the wrong order: {words.listed(places)}." if places else None


def _errors_at_corners(solution: JoinedPSD, show: Show) -> list[str]:
    corners = solution.chain.corners[:_MOST_CORNERS]
    ratios = [solution.ratio_at(index) for index in range(len(corners))]
    if not all(ratio.is_number for ratio in ratios):
        return ["How far their deviation is from the input at each corner depends on the values."]
    errors = [float(ratio.evalf(8)) ** 0.5 - 1 for ratio in ratios]
    found = [
        f"{words.percent(abs(error))} {'above' if error > 0 else 'below'} the input at τ = {show(corner)}"
        for error, corner in zip(errors, corners, strict=True)
    ]
    more = " These are the first corners." if len(corners) < len(solution.chain.corners) else ""
    return [f"Their deviation is {'; '.join(found)}.{more}"] if found else []


def _plain(expr: sp.Expr, decimals: bool) -> str:
    return typeset.plain(_short(expr, decimals), decimals)


def remarks(solution: JoinedPSD, decimals: bool) -> list[str]:
    """The condition, what was dropped, and the error at each corner."""
    held = _condition_in_words(solution.condition, decimals)
    lines = [
        f"They hold for {held}. Other values drop a segment, or are refused." if held else None,
        _dropped_note(solution),
        *solution.notes,
    ]
    return [*filter(None, lines), *_errors_at_corners(solution, partial(_plain, decimals=decimals))]


def table(solution: JoinedPSD, decimals: bool) -> words.Rows:
    rows = _rows(solution, partial(_plain, decimals=decimals), " < ", ("τ", "f"), "dropped")
    return words.shortened([["τ (s)", "σ²", "f (Hz)", "S_y"], *rows])


def report(solution: JoinedPSD, decimals: bool) -> words.Report:
    return [HEADLINE, table(solution, decimals), *remarks(solution, decimals)]


def latex_table(solution: JoinedPSD, decimals: bool) -> str:
    rows = _rows(
        solution, lambda expr: latex(_short(expr, decimals), decimals), " < ", (r"\tau", "f"), r"\text{dropped}"
    )
    body = r" \\[1ex] ".join(" & ".join(row) for row in rows)
    return rf"\begin{{array}}{{ll|ll}} \tau & \sigma^2(\tau) & f & S_y(f) \\ \hline {body} \end{{array}}"


def as_markdown(solution: JoinedPSD, decimals: bool) -> str:
    sentences = map(html.escape, remarks(solution, decimals))
    return "\n\n".join([html.escape(HEADLINE), f"$${latex_table(solution, decimals)}$$", *sentences])
