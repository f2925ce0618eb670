"""Formulas as people type them, read by a grammar of our own. No text reaches ``eval`` or ``sympify``."""

import re
from collections.abc import Iterator
from dataclasses import dataclass
from fractions import Fraction

import sympy as sp

from ..errors import InputError, excerpt
from . import bounded

MAX_LENGTH = 5000
MAX_NESTING = 30

FUNCTIONS = {
    "sqrt": sp.sqrt,
    "exp": sp.exp,
    "ln": sp.log,
    "log": sp.log,
    "log2": lambda x: sp.log(x) / sp.log(2),
    "log10": lambda x: sp.log(x) / sp.log(10),
    "sin": sp.sin,
    "cos": sp.cos,
    "tan": sp.tan,
    "atan": sp.atan,
    "arctan": sp.atan,
    "sinh": sp.sinh,
    "cosh": sp.cosh,
    "tanh": sp.tanh,
    "abs": sp.Abs,
    "Abs": sp.Abs,
    "step": sp.Heaviside,
    "DiracDelta": sp.DiracDelta,
}
CONSTANTS = {"pi": sp.pi, "e": sp.E, "EulerGamma": sp.EulerGamma}

_SIGNS = str.maketrans("×·⋅∗÷−–—[]{}", "****/---()()")
_SUPERSCRIPTS = str.maketrans("⁰¹²³⁴⁵⁶⁷⁸⁹⁻⁺", "0123456789-+")
_SUBSCRIPTS = str.maketrans("₀₁₂₃₄₅₆₇₈₉₋", "0123456789m")
_SPELLINGS = {"τ": "tau", "Tau": "tau", "TAU": "tau", "π": "pi", "Pi": "pi", "PI": "pi", "√": "sqrt"}
_LETTER = "A-Za-zΑ-Ωα-ορ-συ-ωµ"  # without π and τ, which stand alone in 2πfτ
_TOKEN = re.compile(
    rf"""(?P<number>(?:[0-9]+\.?[0-9]*|\.[0-9]+)(?:[eE][-+]?[0-9]+)?)
      | (?P<superscript>[⁻⁺]?[⁰¹²³⁴⁵⁶⁷⁸⁹]+)
      | (?P<name>ln(?=[0-9])|[π√]|τ(?:[0-9₀-₉]+|_[A-Za-z0-9]+)?|[{_LETTER}](?:[{_LETTER}0-9_]*)(?:₋?[₀-₉]+)?)
      | (?P<sign>\*\*|[-+*/^()])
      | (?P<space>\s+)""",
    re.VERBOSE,
)


@dataclass(frozen=True)
class _Token:
    kind: str
    text: str
    start: int
    end: int


@dataclass(frozen=True)
class _Node:
    """A syntax tree. `kind` is number, name, call, sum, product or power: nothing else can be expressed."""

    kind: str
    text: str = ""
    children: tuple["_Node", ...] = ()

    def names(self) -> set[str]:
        own = {self.text} if self.kind == "name" else set()
        return own.union(*(child.names() for child in self.children))


_MINUS_ONE = _Node("number", "-1")


def canonical_name(name: str) -> str:
    """The name under which a typed symbol is known: τ is tau, h₀ is h0 and h₋₁ is hm1."""
    return _SPELLINGS.get(name) or name.replace("τ", "tau").translate(_SUBSCRIPTS)


