"""A closed form with its common factors taken out, as an author would print it."""

from collections import Counter, defaultdict
from functools import reduce
from typing import Any, NamedTuple

import sympy as sp
from sympy.printing.precedence import PRECEDENCE
from sympy.printing.printer import Printer

from ..algebra import bounded

_LARGEST_WEIGHT = 2000  # in a bracket; beyond it the terms have no common factor worth the name
_MOST_TERMS = 150


class Bracketed(sp.Expr):
    """A factor times a sum, whose terms keep their order. It is only for printing, and ``doit`` multiplies it out."""

    is_commutative = True
    precedence = PRECEDENCE["Mul"]

    @property
    def factor(self) -> sp.Expr:
        return self.args[0]

    @property
    def terms(self) -> tuple[sp.Expr, ...]:
        return self.args[1:]

    def doit(self, **hints: bool) -> sp.Expr:
        return self.factor * sp.Add(*(term.doit(**hints) for term in self.terms))

    def joined(self, printer: Printer) -> str:
        """The terms, with their signs."""
        texts = [str(printer._print(term)) for term in self.terms]
        return " ".join([texts[0], *(f"- {t[1:].lstrip()}" if t[0] == "-" else f"+ {t}" for t in texts[1:])])

    def _in_front(self, printer: Printer, times: str) -> str:
        if self.factor in (1, -1):
            return "" if self.factor == 1 else "-"
        factor = str(printer._print(self.factor))
        return f"({factor}){times}" if self.factor.is_Add else f"{factor}{times}"

    def _sympystr(self, printer: Any) -> str:
        return f"{self._in_front(printer, getattr(printer, 'times', '*'))}({self.joined(printer)})"

    def _latex(self, printer: Printer) -> str:
        left, right = "[]" if any(term.has(Bracketed) for term in self.terms) else "()"
        return rf"{self._in_front(printer, ' ')}\left{left}{self.joined(printer)}\right{right}"


class _Summand(NamedTuple):
    """weight · scale · shape. The scale holds the parameters and the power of x, and the shape every function."""

    weight: sp.Expr
    scale: sp.Expr
    shape: sp.Expr


def _is_shape(factor: sp.Expr, x: sp.Symbol) -> bool:
    base = factor.as_base_exp()[0]
    return bool(factor.has(sp.log, sp.EulerGamma) or (factor.has(x) and base != x))


def _distributed(expr: sp.Expr) -> list[sp.Expr]:
    """The terms, with each bracket that holds a function multiplied out."""
    if expr.is_Add:
        return [term for part in expr.args for term in _distributed(part)]
    for factor in sp.Mul.make_args(expr):
        opened = sp.expand_log(factor, factor=True) if isinstance(factor, sp.log) else factor
        if opened.is_Add and (opened.atoms(sp.Function) - opened.atoms(sp.gamma) or opened.has(sp.EulerGamma)):
            rest = sp.Mul(*(other for other in sp.Mul.make_args(expr) if other != factor))
            return [term for part in opened.args for term in _distributed(rest * part)]
    return [expr]


def _split(term: sp.Expr, x: sp.Symbol) -> _Summand:
    factors = [
        sp.factor_terms(factor.base) ** factor.exp
        if factor.is_Pow and factor.base.is_Add and factor.exp.is_Integer
        else factor
        for factor in sp.Mul.make_args(term)
    ]
    factors = [part for factor in factors for part in sp.Mul.make_args(factor)]
    scales = (
        bounded.if_small(sp.factor, factor) if factor.is_Add else factor
        for factor in factors
        if not _is_shape(factor, x)
    )
    parts = [part for scale in scales for part in sp.Mul.make_args(scale)]
    shape = sp.Mul(*(factor for factor in factors if _is_shape(factor, x)))
    return _Summand(sp.Mul(*(p for p in parts if p.is_Number)), sp.Mul(*(p for p in parts if not p.is_Number)), shape)


def shortened(product: sp.Expr) -> sp.Expr:
    """(Q + 1)(Q − 1) as Q² − 1, and so for any brackets of one power that are shorter multiplied out."""
    brackets = defaultdict(list)
    for factor in sp.Mul.make_args(product):
        base, power = factor.as_base_exp()
        if base.is_Add:
            brackets[power].append(base)
    factors = [factor for factor in sp.Mul.make_args(product) if not factor.as_base_exp()[0].is_Add]
    for power, bases in brackets.items():
        merged = bounded.if_small(sp.expand_mul, sp.Mul(*bases))
        is_shorter = len(bases) > 1 and sp.count_ops(merged) <= sp.count_ops(sp.Mul(*bases))
        factors += [merged**power] if is_shorter else [base**power for base in bases]
    return sp.Mul(*factors)


def _with_logs_joined(weights: dict[sp.Expr, sp.Expr], x: sp.Symbol) -> dict[sp.Expr, sp.Expr]:
    """3 ln f + 3 ln τ + 3 ln π as 3 ln(πfτ), whose argument has no unit."""
    lead = weights.get(sp.log(x))
    plain = [s for s in weights if isinstance(s, sp.log) and (s.args[0].is_Symbol or s.args[0] is sp.pi)]
    joined = [shape for shape in plain if lead and abs(weights[shape]) == abs(lead)]
    if len(joined) < 2:
        return weights
    argument = sp.Mul(*(shape.args[0] ** sp.sign(weights[shape] / lead) for shape in joined))
    return {sp.log(argument): lead} | {shape: w for shape, w in weights.items() if shape not in joined}


