"""A typed formula as a SymPy expression, built from its syntax tree within the cost bounds."""

from collections.abc import Collection, Mapping
from contextlib import suppress
from fractions import Fraction
from typing import TypeAlias

import sympy as sp

from ..algebra import bounded
from ..algebra.complex_parts import modulus
from ..algebra.functions import BY_SPELLING
from ..doubts import warn
from ..errors import InputError, excerpt
from ..notes import Code
from ..symbols import f, tau
from .code_tokens import code_tokens
from .grammar import TESTS, Node, function_named, syntax_tree
from .latex_tokens import latex_tokens
from .notations import EULER, IMAGINARY, SAVED, as_given
from .reading_of_1_3 import as_plain_text
from .readings import record_reading
from .tokens import Source, Token, without_ending

MAX_LENGTH = 5000
EULERS_NUMBER = "e is read as Euler's number, 2.718. For a parameter, use another name or give e a value."
CONSTANTS = {"pi": sp.pi, "e": sp.E, EULER: sp.E, IMAGINARY: sp.I, "EulerGamma": sp.EulerGamma, "γ_E": sp.EulerGamma}
_COMPARISONS = {"<": sp.Lt, "<=": sp.Le, ">": sp.Gt, ">=": sp.Ge, "=": sp.Eq}
_LOGIC = {"&": sp.And, "|": sp.Or, "~": sp.Not}

Symbols: TypeAlias = Mapping[str, sp.Expr]


def _signed_names(node: Node, variables: Collection[str]) -> set[str]:
    """Names in an exponent, as m in τ^m. The T of e^(−τ/T) scales the variable, and stays positive."""
    found = set().union(*(_signed_names(child, variables) for child in node.children))
    if node.kind == "power" or (node.kind == "call" and node.text in ("exp", "power") and node.children):
        in_exponent = node.children[-1].names()
        if in_exponent.isdisjoint(variables):
            found |= in_exponent
    return found


def _number(text: str) -> sp.Rational:
    digits, _, exponent = text.lower().partition("e")
    if len(digits) > bounded.MAX_DIGITS or len(exponent) > 6 or abs(int(exponent or 0)) > bounded.MAX_DIGITS:
        raise InputError(f"the number {excerpt(text)} has more than {bounded.MAX_DIGITS} digits", Code.TOO_LARGE)
    return sp.Rational(*Fraction(text).as_integer_ratio())


def _unwrapped(node: Node) -> Node:
    """Without the sums and products of one part that stand around it."""
    return _unwrapped(node.children[0]) if node.kind in ("sum", "product") and len(node.children) == 1 else node


def _items(node: Node) -> tuple[Node, ...]:
    return _unwrapped(node).children if _unwrapped(node).kind == "list" else (node,)


def _is_condition(node: Node) -> bool:
    return _unwrapped(node).kind == "logic" or (_unwrapped(node).kind == "call" and _unwrapped(node).text in TESTS)


def _condition(node: Node, symbols: Symbols) -> sp.Basic:
    node = _unwrapped(node)
    if node.kind == "call" and node.text in TESTS:
        sign, parts = TESTS[node.text], tuple(item for child in node.children for item in _items(child))
        if len(parts) == (1 if sign == "~" else 2) or sign in "&|":
            node = Node("logic" if sign in _LOGIC else "comparison", sign, parts)
    if node.kind == "logic":
        return _LOGIC[node.text](*(_condition(child, symbols) for child in node.children))
    if node.kind != "comparison":
        raise InputError("a condition must compare two values, as in tau < 10")
    sides = [_build(child, symbols) for child in node.children]
    if any(side.has(sp.Piecewise) for side in sides):
        raise InputError("a condition may not hold cases of its own; join conditions with 'and' and 'or'")
    return bounded.apply(_COMPARISONS[node.text], *sides)


def _case(node: Node, symbols: Symbols) -> tuple[sp.Expr, sp.Basic]:
    node = _unwrapped(node)
    if node.kind != "list" or len(node.children) != 2:
        raise InputError("each case of Piecewise is written (value, condition)")
    is_undefined = node.children[0].names() == {"nan"}  # outside the range of a parameter
    return sp.nan if is_undefined else _build(node.children[0], symbols), _condition(node.children[1], symbols)