class _Parser:
    def __init__(self, text: str) -> None:
        self.text = text
        self.tokens = [*self._scan(text.translate(_SIGNS)), _Token("end", "", len(text), len(text))]
        self.index = 0
        self.depth = 0

    def _scan(self, text: str) -> Iterator[_Token]:
        position = 0
        while position < len(text):
            match = _TOKEN.match(text, position)
            if not match:
                hints = {",": "; decimals take a point", "=": "; give the right-hand side alone"}
                raise self.error(f"unexpected {text[position]!r}{hints.get(text[position], '')}", position)
            kind, word = str(match.lastgroup), match.group()
            if kind != "space":
                word = canonical_name(word) if kind == "name" else word.replace("**", "^")
                yield _Token(kind, word, position, match.end())
            position = match.end()

    def error(self, cause: str, position: int | None = None) -> InputError:
        position = self.next.start if position is None else position
        return InputError(f"cannot read the formula '{excerpt(self.text)}' at character {position + 1}: {cause}")

    @property
    def next(self) -> _Token:
        return self.tokens[self.index]

    def take(self) -> _Token:
        self.index += 1
        return self.tokens[self.index - 1]

    def whole(self) -> _Node:
        tree = self.sum()
        if self.next.kind != "end":
            raise self.error(f"unexpected '{self.next.text}'")
        return tree

    def sum(self) -> _Node:
        terms = [self.product()]
        while self.next.text in ("+", "-"):
            terms.append(self.product())
        return _Node("sum", children=tuple(terms))

    def product(self) -> _Node:
        factors, divided = [self.signed()], False
        while True:
            if self.next.text in ("*", "/"):
                divided = self.take().text == "/"
                factor = self.signed()
                factors.append(_Node("power", children=(factor, _MINUS_ONE)) if divided else factor)
            elif self.next.kind == "number":
                raise self.error("an operator is missing before this number")
            elif self.next.kind == "name" or self.next.text == "(":
                if divided:
                    raise self.error("a/b c is ambiguous; write a/(b*c) or a/b*c")
                factors.append(self.signed())
            else:
                return _Node("product", children=tuple(factors))

    def signed(self) -> _Node:
        self.depth += 1
        if self.depth > MAX_NESTING:
            raise self.error(f"it nests deeper than the limit of {MAX_NESTING} levels")
        negative = False
        while self.next.text in ("+", "-"):
            negative ^= self.take().text == "-"
        node = self.raised(self.atom())
        self.depth -= 1
        return _Node("product", children=(_MINUS_ONE, node)) if negative else node

    def raised(self, base: _Node) -> _Node:
        if self.next.kind == "superscript":
            return _Node("power", children=(base, _Node("number", self.take().text.translate(_SUPERSCRIPTS))))
        if self.next.text == "^":
            self.take()
            return _Node("power", children=(base, self.signed()))
        return base

    def atom(self) -> _Node:
        if self.next.kind not in ("number", "name") and self.next.text != "(":
            raise self.error("a number, a name or a bracket is missing")
        token = self.take()
        if token.text == "(":
            inner = self.sum()
            if self.next.text != ")":
                raise self.error("this bracket is never closed", token.start)
            self.take()
            return inner
        if token.text in FUNCTIONS:
            return self.call(token)
        called = token.kind == "name" and self.next.text == "(" and self.next.start == token.end
        if called and token.text not in ("tau", "f", "pi"):
            raise self.error(
                f"'{token.text}' is not a known function; for a product write {token.text}*(...). "
                f"The functions are {', '.join(FUNCTIONS)}",
                token.start,
            )
        if token.text.lower() in ("nan", "inf", "oo", "zoo", "infinity"):
            raise self.error(f"'{token.text}' is not a finite number", token.start)
        return _Node(token.kind, token.text)

    def call(self, name: _Token) -> _Node:
        exponent = None
        if self.next.kind == "superscript" or self.next.text == "^":  # sin²(x) or sin^2(x)
            written = self.take()
            exponent = (self.take() if written.text == "^" and self.next.text else written).text
            exponent = exponent.translate(_SUPERSCRIPTS)
            if not exponent.isdecimal():
                raise self.error(f"write this power as {name.text}(x)^n", written.start)
        if self.next.text == "(":
            argument = self.atom()
        else:
            argument = self.signed()
            if self.next.kind == "name" or self.next.text == "(":
                raise self.error(f"put the argument of {name.text} in brackets", name.start)
        node = _Node("call", name.text, (argument,))
        return _Node("power", children=(node, _Node("number", exponent))) if exponent else node


def _signed_names(node: _Node, variable: str) -> set[str]:
    """Names in an exponent, as m in τ^m. The T of e^(−τ/T) scales the variable, and stays positive."""
    found = set().union(*(_signed_names(child, variable) for child in node.children))
    if node.kind == "power" or (node.kind, node.text) == ("call", "exp"):
        in_exponent = node.children[-1].names()
        if variable not in in_exponent:
            found |= in_exponent
    return found


def _number(text: str) -> sp.Rational:
    digits, _, exponent = text.lower().partition("e")
    if len(digits) > bounded.MAX_DIGITS or len(exponent) > 6 or abs(int(exponent or 0)) > bounded.MAX_DIGITS:
        raise InputError(f"the number {excerpt(text)} has more than {bounded.MAX_DIGITS} digits")
    return sp.Rational(*Fraction(text).as_integer_ratio())


def _build(node: _Node, symbols: dict[str, sp.Expr]) -> sp.Expr:
    if node.kind == "number":
        return _number(node.text)
    if node.kind == "name":
        return symbols[node.text]
    parts = [_build(child, symbols) for child in node.children]
    if node.kind == "power":
        return bounded.power(*parts)
    if node.text == "sqrt":
        return bounded.power(parts[0], sp.S.Half)
    if node.kind == "call":
        if node.text in ("step", "DiracDelta") and not parts[0].is_real:
            raise InputError(f"the argument of {node.text} must be real")
        return bounded.apply(FUNCTIONS[node.text], parts[0])
    result = parts[0]
    for part in parts[1:]:
        result = bounded.check_number(result + part if node.kind == "sum" else result * part)
    return result


def parse(text: str, variable: sp.Symbol) -> sp.Expr:
    """Read a formula in `variable`. Decimals become exact rationals, and unknown names parameters."""
    if len(text) > MAX_LENGTH:
        raise InputError(f"the formula has {len(text)} characters; the limit is {MAX_LENGTH}")
    if not text.strip():
        raise InputError("the formula is empty")
    tree = _Parser(text).whole()
    signed = _signed_names(tree, variable.name)
    symbols = {
        name: sp.Symbol(name, real=True) if name in signed else sp.Symbol(name, positive=True) for name in tree.names()
    }
    return _build(tree, symbols | CONSTANTS | {variable.name: variable})
