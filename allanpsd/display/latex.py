"""Expressions in LaTeX, with long ones broken into lines."""

import re
from collections.abc import Callable
from typing import Any, NamedTuple

import sympy as sp
from sympy.printing.latex import LatexPrinter, greek_letters_set
from sympy.printing.precedence import PRECEDENCE
from sympy.printing.pretty.pretty_symbology import greek_unicode

from analytic.expressions.factoring import Bracketed, InOrder
from analytic.expressions.text import Scientific, scientific

_CAPITALS = {"Gamma", "Delta", "Theta", "Lambda", "Xi", "Pi", "Sigma", "Phi", "Psi", "Omega"}
_GREEK = {name: f"\\{name}" for name in _CAPITALS | (greek_letters_set - {"omicron"})}
_LETTERS = {greek_unicode[name]: command for name, command in _GREEK.items()} | {"µ": r"\mu"}
_NEGATIVE_LEVEL = re.compile(r"(h|b)_?m(\d)")
_NUMBERED_SLOPE = re.compile("μ([₀-₉]+)")
_FROM_LOWERED = str.maketrans("₀₁₂₃₄₅₆₇₈₉", "0123456789")
_CORNER = re.compile("f([chHlL])")
_NAME = re.compile(r"([^\W\d_]+)(?:(\d+)|_(\w+))?")


def _word(text: str) -> str:
    """A name or a subscript. Greek letters become commands, because pdfLaTeX does not accept them as characters."""
    if command := _GREEK.get(text) or _LETTERS.get(text):
        return command
    if text.isalnum() and (len(text) == 1 or text.isdigit()):
        return text
    letters = (f"{_LETTERS[c]} " if c in _LETTERS else c if c.isalnum() else r"\_" for c in text)
    return r"\mathrm{" + "".join(letters) + "}"


class _Latex(LatexPrinter):
    def __init__(self, decimals: bool) -> None:
        super().__init__({"ln_notation": True})
        self.decimals = decimals

    def _print_Symbol(self, symbol: sp.Symbol, style: str = "plain") -> str:
        if slope := _NUMBERED_SLOPE.fullmatch(symbol.name):
            return rf"\mu_{{{slope[1].translate(_FROM_LOWERED)}}}"
        if level := _NEGATIVE_LEVEL.fullmatch(symbol.name):
            return f"{level[1]}_{{-{level[2]}}}"
        if corner := _CORNER.fullmatch(symbol.name):
            return f"f_{{{corner[1]}}}"
        name = _NAME.fullmatch(symbol.name)
        if name is None:
            return _word(symbol.name)
        subscript = name[2] or name[3]
        return f"{_word(name[1])}_{{{_word(subscript)}}}" if subscript else _word(name[1])

    def _print(self, expr: sp.Basic, **options: Any) -> str:
        return r"\gamma_{\mathrm{E}}" if expr is sp.EulerGamma else str(super()._print(expr, **options))

    def _print_Float(self, number: sp.Float) -> str:
        return str(super()._print_Float(sp.Float(number, 6)))

    def _print_Heaviside(self, call: sp.Expr, exp: str | None = None) -> str:
        return rf"\operatorname{{step}}\left({self._print(call.args[0])}\right)"

    def _print_hyper(self, call: sp.Expr, exp: str | None = None) -> str:
        return r"\," + str(super()._print_hyper(call, exp))  # or its left subscript would cling to a factor

    def _print_re(self, call: sp.Expr, exp: str | None = None) -> str:
        text = rf"\operatorname{{Re}}\left[{self._print(call.args[0])}\right]"
        return text if exp is None else f"{text}^{{{exp}}}"

    def _decimal(self, number: sp.Expr) -> Scientific | None:
        is_plain = not number.is_Rational or (number.is_Integer and scientific(number) is None)
        return None if is_plain else scientific(number, self.decimals)

    def _print_Rational(self, number: sp.Rational) -> str:
        return self._with_decimal(number) if self._decimal(number) else str(super()._print_Rational(number))

    def _print_Mul(self, expr: sp.Expr) -> str:
        return self._with_decimal(expr) if self._decimal(expr.as_coeff_Mul()[0]) else str(super()._print_Mul(expr))

    def _with_decimal(self, product: sp.Expr) -> str:
        number, rest = product.as_coeff_Mul()
        size = self._decimal(number)
        assert size is not None
        decimal, exponent = size.parts()
        if exponent is not None:
            decimal = f"10^{{{exponent}}}" if decimal == "1" else rf"{decimal} \cdot 10^{{{exponent}}}"
        above, below = sp.fraction(rest, exact=True)
        if above != 1:
            factor = self.parenthesize(above, PRECEDENCE["Add"])
            decimal += rf" \cdot {factor}" if factor[0].isdigit() else rf" \, {factor}"
        if below != 1 or size.divisor != 1:
            lower = below if size.divisor == 1 else size.divisor * below
            decimal = rf"\frac{{{decimal}}}{{{self._print(lower)}}}"
        return f"- {decimal}" if number < 0 else decimal

    def _print_Add(self, expr: sp.Add, order: str | None = None) -> str:
        if self.decimals and expr.is_number:  # a constant such as 1 − √2/2 is not the user's
            return latex(expr)
        first, *others = expr.as_ordered_terms() if expr.is_number else [expr]
        if len(others) == 1 and first.could_extract_minus_sign() and others[0].is_positive:
            return f"{self._print(others[0])} - {self._print(-first)}"
        return str(super()._print_Add(expr, order))

    def _print_Pow(self, expr: sp.Pow) -> str:
        if self._decimal(expr.base):
            return rf"\left({self._print(expr.base)}\right)^{{{self._print(expr.exp)}}}"
        return str(super()._print_Pow(expr))