def _cases(name: str, arguments: tuple[Node, ...], symbols: Symbols) -> sp.Expr:
    """SymPy's pairs; Mathematica's list of pairs and a default; or NumPy's list of conditions and list of values."""
    if name == "select":
        tests, values = map(_items, arguments)
        if len(tests) != len(values):
            raise InputError("select takes a list of conditions, and a list of as many values")
        pairs = [_case(Node("list", children=pair), symbols) for pair in zip(values, tests, strict=True)]
        # The value right at an edge changes no result.
        return sp.Piecewise(
            *(pair for pair in pairs if not (isinstance(pair[1], sp.Eq) and pair[1].has(tau, f))), (0, True)
        )
    first, has_default = _items(arguments[0]), len(arguments) == 2 and _unwrapped(arguments[1]).kind != "list"
    if not (has_default or _unwrapped(first[0]).kind == "list"):
        return sp.Piecewise(*(_case(case, symbols) for case in arguments))
    listed = first if _unwrapped(first[0]).kind == "list" else arguments[:1]
    default = _build(arguments[1], symbols) if has_default else 0
    return sp.Piecewise(*(_case(case, symbols) for case in listed), (default, True))


def _masked_pair(node: Node) -> Node | None:
    """(c).*a + (~c).*b, as MATLAB writes cases."""
    terms = [_unwrapped(term) for term in node.children]
    if len(terms) != 2 or any(term.kind != "product" for term in terms) or not _is_condition(terms[0].children[0]):
        return None
    test, other = (_unwrapped(term.children[0]) for term in terms)
    if other.text != "~" or _unwrapped(other.children[0]) != test:
        return None
    return Node("call", "where", (test, *(Node("product", children=term.children[1:]) for term in terms)))


def _factor(node: Node, symbols: Symbols) -> sp.Expr:
    """In a product, a condition is 1 where it holds and 0 elsewhere."""
    return sp.Piecewise((1, _condition(node, symbols)), (0, True)) if _is_condition(node) else _build(node, symbols)


def _parameters(node: Node, symbols: Symbols) -> sp.Basic:
    """A list of values or of lists, as hyper and meijerg take them."""
    node = _unwrapped(node)
    if node.kind != "list":
        return _build(node, symbols)
    return sp.Tuple(*(_parameters(child, symbols) for child in node.children))


def _as_list(item: sp.Basic) -> sp.Tuple:
    """A list of one, as [a], is read as a bracket around its item."""
    return item if isinstance(item, sp.Tuple) else sp.Tuple(item)


def _hypergeometric(name: str, arguments: tuple[Node, ...], symbols: Symbols) -> sp.Expr:
    rows = [_as_list(_parameters(argument, symbols)) for argument in arguments[:2]]
    if name == "meijerg":
        rows = [sp.Tuple(*map(_as_list, row)) for row in rows]
    try:
        return BY_SPELLING[name].symbolic(*rows, _build(arguments[2], symbols))
    except (TypeError, ValueError, AttributeError):
        raise InputError(f"{name} takes two lists of parameters and an argument, as SymPy prints them") from None


def _call(name: str, arguments: tuple[Node, ...], symbols: Symbols) -> sp.Expr:
    if name in TESTS:
        raise InputError("a comparison is not a value; write 'a if tau < b else c'")
    if name in ("max", "min") and len(arguments) == 1:
        arguments = _items(arguments[0])
    function = function_named("E1" if name == "expint" and len(arguments) == 1 else name)
    assert function is not None  # the grammar has found it
    fewest, most = function.arguments
    if not fewest <= len(arguments) <= most:
        count = fewest if fewest == most else f"{fewest} to the limit of {most}"
        raise InputError(f"{name} takes {count} arguments, not {len(arguments)}; decimals take a point")
    if name in ("Piecewise", "select"):
        return _cases(name, arguments, symbols)
    if name == "where":
        return function.symbolic(_condition(arguments[0], symbols), *(_build(x, symbols) for x in arguments[1:]))
    if name in ("hyper", "meijerg"):
        return _hypergeometric(name, arguments, symbols)
    values = [_build(argument, symbols) for argument in arguments]
    if not function.takes_variable and any(value.has(tau, f) for value in values):
        raise InputError(f"{name} may hold only parameters")
    if function.symbolic is sp.Abs:
        return modulus(values[0])
    if function.symbolic in (sp.Heaviside, sp.DiracDelta):
        if values[0].has(sp.I) or values[0].is_real is False:
            raise InputError(f"the argument of {name} must be real")
        values = values[:1]  # the value of a step right at its edge changes no result
    return bounded.apply(function.symbolic, *values)


