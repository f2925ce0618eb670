"""Formulas as people type them, read into a syntax tree. No text reaches ``eval`` or ``sympify``."""

import math
import re
from collections.abc import Collection, Iterator
from dataclasses import dataclass

from ..algebra.functions import BY_SPELLING, LISTED, Function
from ..doubts import warn
from ..errors import InputError, excerpt
from ..notes import Code
from .notations import EULER, IMAGINARY, NOTATIONS, REWRITTEN, SAVED, SHARED_NAMES, looks_like, notation_of

MAX_NESTING = 30


_COMPARISONS = ("<", "<=", ">", ">=")
_KEYWORDS = {"if": "if", "else": "else", "and": "&", "or": "|"}
_OPERATORS = {"**": "^", ".^": "^", ".*": "*", "./": "/", "≤": "<=", "≥": ">=", "&&": "&", "||": "|", "!": "~"}
_SIGNS = str.maketrans("×·⋅∗÷−–—[]{}", "****/---()()")
_SUPERSCRIPTS = str.maketrans("⁰¹²³⁴⁵⁶⁷⁸⁹⁻⁺", "0123456789-+")
_SUBSCRIPTS = str.maketrans("₀₁₂₃₄₅₆₇₈₉₋", "0123456789m")
_SPELLINGS = {"τ": "tau", "Tau": "tau", "TAU": "tau", "π": "pi", "Pi": "pi", "PI": "pi", "√": "sqrt"}
_LETTER = "A-Za-zΑ-Ωα-ορ-συ-ωµ"  # without π and τ, which stand alone in 2πfτ
_IMAGINARY = re.compile(rf"[ij](?![{_LETTER}0-9_₋₀-₉])")  # straight after a number
_FORTRAN_EXPONENT = re.compile(r"([dD])([-+]?[0-9]+)(?![\w.])")  # which MATLAB reads too
_NUMPY_MODULES = ("np.", "numpy.", "scipy.special.", "special.")
_MEANINGS = {"sinc_pi": "sin(πx)/(πx)", "E1": "E₁(x)", EULER: "Euler's number", IMAGINARY: "the imaginary unit"}
TESTS = {"less": "<", "less_equal": "<=", "greater": ">", "greater_equal": ">=", "equal": "=", "Eq": "="}
TESTS |= {"logical_and": "&", "logical_or": "|", "logical_not": "~"}
"""Conditions that are written as calls."""
_SPECIAL = re.compile(r"(?P<prefix>J∞?|Z|lnJ|I_part)_(?P<kind>[a-z]+dev|triangle|(sample|difference)_\w+)")
_TOKEN = re.compile(
    rf"""(?P<number>(?:[0-9]+(?:\.(?![*/^])[0-9]*)?|\.[0-9]+)(?:[eE][-+]?[0-9]+)?)
      | (?P<module>(?:np|numpy|math|sp|sympy|mp|mpmath|scipy\.special|scipy\.constants|special)\.(?=[A-Za-z]))
      | (?P<superscript>[⁻⁺]?[⁰¹²³⁴⁵⁶⁷⁸⁹]+)
      | (?P<name>ln(?=[0-9])|J∞(?:_[a-z0-9_]+)?|[π√]|τ(?:[0-9₀-₉]+|_[A-Za-z0-9]+)?
               |[{_LETTER}](?:[{_LETTER}0-9_]*)(?:₋?[₀-₉]+)?)
      | (?P<sign>\*\*|\.[*/^]|[<>]=?|&&|\|\||[-+*/^(),≤≥&|~]|!(?=\())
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
class Node:
    """A syntax tree. Its kinds are those of `parser`, which builds the expression: nothing else can be expressed."""

    kind: str
    text: str = ""
    children: tuple["Node", ...] = ()

    def names(self) -> set[str]:
        own = {self.text} if self.kind == "name" else set()
        return own.union(*(child.names() for child in self.children))


_MINUS_ONE = Node("number", "-1")
_TRUE = Node("logic", "&")
_DECIMAL_HINT = "; decimals take a point"


def canonical_name(name: str) -> str:
    """The name under which a typed symbol is known: τ is tau, h₀ is h0 and h₋₁ is hm1."""
    return _SPELLINGS.get(name) or name.replace("τ", "tau").translate(_SUBSCRIPTS)


def function_named(name: str) -> Function | None:
    """The row of the table of functions, or else the J∞, Z, lnJ or I_part of the kind that the name ends in."""
    if name in BY_SPELLING or not (
        special := _SPECIAL.fullmatch(f"{name}_adev" if name in ("J∞", "Z", "I_part") else name)
    ):
        return BY_SPELLING.get(name) or REWRITTEN.get(name)
    from ..paper.by_name import special_function  # a kind is itself read with this grammar

    return special_function(special["prefix"], special["kind"])


class _Parser:
    def __init__(self, text: str, parameters: Collection[str]) -> None:
        self.text, self.parameters, self.named = text, parameters, notation_of(text)
        self.notation = NOTATIONS.get(self.named or "", NOTATIONS["plain"])
        self.rivals = [] if self.named else [NOTATIONS[name] for name in looks_like(text)]
        self.tokens = [*self._scan(text.translate(_SIGNS)), _Token("end", "", len(text), len(text))]
        self.index = 0
        self.depth = 0

    def _number(self, text: str, match: re.Match[str]) -> _Token:
        """With any imaginary unit or exponent that follows it at once."""
        unit, exponent = _IMAGINARY.match(text, match.end()), _FORTRAN_EXPONENT.match(text, match.end())
        if unit and unit[0] not in self.parameters and (unit[0] == "j" or self.named not in (SAVED, "plain")):
            return _Token("imaginary", match[0], match.start(), unit.end())
        if exponent and exponent[1] not in self.parameters and "e" not in match[0].lower():
            is_beyond_doubt = exponent[2].isdigit() or re.fullmatch(r"-\d\d+", exponent[2]) or "." in match[0]
            if self.named == "matlab" or (self.named is None and is_beyond_doubt):
                return _Token("number", f"{match[0]}e{exponent[2]}", match.start(), exponent.end())
            if self.named is None:
                typed = match[0] + exponent[0]
                warn(f"In {typed}, {exponent[1]} is read as a parameter. In MATLAB it is an exponent.", Code.AMBIGUOUS)
        return _Token("number", match[0], match.start(), match.end())

    def _name(self, word: str, module: str, is_call: bool) -> str:
        """Our name for a word. One that the text's language may mean in another way gives a warning."""
        if module:
            own = NOTATIONS["numpy"].contested if module in _NUMPY_MODULES else {}
            return {"e": EULER, "euler_gamma": "EulerGamma", **SHARED_NAMES, **own}.get(word, word)
        if word in self.parameters or (word in BY_SPELLING and not is_call):
            return canonical_name(word)
        if word in self.notation.contested:
            return self.notation.contested[word]
        for rival in (rival for rival in self.rivals if word in rival.contested):
            if word == "expint":  # the count of its arguments tells
                return word
            ours = "sin(x)/x" if is_call else "a parameter"
            remedy = f"If you mean that, give `notation='{rival.name.lower()}'`."
            theirs = _MEANINGS[rival.contested[word]]
            warn(f"{word} is read as {ours}. In {rival.name} it is {theirs}. {remedy}", Code.AMBIGUOUS)
        return SHARED_NAMES.get(word, word) if is_call else canonical_name(word)

    def _scan(self, text: str) -> Iterator[_Token]:
        position, module = 0, ""
        while position < len(text):
            match = _TOKEN.match(text, position)
            if not match:
                hint = "; give the right-hand side alone" if text[position] == "=" else ""
                raise self.error(f"unexpected {text[position]!r}{hint}", position)
            kind, word, end = str(match.lastgroup), match.group(), match.end()
            if kind == "number":
                yield (number := self._number(text, match))
                end = number.end
            elif word in _KEYWORDS:
                yield _Token("sign", _KEYWORDS[word], position, end)
            elif kind == "name":
                name = canonical_name(self._name(word, module, is_call=text[end : end + 1] == "("))
                if module and not (function_named(name) or name in (*TESTS, "pi", EULER, "EulerGamma")):
                    raise self.error(f"'{module}{word}' is not a known function or constant", position)
                yield _Token(kind, name, position, end)
            elif kind not in ("space", "module"):
                yield _Token(kind, _OPERATORS.get(word, word), position, end)
            position, module = end, word if kind == "module" else ""

    def error(self, cause: str, position: int | None = None) -> InputError:
        position = self.next.start if position is None else position
        return InputError(f"cannot read the formula '{excerpt(self.text)}' at character {position + 1}: {cause}")

    @property
    def next(self) -> _Token:
        return self.tokens[self.index]

    def take(self) -> _Token:
        self.index += 1
        return self.tokens[self.index - 1]

    def whole(self) -> Node:
        tree = self.conditional()
        if self.next.kind != "end":
            raise self.error(f"unexpected '{self.next.text}'{_DECIMAL_HINT if self.next.text == ',' else ''}")
        return tree

    def conditional(self) -> Node:
        """a if condition else b, and so on."""
        cases = []
        value = self.joined("|")
        while self.next.text == "if":
            self.take()
            cases.append(Node("list", children=(value, self.joined("|"))))
            if self.next.text != "else":
                raise self.error("'else' is missing")
            self.take()
            value = self.joined("|")
        if not cases:
            return value
        return Node("call", "Piecewise", (*cases, Node("list", children=(value, _TRUE))))

    def joined(self, sign: str) -> Node:
        """Conditions joined by `or`, or by `and`, which binds tighter."""
        part = (lambda: self.joined("&")) if sign == "|" else self.comparison
        parts = [part()]
        while self.next.text == sign:
            self.take()
            parts.append(part())
        return parts[0] if len(parts) == 1 else Node("logic", sign, tuple(parts))

    def comparison(self) -> Node:
        left, links = self.sum(), []
        while self.next.text in _COMPARISONS:
            sign, right = self.take().text, self.sum()
            links.append(Node("comparison", sign, (left, right)))
            left = right
        return Node("logic", "&", tuple(links)) if links else left

    def sum(self) -> Node:
        terms = [self.product()]
        while self.next.text in ("+", "-"):
            terms.append(self.product())
        return Node("sum", children=tuple(terms))

    def product(self) -> Node:
        factors, divided = [self.signed()], False
        while True:
            if self.next.text in ("*", "/"):
                divided = self.take().text == "/"
                factor = self.signed()
                factors.append(Node("power", children=(factor, _MINUS_ONE)) if divided else factor)
            elif self.notation.blank_is_times and (self.next.kind in ("number", "name") or self.next.text == "("):
                factors.append(self.signed())
            elif self.next.kind in ("number", "imaginary"):
                raise self.error("an operator is missing before this number")
            elif self.next.kind == "name" or self.next.text == "(":
                if divided:
                    raise self.error("a/b c is ambiguous; write a/(b*c) or a/b*c")
                factors.append(self.signed())
            else:
                return Node("product", children=tuple(factors))

    def signed(self, with_powers: bool = True) -> Node:
        self.depth += 1
        if self.depth > MAX_NESTING:
            raise self.error(f"it nests deeper than the limit of {MAX_NESTING} levels")
        negative = False
        while self.next.text in ("+", "-"):
            negative ^= self.take().text == "-"
        if self.next.text == "~":
            self.take()
            node = Node("logic", "~", (self.signed(),))
        else:
            node = self.raised(self.atom()) if with_powers else self.atom()
        self.depth -= 1
        return Node("product", children=(_MINUS_ONE, node)) if negative else node

    def raised(self, base: Node) -> Node:
        if self.next.kind == "superscript":
            return Node("power", children=(base, Node("number", self.take().text.translate(_SUPERSCRIPTS))))
        if self.next.text == "^":
            self.take()
            first = self.index
            exponent = self.signed(with_powers=not self.notation.powers_from_left)
            if self.next.text == "^":
                return self.raised(Node("power", children=(base, exponent)))
            if exponent.kind == "power" and any(rival.powers_from_left for rival in self.rivals):
                warn("a^b^c is read as a^(b^c). In MATLAB it is (a^b)^c; write the brackets.", Code.AMBIGUOUS)
            if base == Node("name", "E") and not self.named and "E" not in self.parameters and exponent.names():
                warn(
                    "E is read as a parameter. In Mathematica it is Euler's number; for that, write exp.",
                    Code.AMBIGUOUS,
                )
            self.check_fraction(base, self.tokens[first : self.index + 2])
            return Node("power", children=(base, exponent))
        return base

    def check_fraction(self, base: Node, following: list[_Token]) -> None:
        """Warn of tau^-1/2, which is often meant as tau^(-1/2). Nobody means tau^2/2 so."""
        fraction = re.fullmatch(r"([-+]?\d{1,2})/(\d{1,2})", "".join(token.text for token in following))
        if fraction and self.notation.name in ("plain", "LaTeX") and base.names() - {"pi", "e", EULER}:
            p, q = int(fraction[1]), int(fraction[2])
            if q > 1 and (abs(p) == 1 or (p != 2 and q <= 4 and math.gcd(p, q) == 1 and base.names() & {"tau", "f"})):
                x = base.text if base.kind == "name" else "(…)"
                warn(
                    f"{x}^{p}/{q} is read as ({x}^{p})/{q}. For the fractional power, write {x}^({p}/{q}).",
                    Code.AMBIGUOUS,
                )

    def bracket(self) -> tuple[Node, ...]:
        """What stands between commas, from an opening bracket to its partner."""
        opening = self.take()
        items = [] if self.next.text == ")" else [self.conditional()]
        while self.next.text == ",":
            self.take()
            if self.next.text != ")":  # Python writes a list of one as (a,)
                items.append(self.conditional())
        if self.next.text != ")":
            raise self.error("this bracket is never closed", opening.start)
        self.take()
        return tuple(items)

    def atom(self) -> Node:
        if self.next.text == "(":
            items = self.bracket()
            is_one = len(items) == 1 and self.tokens[self.index - 2].text != ","
            return items[0] if is_one else Node("list", children=items)
        if self.next.kind not in ("number", "imaginary", "name"):
            raise self.error("a number, a name or a bracket is missing")
        token = self.take()
        if token.text in BY_SPELLING and BY_SPELLING[token.text].is_reserved:
            return self.call(token)
        if token.kind == "name" and self.next.text == "(":
            return self.name_before_bracket(token)
        if token.text == "nan" and [t.text for t in self.tokens[self.index : self.index + 2]] == [",", "True"]:
            return Node("name", "nan")
        if token.text.lower() in ("nan", "inf", "oo", "zoo", "infinity"):
            raise self.error(f"'{token.text}' is not a finite number", token.start)
        return _TRUE if token.text == "True" else Node(token.kind, token.text)

    def name_before_bracket(self, token: _Token) -> Node:
        name, is_tight = token.text, self.next.start == token.end
        if self.notation.blank_is_times and self.text[self.next.start] == "(":
            return Node("name", name)
        if name in TESTS and is_tight:
            return Node("call", name, self.bracket())
        function = function_named(name)
        if function and (is_tight or self.bracket_holds_list()):
            return Node("call", function.name, self.bracket())
        if function and name.isascii() and name not in REWRITTEN:
            warn(
                f"'{token.text} (' is read as a parameter times a bracket. For the function, leave out the blank.",
                Code.AMBIGUOUS,
            )
        elif is_tight and name not in ("tau", "f", "pi"):
            raise self.error(
                f"'{token.text}' is not a known function; for a product write {token.text}*(...). "
                f"The functions are {LISTED}",
                token.start,
            )
        return Node("name", token.text)

    def bracket_holds_list(self) -> bool:
        depth = 0
        for token in self.tokens[self.index :]:
            depth += {"(": 1, ")": -1}.get(token.text, 0)
            if depth == 0 or (depth == 1 and token.text == ","):
                break
        return depth == 1

    def call(self, name: _Token) -> Node:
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
            first, argument = self.next, self.signed()
            is_attached = first.kind in ("number", "name") and first.start == name.end
            stands_alone = is_attached and self.next.start > first.end  # as in ln2 f, or √τ b
            if not stands_alone and (self.next.kind == "name" or self.next.text == "("):
                raise self.error(f"put the argument of {name.text} in brackets", name.start)
        node = Node("call", name.text, (argument,))
        return Node("power", children=(node, Node("number", exponent))) if exponent else node


def syntax_tree(text: str, parameters: Collection[str] = ()) -> Node:
    """A name among the `parameters` is never a constant or part of a number: with j there, 2j is twice j."""
    return _Parser(text, parameters).whole()