def _reading_order(shape: sp.Expr) -> tuple[Any, ...]:
    """Constants first, then like functions together, by rising multiples of their argument."""
    calls = sorted(shape.atoms(sp.Function), key=sp.default_sort_key)
    multiples = [abs(call.args[-1].as_content_primitive()[0]) for call in calls]
    return bool(calls), sorted(type(call).__name__ for call in calls), multiples, sp.default_sort_key(shape)


class _Group(NamedTuple):
    """factor · Σ terms."""

    factor: sp.Expr
    terms: list[sp.Expr]

    def over(self, divisor: sp.Expr) -> sp.Expr:
        factor = shortened(self.factor / divisor)
        return factor * self.terms[0] if len(self.terms) == 1 else Bracketed(factor, *self.terms)


def _groups(terms: list[_Summand], x: sp.Symbol) -> list[_Group]:
    """The terms of each scale together, by falling power of x."""
    by_scale: dict[sp.Expr, dict[sp.Expr, sp.Expr]] = defaultdict(lambda: defaultdict(lambda: sp.S.Zero))
    for weight, scale, shape in terms:
        by_scale[scale][shape] += weight
    groups = []
    for scale, weights in by_scale.items():
        weights = _with_logs_joined({shape: w for shape, w in weights.items() if w != 0}, x)
        shapes = sorted(weights, key=_reading_order)
        common = reduce(sp.gcd, weights.values(), sp.S.Zero) if all(w.is_Rational for w in weights.values()) else 0
        if common and max(abs(w / common) for w in weights.values()) <= _LARGEST_WEIGHT:
            common = abs(common) * sp.sign(weights[shapes[0]])
            groups.append(_Group(common * scale, [weights[shape] / common * shape for shape in shapes]))
        else:
            groups += [_Group(weights[shape] * scale, [shape]) for shape in shapes]

    def place(group: _Group) -> tuple[Any, ...]:
        power = group.factor.as_coeff_exponent(x)[1]
        return -float(power.as_coeff_Add()[0]), _reading_order(group.terms[0]), sp.default_sort_key(group.factor)

    return sorted(groups, key=place)


def _is_long_divisor(factor: sp.Expr, x: sp.Symbol) -> bool:
    base, power = factor.as_base_exp()
    return bool(base.is_Add and power.is_negative and any(call.has(x) for call in base.atoms(sp.Function)))


def factored(expr: sp.Expr, x: sp.Symbol) -> sp.Expr:
    """A sum of functions of x with each noise's level in front, and like terms in brackets. Other sums stay."""
    expr = expr.replace(lambda e: isinstance(e, sp.re), lambda e: e.func(factored(e.args[0], x), evaluate=False))
    # A product stays as it was typed, unless it is a power law times a sum of logarithms.
    is_plain = all(isinstance(call, sp.log) and not call.args[0].is_Add for call in expr.atoms(sp.Function))
    is_law = is_plain and not any(power.base.is_Add for power in expr.atoms(sp.Pow))
    parts = _distributed(expr) if expr.is_Add or is_law else []
    if not 2 < len(parts) <= _MOST_TERMS or not any(call.has(x) for call in expr.atoms(sp.Function)):
        return expr
    divisors = Counter(y for part in parts for y in sp.Mul.make_args(part) if _is_long_divisor(y, x))
    if max(divisors.values(), default=0) > 1:  # each term would repeat it
        return expr
    inner = [*expr.atoms(sp.Function), *(power for power in expr.atoms(sp.Pow) if power.exp.is_negative)]
    levels = expr.free_symbols - {x} - {symbol for part in inner for symbol in part.free_symbols}
    noises = defaultdict(list)
    for group in _groups([_split(part, x) for part in parts], x):
        noises[sp.Mul(*(f for f in sp.Mul.make_args(group.factor) if f.as_base_exp()[0] in levels))].append(group)
    shown = []
    for level, groups in noises.items():
        lead = groups[0].factor
        is_plain = groups[0].terms == [1] and not lead.atoms(sp.Add) and not lead.could_extract_minus_sign()
        common = lead if is_plain else level
        if len(groups) > 1 and common != 1 and any(group.terms != [1] for group in groups):
            shown.append(Bracketed(common, *(group.over(common) for group in groups)))
        else:
            shown += [group.over(sp.S.One) for group in groups]
    return shown[0] if len(shown) == 1 else InOrder(sp.S.One, *shown)


class InOrder(Bracketed):
    """The same with no factor and no brackets."""

    precedence = PRECEDENCE["Add"]

    def _sympystr(self, printer: Any) -> str:
        return self.joined(printer)

    _latex = _sympystr


class InFront(Bracketed):
    """A factor that is printed in front of one term, and stays out of that term's fraction."""

    def _sympystr(self, printer: Any) -> str:
        return f"{self._in_front(printer, getattr(printer, 'times', '*'))}{self.joined(printer)}"

    def _latex(self, printer: Printer) -> str:
        return f"{self._in_front(printer, ' ')}{self.joined(printer)}"
