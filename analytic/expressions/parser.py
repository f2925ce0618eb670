"""A typed formula as a SymPy expression, built from its syntax tree within the cost bounds."""

from collections.abc import Collection, Mapping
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
from .grammar import EULER, Node, function_named, syntax_tree
from .latex_input import from_latex, is_latex

MAX_LENGTH = 5000
EULERS_NUMBER = "e is read as Euler's number, 2.718. For a parameter, use another name or give e a value."
CONSTANTS = {"pi": sp.pi, "e": sp.E, EULER: sp.E, "EulerGamma": sp.EulerGamma, "γ_E": sp.EulerGamma}
_COMPARISONS = {"<": sp.Lt, "<=": sp.Le, ">": sp.Gt, ">=": sp.Ge}

Symbols: TypeAlias = Mapping[str, sp.Expr]


def _signed_names(node: Node, variables: Collection[str]) -> set[str]:
    """Names in an exponent, as m in τ^m. The T of e^(−τ/T) scales the variable, and stays positive."""
    found = set().union(*(_signed_names(child, variables) for child in node.children))
    if node.kind == "power" or (node.kind == "call" and node.text in ("exp", "power")):
        in_exponent = node.children[-1].names()
        if in_exponent.isdisjoint(variables):
            found |= in_exponent
    return found


def _number(text: str) -> sp.Rational:
    digits, _, exponent = text.lower().partition("e")
    if len(digits) > bounded.MAX_DIGITS or len(exponent) > 6 or abs(int(exponent or 0)) > bounded.MAX_DIGITS:
        raise InputError(f"the number {excerpt(text)} has more than {bounded.MAX_DIGITS} digits", Code.TOO_LARGE)
    return sp.Rational(*Fraction(text).as_integer_ratio())


def _condition(node: Node, symbols: Symbols) -> sp.Basic:
    if node.kind in ("sum", "product") and len(node.children) == 1:
        return _condition(node.children[0], symbols)
    if node.kind == "logic":
        return (sp.And if node.text == "&" else sp.Or)(*(_condition(child, symbols) for child in node.children))
    if node.kind == "call" and node.text == "Eq" and len(node.children) == 2:  # as SymPy prints a special point
        return sp.Eq(*(_build(child, symbols) for child in node.children))
    if node.kind != "comparison":
        raise InputError("a condition must compare two values, as in tau < 10")
    sides = [_build(child, symbols) for child in node.children]
    if any(side.has(sp.Piecewise) for side in sides):
        raise InputError("a condition may not hold cases of its own; join conditions with 'and' and 'or'")
    return bounded.apply(_COMPARISONS[node.text], *sides)


def _case(node: Node, symbols: Symbols) -> tuple[sp.Expr, sp.Basic]:
    if node.kind in ("sum", "product") and len(node.children) == 1:
        return _case(node.children[0], symbols)
    if node.kind != "list" or len(node.children) != 2:
        raise InputError("each case of Piecewise is written (value, condition)")
    is_undefined = node.children[0].names() == {"nan"}  # outside the range of a parameter
    return sp.nan if is_undefined else _build(node.children[0], symbols), _condition(node.children[1], symbols)


def _parameters(node: Node, symbols: Symbols) -> sp.Basic:
    """A list of values or of lists, as hyper and meijerg take them."""
    if node.kind in ("sum", "product") and len(node.children) == 1:
        return _parameters(node.children[0], symbols)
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
    if name == "Eq":
        raise InputError("a comparison is not a value; write 'a if tau < b else c'")
    function = function_named(name)
    assert function is not None  # the grammar has found it
    fewest, most = function.arguments
    if not fewest <= len(arguments) <= most:
        count = fewest if fewest == most else f"{fewest} to the limit of {most}"
        raise InputError(f"{name} takes {count} arguments, not {len(arguments)}; decimals take a point")
    if name == "Piecewise":
        return function.symbolic(*(_case(case, symbols) for case in arguments))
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
    parts = [_build(child, symbols) for child in node.children]
    if node.kind == "power":
        return bounded.power(*parts)
    result = parts[0]
    for part in parts[1:]:
        result = bounded.check_number(result + part if node.kind == "sum" else result * part)
    return result


def plain_text(text: str) -> str:
    """A typed formula within the limit of length, and out of LaTeX if it is in that."""
    if len(text) > MAX_LENGTH:
        raise InputError(f"the formula has {len(text)} characters; the limit is {MAX_LENGTH}", Code.TOO_LARGE)
    return from_latex(text) if is_latex(text) else text.replace(" (below ", " * step(-f + ")  # as reports print a band


def _with_exponentials(node: Node, variables: Collection[str]) -> Node:
    """The tree with each e that is raised to a power of the variable marked as Euler's number."""
    children = tuple(_with_exponentials(child, variables) for child in node.children)
    if node.kind == "power" and children[0] == Node("name", "e") and not children[1].names().isdisjoint(variables):
        children = Node("name", EULER), children[1]
    return Node(node.kind, node.text, children)


def parse(
    text: str, variable: sp.Symbol, alias: str | None = None, valued: Collection[str] = (), imaginary: bool = True
) -> sp.Expr:
    """Read a formula in `variable`, or its `alias`. Decimals become exact rationals, and unknown names parameters.

    A parameter is positive, unless it stands in an exponent or is among those `valued`, whose value has the last word.
    """
    text = plain_text(text)
    if not text.strip():
        raise InputError("the formula is empty")
    names = dict.fromkeys([variable.name, alias or variable.name], variable)
    tree = _with_exponentials(syntax_tree(text, imaginary and "j" not in valued), names)
    signed = _signed_names(tree, names) | set(valued)
    symbols = {
        name: sp.Symbol(name, real=True) if name in signed else sp.Symbol(name, positive=True) for name in tree.names()
    }
    if "e" in symbols and "e" not in valued:
        warn(EULERS_NUMBER, Code.AMBIGUOUS)
    constants = {name: value for name, value in CONSTANTS.items() if name != "e" or name not in valued}
    return _build(tree, symbols | constants | names)