def _build(node: Node, symbols: Symbols) -> sp.Expr:
    if node.kind == "number":
        return _number(node.text)
    if node.kind == "imaginary":
        return _number(node.text) * sp.I
    if node.kind == "name":
        return symbols[node.text]
    if node.kind == "call":
        return _call(node.text, node.children, symbols)
    if node.kind == "list":
        raise InputError(
            "a bracket holds a ',' where one value is expected; decimals take a point"
            if node.children
            else "a bracket is empty"
        )
    if node.kind in ("logic", "comparison"):
        raise InputError("a comparison is not a value; write 'a if tau < b else c'")
    if node.kind == "sum" and (cases := _masked_pair(node)):
        return _build(cases, symbols)
    build = _factor if node.kind == "product" and len(node.children) > 1 else _build
    parts = [build(child, symbols) for child in node.children]
    if node.kind == "power":
        return bounded.power(*parts)
    result = parts[0]
    for part in parts[1:]:
        result = bounded.check_number(result + part if node.kind == "sum" else result * part)
    return result


def scanned(text: str, parameters: Collection[str] = ()) -> tuple[Source, list[Token]]:
    """The tokens of a text within the limit of length, by the rules of its notation."""
    if len(text) > MAX_LENGTH:
        raise InputError(f"the formula has {len(text)} characters; the limit is {MAX_LENGTH}", Code.TOO_LARGE)
    source = Source.of(text, parameters)
    if source.named == SAVED:
        source = source._replace(text=as_plain_text(source.text))
    tokens = without_ending(source, latex_tokens(source) if "latex" in source.languages else code_tokens(source))
    if as_given(text).has_left_side:
        tokens = tokens[[token.text for token in tokens].index("=") + 1 :]
    return source, tokens


def _with_exponentials(node: Node, variables: Collection[str]) -> Node:
    """The tree with each e that is raised to a power of the variable marked as Euler's number."""
    children = tuple(_with_exponentials(child, variables) for child in node.children)
    if node.kind == "power" and children[0] == Node("name", "e") and not children[1].names().isdisjoint(variables):
        children = Node("name", EULER), children[1]
    return Node(node.kind, node.text, children)


def _warn_of_ruled_out(expr: sp.Expr, tree: Node, known: Symbols) -> None:
    """Name a parameter that is gone only because the parameters are positive, as b is in where(c > 0, a, b)."""
    absent = tree.names() - known.keys() - {symbol.name for symbol in expr.free_symbols}
    if not absent:
        return
    with suppress(InputError):
        of_any_sign = _build(tree, {name: sp.Symbol(name, real=True) for name in tree.names()} | dict(known))
        # One that only chooses a case has done its work.
        of_any_sign = of_any_sign.replace(
            sp.Piecewise, lambda *cases: sp.Function("cases")(*(case[0] for case in cases))
        )
        of_any_sign = of_any_sign.replace(lambda part: isinstance(part, sp.Heaviside | sp.sign), lambda _: sp.Dummy())
        if ruled_out := sorted(absent & {symbol.name for symbol in of_any_sign.free_symbols}):
            warn(
                f"The result does not depend on {', '.join(ruled_out)}, as a parameter with no value is positive.",
                Code.IGNORED,
            )


def parse(
    text: str, variable: sp.Symbol, alias: str | None = None, valued: Collection[str] = (), imaginary: bool = True
) -> sp.Expr:
    """Read a formula in `variable`, or its `alias`. Decimals become exact rationals, and unknown names parameters.

    A parameter is positive, unless it stands in an exponent or is among those `valued`, whose value has the last word.
    """
    source, tokens = scanned(text, valued if imaginary else [*valued, "i", "j"])
    if not tokens:
        raise InputError("the formula is empty")
    names = dict.fromkeys([variable.name, alias or variable.name], variable)
    tree = _with_exponentials(syntax_tree(source, tokens), names)
    signed = _signed_names(tree, names) | set(valued)
    symbols = {
        name: sp.Symbol(name, real=True) if name in signed else sp.Symbol(name, positive=True) for name in tree.names()
    }
    for name in symbols.keys() - set(valued):  # LaTeX writes h0 as h_{0}
        if (joined := name.replace("_", "")) in valued and joined not in symbols:
            symbols[name] = sp.Symbol(joined, real=True)
    if "e" in symbols and "e" not in valued:
        warn(EULERS_NUMBER, Code.AMBIGUOUS)
    constants = {name: value for name, value in CONSTANTS.items() if name != "e" or name not in valued}
    expr = _build(tree, symbols | constants | names)
    _warn_of_ruled_out(expr, tree, constants | names)
    if source.languages:
        record_reading(text, expr)
    return expr