def _has_long_exponent(expr: sp.Basic) -> bool:
    return bool(expr.is_Pow and (expr.exp.count_ops() > 20 or (expr.exp.has(sp.Function) and not expr.exp.is_number)))


def latex(expr: sp.Expr, decimals: bool = False) -> str:
    """With `decimals`, 3/10 is 0.3. A long number is always a decimal."""
    # SymPy's printer simplifies a negative exponent to see if it is constant, which can take minutes for a long one.
    expr = expr.replace(_has_long_exponent, lambda e: e.base ** sp.UnevaluatedExpr(e.exp))
    return str(_Latex(decimals).doprint(expr))


WIDTH = 90  # in characters of ordinary size, which is about 750 pixels
_RAISED, _SIGN = 0.7, 2.2


def width(expr: sp.Basic) -> float:
    """An estimate of the typeset width."""
    if isinstance(expr, Bracketed):
        return width(expr.factor) + sum(width(term) + _SIGN for term in expr.terms)
    if expr.is_Atom:
        return min(len(str(expr)), 8 if expr.is_Number else 1.6) if not expr.is_Rational else min(len(str(expr.p)), 8)
    if expr.is_Add:
        return sum(width(term) + _SIGN for term in expr.args) - 0.5
    if isinstance(expr, sp.exp):
        return 1 + _RAISED * width(expr.args[0])
    if isinstance(expr, sp.Piecewise):
        return 6 + max(width(case) for case in expr.args)
    if expr.is_Mul:
        below = [x for x in expr.args if x.is_Pow and x.exp.is_Number and x.exp < 0]
        return max(sum(map(width, below)) + 1, sum(width(x) for x in expr.args if x not in below))
    if expr.is_Pow:
        return width(expr.base) + (0 if expr.exp == -1 else _RAISED * width(expr.exp))
    return 3.5 * bool(expr.is_Function) + sum(width(argument) + 0.5 for argument in expr.args)


class _Piece(NamedTuple):
    latex: str
    width: float
    opens: bool = False
    """Whether it opens a bracket that spans lines, and so starts a line."""


def _signed(pieces: list[_Piece]) -> list[_Piece]:
    first = pieces[0]
    return [
        _Piece(first.latex if first.latex.startswith("-") else f"+ {first.latex}", first.width + _SIGN, first.opens),
        *pieces[1:],
    ]


def _enclosed(opening: str, room: float, pieces: list[_Piece]) -> list[_Piece]:
    """Brackets of a fixed size, since those that stretch cannot span lines."""
    pieces = [_Piece(rf"{opening} \bigg[ {pieces[0].latex}", pieces[0].width + room + 1, opens=True), *pieces[1:]]
    return [*pieces[:-1], _Piece(rf"{pieces[-1].latex} \bigg]", pieces[-1].width + 1)]


def _pieces(expr: sp.Expr, show: Callable[[sp.Expr], str], room: float) -> list[_Piece]:
    """The expression, cut before a sign wherever it is wider than the `room`."""
    if width(expr) <= room:
        return [_Piece(show(expr), width(expr))]
    if expr.is_Add or isinstance(expr, InOrder):
        first, *others = (
            _pieces(term, show, room - _SIGN) for term in (expr.as_ordered_terms() if expr.is_Add else expr.terms)
        )
        return [*first, *(piece for term in others for piece in _signed(term))]
    if isinstance(expr, sp.re):
        return _enclosed(r"\operatorname{Re}", 2, _pieces(expr.args[0], show, room - 4))
    if isinstance(expr, Bracketed):
        factor, inner = expr.factor, InOrder(sp.S.One, *expr.terms)
    else:
        inner = max(sp.Mul.make_args(expr), key=width)
        factor = sp.Mul(*(x for x in sp.Mul.make_args(expr) if x != inner))
        if not (inner.is_Add or isinstance(inner, sp.re)):
            return [_Piece(show(expr), width(expr))]
    opening = {1: "", -1: "-"}[factor] if factor in (1, -1) else show(factor)
    opening = rf"\left({opening}\right)" if factor.is_Add else opening
    return _enclosed(opening, width(factor), _pieces(inner, show, room - width(factor) - 2))


def wrapped(label: str, expr: sp.Expr, show: Callable[[sp.Expr], str]) -> str:
    """`label` = `expr`, in one line or as an aligned block."""
    room = WIDTH - 8
    lines = [_Piece("", 0.0)]
    for piece in _pieces(expr, show, room):
        starts_afresh = piece.opens and lines[-1].width > room / 4
        if lines[-1].latex and (starts_afresh or lines[-1].width + piece.width > room):
            lines.append(piece)
        else:
            lines[-1] = _Piece(f"{lines[-1].latex} {piece.latex}", lines[-1].width + piece.width)
    if len(lines) == 1:
        return f"{label} {show(expr)}".strip()
    body = r" \\ & \quad ".join(line.latex.strip() for line in lines)
    return rf"\begin{{aligned}} {label} {{}} & {body} \end{{aligned}}"
