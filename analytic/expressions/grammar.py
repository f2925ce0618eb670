"""The tokens of a formula, in any notation, read into a syntax tree. No text reaches ``eval`` or ``sympify``.

No step rewrites text. A notation makes tokens, and only the grammar makes products.
"""

import math
import re
from dataclasses import dataclass

from ..algebra.functions import BY_SPELLING, LISTED, Function
from ..doubts import held_warnings, warn
from ..errors import InputError
from ..notes import Code
from .notations import EULER, NOTATIONS, REWRITTEN, SAVED
from .tokens import MAX_NESTING, Gap, Source, Token

_COMPARISONS = ("<", "<=", ">", ">=")
_SUPERSCRIPTS = str.maketrans("⁰¹²³⁴⁵⁶⁷⁸⁹⁻⁺", "0123456789-+")
_SUBSCRIPTS = str.maketrans("₀₁₂₃₄₅₆₇₈₉₋", "0123456789m")
_SPELLINGS = {"τ": "tau", "Tau": "tau", "TAU": "tau", "π": "pi", "Pi": "pi", "PI": "pi", "√": "sqrt"}
_NEVER_CALLED = "tau", "f", "pi"
_NUMBERED_FUNCTION = re.compile("[EIJKY]_[0-9]")  # the exponential integrals, and Bessel's functions
TESTS = {"less": "<", "less_equal": "<=", "greater": ">", "greater_equal": ">=", "equal": "=", "Eq": "="}
TESTS |= {"logical_and": "&", "logical_or": "|", "logical_not": "~"}
"""Conditions that are written as calls."""
_SPECIAL = re.compile(r"(?P<prefix>J∞?|Z|lnJ|I_part)_(?P<kind>[a-z]+dev|triangle|(sample|difference)_\w+)")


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


def _doubt(message: str) -> None:
    warn(message, Code.AMBIGUOUS)


def _is_function(token: Token) -> bool:
    return token.kind == "function" or (token.text in BY_SPELLING and BY_SPELLING[token.text].is_reserved)


class _Parser:
    def __init__(self, source: Source, tokens: list[Token]) -> None:
        self.source, self.notation, self.is_latex = source, source.notation, source.notation is NOTATIONS["latex"]
        self.tokens = [*tokens, Token("end", "", len(source.text))]
        self.index = 0
        self.depth = 0

    def error(self, cause: str, position: int | None = None) -> InputError:
        return self.source.error(cause, self.next.start if position is None else position)

    @property
    def next(self) -> Token:
        return self.tokens[self.index]

    @property
    def starts_factor(self) -> bool:
        """Whether the next token starts a factor that is not a number."""
        return self.next.kind in ("name", "function", "constant", "unit") or self.next.text == "("

    def take(self) -> Token:
        self.index += 1
        return self.tokens[self.index - 1]

    def whole(self) -> Node:
        for token in self.tokens:
            if token.kind == "error":
                raise self.error(token.text, token.start)
            if token.text == "=":
                raise self.error("unexpected '='; give the right-hand side alone", token.start)
        tree = self.conditional()
        if self.next.kind != "end":
            raise self.error(f"unexpected '{self.next.text}'{_DECIMAL_HINT if self.next.text == ',' else ''}")
        for doubt in dict.fromkeys(token.doubt for token in self.tokens if token.doubt):
            _doubt(doubt)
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
        factors, divided = [self.quantity()], False
        while True:
            if self.next.text in ("*", "/"):
                divided = self.take().text == "/"
                factor = self.quantity()
                factors.append(Node("power", children=(factor, _MINUS_ONE)) if divided else factor)
            elif self.starts_factor or self.next.kind in ("number", "imaginary"):
                self.check_side_by_side(divided)
                factors.append(self.quantity())
            else:
                return Node("product", children=tuple(factors))

    def check_side_by_side(self, follows_division: bool) -> None:
        """Refuse or warn of a factor with no sign before it, unless the manual lists it as a product."""
        if self.notation.blank_is_times and self.next.kind != "imaginary":
            return
        if not self.starts_factor:
            before, after = self.tokens[self.index - 1], self.tokens[self.index + 1]
            if not (self.is_latex and (before.text == ")" or (before.kind == "name" and after.text == "^"))):
                raise self.error("an operator is missing before this number")
        elif follows_division:
            raise self.error("a/b c is ambiguous; write a/(b*c) or a/b*c")
        elif self.next.shape:
            inside, is_raised = self.look_into_bracket()
            if [token.kind for token in inside] == ["number"] and not is_raised:
                _doubt(f"The ({inside[0].text}) is read as a factor. If it is a label or an uncertainty, leave it out.")

    def quantity(self) -> Node:
        """A factor with its units."""
        parts = [self.signed()]
        while self.next.kind == "unit":
            parts.append(self.signed())
        return parts[0] if len(parts) == 1 else Node("product", children=tuple(parts))

    def deeper(self) -> None:
        self.depth += 1
        if self.depth > MAX_NESTING:
            raise self.error(f"it nests deeper than the limit of {MAX_NESTING} levels")

    def signed(self, with_powers: bool = True) -> Node:
        outer = self.depth
        self.deeper()
        negative = False
        while self.next.text in ("+", "-"):
            negative ^= self.take().text == "-"
        if self.next.text == "~":
            self.take()
            node = Node("logic", "~", (self.signed(),))
        else:
            node = self.raised(self.atom()) if with_powers else self.atom()
        self.depth = outer
        return Node("product", children=(_MINUS_ONE, node)) if negative else node

    def raised(self, base: Node) -> Node:
        if self.next.kind == "superscript":
            return Node("power", children=(base, Node("number", self.take().text.translate(_SUPERSCRIPTS))))
        if self.next.text != "^":
            return base
        self.take()
        first, source = self.index, self.source
        exponent = self.signed(with_powers=not self.notation.powers_from_left)
        if self.next.text == "^":
            self.deeper()
            return self.raised(Node("power", children=(base, exponent)))
        if exponent.kind == "power" and any(rival.powers_from_left for rival in source.rivals):
            _doubt("a^b^c is read as a^(b^c). In MATLAB it is (a^b)^c; write the brackets.")
        if base == Node("name", "E") and not source.named and "E" not in source.parameters and exponent.names():
            _doubt("E is read as a parameter. In Mathematica it is Euler's number; for that, write exp.")
        self.check_fraction(base, self.tokens[first : self.index + 2])
        return Node("power", children=(base, exponent))

    def check_fraction(self, base: Node, following: list[Token]) -> None:
        """Warn of tau^-1/2, which is often meant as tau^(-1/2). Nobody means tau^2/2 so."""
        fraction = re.fullmatch(r"([-+]?\d{1,2})/(\d{1,2})", "".join(token.text for token in following))
        if fraction and self.notation.name in ("plain", "LaTeX") and base.names() - {"pi", "e", EULER}:
            p, q = int(fraction[1]), int(fraction[2])
            if q > 1 and (abs(p) == 1 or (p != 2 and q <= 4 and math.gcd(p, q) == 1 and base.names() & {"tau", "f"})):
                x = base.text if base.kind == "name" else "(…)"
                _doubt(f"{x}^{p}/{q} is read as ({x}^{p})/{q}. For the fractional power, write {x}^({p}/{q}).")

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

    def look_into_bracket(self) -> tuple[list[Token], bool]:
        """The tokens of the next bracket that stand in no inner one, and whether a power follows it."""
        depth = 0
        inside: list[Token] = []
        for index in range(self.index, len(self.tokens) - 1):
            token = self.tokens[index]
            depth += {"(": 1, ")": -1}.get(token.text, 0)
            if depth == 0:
                following = self.tokens[index + 1]
                return inside[1:], following.text == "^" or following.kind == "superscript"
            if depth == 1:
                inside.append(token)
        return inside[1:], False

    def atom(self) -> Node:
        if self.next.text == "(":
            items = self.bracket()
            is_one = len(items) == 1 and self.tokens[self.index - 2].text != ","
            return items[0] if is_one else Node("list", children=items)
        if self.next.kind in ("sign", "superscript", "end"):
            raise self.error("a number, a name or a bracket is missing")
        token = self.take()
        if _is_function(token):
            return self.call(token)
        if token.kind == "name" and self.next.text == "(":
            return self.symbol_before_bracket(token) if self.is_latex else self.name_before_bracket(token)
        if token.text == "nan" and [t.text for t in self.tokens[self.index : self.index + 2]] == [",", "True"]:
            return Node("name", "nan")
        if token.text.lower() in ("nan", "inf", "oo", "zoo", "infinity"):
            raise self.error(f"'{token.text}' is not a finite number", token.start)
        kind = "number" if token.kind in ("unit", "constant") else token.kind
        return _TRUE if token.text == "True" else Node(kind, token.text)

    def unknown_function(self, token: Token) -> InputError:
        remedy = f"for a product write {token.text}*(...). The functions are {LISTED}"
        return self.error(f"'{token.text}' is not a known function; {remedy}", token.start)

    def name_before_bracket(self, token: Token) -> Node:
        """In code, a name directly before a bracket is a call. In Mathematica only a square bracket makes one."""
        name, is_mathematica, (inside, _) = token.text, self.notation.blank_is_times, self.look_into_bracket()
        if is_mathematica and self.next.shape == "(":
            return Node("name", name)
        is_tight, function = not self.next.gap, function_named(name)
        if is_tight and name in (*TESTS, "sici", "gammainc"):
            return self.call_with_option(token)
        if function and (is_tight or is_mathematica or "," in (part.text for part in inside)):
            return Node("call", function.name, self.bracket())
        if is_tight and name not in _NEVER_CALLED:
            raise self.unknown_function(token)
        if name in self.source.parameters:
            return Node("name", name)
        if function and name.isascii():
            _doubt(f"'{name} (' is read as a parameter times a bracket. For the function, leave out the blank.")
        elif name not in _NEVER_CALLED and (is_mathematica or [part.text for part in inside] in (["tau"], ["f"])):
            _doubt(f"'{name} (' is read as a parameter times a bracket, as no function has this name.")
        return Node("name", name)

    def call_with_option(self, token: Token) -> Node:
        """A condition, SciPy's sici(x)[n], or MATLAB's gammainc(x, a, 'upper')."""
        arguments = self.bracket()
        if token.text in TESTS:
            return Node("call", token.text, arguments)
        if token.text == "gammainc" and arguments and arguments[-1].names() == {"upper"}:
            return Node("call", "gammainc_upper", arguments[:-1])
        index = "".join(part.text for part in self.tokens[self.index : self.index + 3])
        if token.text == "sici" and self.next.shape == "[" and index in ("(0)", "(1)"):
            self.index += 3
            return Node("call", "Si" if index == "(0)" else "Ci", arguments)
        raise self.unknown_function(token)

    def symbol_before_bracket(self, token: Token) -> Node:
        """In LaTeX it is a factor if a product needs that bracket: for a sum in it, or a power after it."""
        name, (inside, is_raised) = token.text, self.look_into_bracket()
        if not self.next.shape or token.doubt or name in _NEVER_CALLED or name in self.source.parameters:
            return Node("name", name)
        texts, is_tight = [part.text for part in inside], not self.next.gap
        is_of_variable, is_sum = texts in (["tau"], ["f"]), bool({"+", "-"} & set(texts))
        is_numbered = bool(_NUMBERED_FUNCTION.fullmatch(name))
        if is_numbered and name[0] == "E" and is_tight and not is_sum and not (is_raised or self.source.is_saved):
            if not is_of_variable:
                _doubt(f"{name}(…) is read as the exponential integral. For a product, write {name} \\cdot (…).")
            return Node("call", "expint", (Node("number", name[-1]), *self.bracket()))
        if is_of_variable and is_tight and not (is_raised or self.source.is_saved):
            raise self.unknown_function(token)
        if is_of_variable or not (is_sum or is_raised) or (is_numbered and is_tight) or function_named(name):
            _doubt(f"{name}(…) is read as a parameter times a bracket, and not as a function.")
        return Node("name", name)

    def power_of_function(self, name: Token) -> Node | None:
        """The 2 of sin²(x) or sin^2(x). LaTeX may have any exponent there, in braces."""
        if self.next.kind != "superscript" and self.next.text != "^":
            return None
        written = self.take()
        if self.is_latex and self.next.text == "(":
            if [token.text for token in self.look_into_bracket()[0]] == ["-", "1"]:
                remedy = f"For one over it, write 1/{name.text}(…)"
                raise InputError(f"{name.text}^{{-1}} may mean the inverse function. {remedy}")
            return self.atom()
        exponent = (self.take() if written.text == "^" and self.next.text else written).text.translate(_SUPERSCRIPTS)
        if not exponent.isdecimal():
            raise self.error(f"write this power as {name.text}(x)^n", written.start)
        return Node("number", exponent)

    def bare_argument(self, name: Token) -> Node:
        """One operand with no bracket. A further factor could belong to it, unless something sets that apart."""
        first, argument = self.next, self.signed()
        following = self.next
        if self.is_latex and following.text == "/" and first.kind != "number":
            _doubt(f"{name.text} x/y is read as {name.text}(x)/y. Put the argument in brackets.")
        if not self.starts_factor or (self.is_latex and following.kind == "function"):
            return argument
        is_attached = first.kind in ("number", "name") and not first.gap and not self.is_latex
        is_logarithm = self.is_latex and name.text in ("ln", "log") and first.text.isdigit()
        if (is_attached and following.gap) or (is_logarithm and self.ends_a_logarithm(following)):
            return argument  # as in ln2 f, √τ b, or \ln 2 h
        if self.is_latex and following.gap in (Gap.THIN, Gap.QUAD):
            _doubt(f"The argument of {name.text} is read as ending at the space. Put it in brackets.")
            return argument
        raise self.error(f"put the argument of {name.text} in brackets", name.start)

    def ends_a_logarithm(self, token: Token) -> bool:
        """Whether the logarithm of a number ends before it. In ln 2πfτ it does not."""
        typed = self.source.text[token.start]
        return token.gap >= Gap.THIN or token.text == "(" or (typed.isascii() and typed.isalpha() and typed != "f")

    def call(self, name: Token) -> Node:
        exponent, function = self.power_of_function(name), function_named(name.text)
        assert function is not None
        arguments = self.bracket() if self.next.text == "(" else (self.bare_argument(name),)
        node = Node("call", function.name, arguments)
        return Node("power", children=(node, exponent)) if exponent else node


def syntax_tree(source: Source, tokens: list[Token]) -> Node:
    if source.named != SAVED:
        return _Parser(source, tokens).whole()
    with held_warnings():  # this reading is fixed, so it has no other
        return _Parser(source, tokens).whole()
