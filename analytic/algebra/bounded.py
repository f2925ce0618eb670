"""SymPy operations whose cost is estimated first, so that no formula makes them run away.

This is also the one place that decides where a decimal stands for a long fraction, or for an exact root.

Take every power of a user's number with `power`. If the result is raised again, as a corner is, use `short_power`.
"""

import math
from collections.abc import Callable, Mapping
from functools import lru_cache

import sympy as sp

from ..errors import InputError
from ..notes import Code
from ..symbols import f

MAX_EXPONENT = 100
MAX_DIGITS = 1000
FLOAT_DIGITS = 80
SHORT_DIGITS = 20
_MAX_RADICAL_BITS = 3000  # under the root of a typed power
_SHORT_RADICAL_BITS = _MAX_RADICAL_BITS // 5  # under a root that is multiplied by others, and raised again
_HIGHEST_SHORT_EXPONENT = 10
_TYPED_DIGITS, _TYPED_DENOMINATOR = 12, 1000  # beyond these, a number or an exponent has come from a float
_MAX_EXPANDED_TERMS = 400
_MAX_DEGREE = 48
_MAX_FACTORED_BITS = 600


class TooLarge(Exception):
    """An expansion has passed its limit, and is given up."""


def _bits(number: sp.Rational) -> int:
    return int(max(abs(number.p), number.q).bit_length())


@lru_cache(maxsize=20_000)
def size(expr: sp.Basic) -> int:
    """The number of nodes in an expression. It measures work in a way that is the same on every machine."""
    return 1 + sum(map(size, expr.args))


def exact(number: float) -> sp.Rational:
    """A float as the decimal that it prints as."""
    return sp.Rational(repr(float(number)))


def with_exact_floats(expr: sp.Expr) -> sp.Expr:
    """Each float as the decimal that it prints as, unless that has more than `MAX_DIGITS` digits, as exp(−1e8) has."""
    floats = (x for x in expr.atoms(sp.Float) if abs(sum(x._mpf_[2:])) <= MAX_DIGITS * math.log2(10))
    return expr.xreplace({x: sp.Rational(str(x)) for x in floats})


def check_number(expr: sp.Expr) -> sp.Expr:
    """Refuse an expression whose leading number has grown past `MAX_DIGITS`."""
    number = expr.as_coeff_Mul()[0] if expr.is_Mul else expr.as_coeff_Add()[0]
    bits = _bits(number) if number.is_Rational else abs(sum(number._mpf_[2:])) if number.is_Float else 0
    if bits > MAX_DIGITS * math.log2(10):
        raise InputError(f"a number in the formula has more than {MAX_DIGITS} digits", Code.TOO_LARGE)
    return expr


def check_exponent(exponent: sp.Expr) -> None:
    constant = exponent if exponent.is_number else exponent.as_coeff_Add()[0]
    if not constant.is_finite or abs(constant.evalf(5)) > MAX_EXPONENT:
        raise InputError(f"an exponent in the formula lies beyond the limit of ±{MAX_EXPONENT}", Code.TOO_LARGE)


def _is_high_degree(exponent: sp.Expr) -> bool:
    """SymPy's polynomial code, which even a test of sign can call, reads x^(p/q) as a power p of a root."""
    return bool(exponent.is_Rational and abs(exponent.p) > 2 * MAX_EXPONENT)


def is_long(number: sp.Expr) -> bool:
    """Whether it is a fraction with the many digits of a float."""
    if not number.is_Rational or number.is_Integer:
        return False
    return max(len(str(abs(n)).rstrip("0")) for n in (number.p, number.q)) > _TYPED_DIGITS


def is_long_exponent(exponent: sp.Expr) -> bool:
    """Whether it is a fraction whose exact powers are roots of an enormous order."""
    return bool(exponent.is_Rational and exponent.q > _TYPED_DENOMINATOR)


def _root_order(number: sp.Expr, exponent: sp.Rational) -> int:
    """The order of the root in number**exponent, with the roots that the number holds already."""
    inner = (root.exp.q for root in number.atoms(sp.Pow) if root.exp.is_Rational and root.base.is_Rational)
    return int(exponent.q * math.lcm(*inner))


def _has_short_root(number: sp.Expr, exponent: sp.Rational) -> bool:
    """SymPy puts up to bits × order under the root, and multiplies that by the order again in the next power."""
    if number.is_Rational and all(sp.integer_nthroot(abs(n), exponent.q)[1] for n in (number.p, number.q)):
        return True
    wholes = (abs(n) for fraction in number.atoms(sp.Rational) for n in (fraction.p, fraction.q) if abs(n) > 1)
    bits = sum((n // 10 ** max(sp.multiplicity(10, n) - 1, 0)).bit_length() for n in wholes)  # 10ⁿ counts as 10
    return bits * _root_order(number, exponent) ** 2 <= _SHORT_RADICAL_BITS


def short_power(base: sp.Expr, exponent: sp.Expr) -> sp.Expr:
    """A positive base to a real power, for a result that is multiplied by others like it, and raised again.

    Its numeric factor is exact if that is short, as √2 is. Otherwise it is a decimal of `SHORT_DIGITS` digits.
    """
    if exponent in (0, 1):
        return base**exponent
    base = base.xreplace({x: x.evalf(SHORT_DIGITS) for x in base.atoms(sp.Rational) if is_long(x)})
    if is_long_exponent(exponent) or _is_high_degree(exponent):
        exponent = exponent.evalf(SHORT_DIGITS)
    if not exponent.is_Number:
        return base**exponent
    factors = sp.Mul.make_args(base)
    number = sp.Mul(*(factor for factor in factors if factor.is_number))
    rest = sp.Mul(*(factor for factor in factors if not factor.is_number))
    is_short = exponent.is_Rational and abs(exponent) <= _HIGHEST_SHORT_EXPONENT and _has_short_root(number, exponent)
    if number != 1 and (number.has(sp.Float) or not is_short):
        number = number.evalf(SHORT_DIGITS)
    return number**exponent * sp.powdenest(rest**exponent, force=True)


def _refuse_inner_line(*args: sp.Expr) -> None:
    if any(arg.has(sp.DiracDelta) for arg in args):
        raise InputError("a line, P*DiracDelta(f - f0), may only be added or multiplied")


def power(base: sp.Expr, exponent: sp.Expr) -> sp.Expr:
    """``base**exponent``, within the limits on exponents and digits.

    SymPy takes the q-th root of a number by raising its prime factors to powers of order q. Where that is
    out of reach, as for 3600^0.123456789, the numeric factor becomes a float of `FLOAT_DIGITS` digits.
    """
    _refuse_inner_line(base, exponent)
    if base is sp.E:
        return apply(sp.exp, exponent)
    if not (base == 10 and exponent.is_Integer and abs(exponent) <= MAX_DIGITS):
        check_exponent(exponent)
    if base.is_zero and not exponent.is_positive:
        raise InputError("the formula divides by zero")
    if base.is_negative and not exponent.is_integer:
        raise InputError("the formula is complex: it takes a root of a negative number")
    number, rest = base.as_independent(*base.free_symbols, as_Add=False)
    if base.is_number:
        number, rest = base, sp.S.One
    if exponent.is_Rational:
        bits = sum(_bits(n) for n in number.atoms(sp.Rational) if abs(n) != 1)
        if bits * abs(exponent) > 4 * MAX_DIGITS * math.log2(10):
            raise InputError(f"a number in the formula has more than {MAX_DIGITS} digits", Code.TOO_LARGE)
        is_costly = bits * _root_order(number, exponent) > _MAX_RADICAL_BITS
        if exponent.q > 1 and (is_costly or (number != 1 and _is_high_degree(exponent))):
            value = number.evalf(FLOAT_DIGITS)
            if value.is_negative:
                value, rest = -value, -rest
            return value**exponent * rest**exponent
    result = base**exponent
    for factor in sp.Mul.make_args(result):
        if factor.is_Pow:
            check_exponent(factor.exp)
    return check_number(result)


def _is_long_polynomial(order: sp.Expr, x: sp.Expr) -> bool:
    """Whether SymPy would write out an incomplete gamma function of this order, with too many digits to save."""
    scale = x.as_coeff_Mul(rational=True)[0]
    return bool(order.is_Rational and order.q <= 2 and order**2 * len(str(scale)) > 2 * MAX_DIGITS)


def apply(function: sp.FunctionClass, *args: sp.Expr) -> sp.Expr:
    """``function(*args)``, without the huge numbers that exponentials can make of their argument."""
    if isinstance(function, sp.FunctionClass) and not issubclass(function, sp.Piecewise):
        _refuse_inner_line(*args)
    if function in (sp.Max, sp.Min, sp.Lt, sp.Le, sp.Gt, sp.Ge):
        _refuse_inner_line(*args)
        try:
            return function(*args)
        except (TypeError, ValueError):
            raise InputError("the formula compares values that are not real") from None
    if function is sp.DiracDelta and not args[0].has(f):
        raise InputError("DiracDelta belongs in a spectrum, as a line: P*DiracDelta(f - f0)")
    if function in (sp.gamma, sp.zeta, sp.polygamma, sp.uppergamma, sp.expint):  # SymPy would multiply out n!
        args = tuple(x.evalf(FLOAT_DIGITS) if x.is_Rational and abs(x) > MAX_EXPONENT else x for x in args)
    if function in (sp.uppergamma, sp.expint) and _is_long_polynomial(*args):
        args = args[0].evalf(FLOAT_DIGITS), args[1]
    if function is sp.Abs and not args[0].is_real:
        return sp.sqrt(args[0] ** 2)  # SymPy would differentiate Abs through real and imaginary parts
    if function in (sp.exp, sp.sinh, sp.cosh):
        argument = args[0]
        constant = argument if argument.is_number else argument.as_independent(*argument.free_symbols)[0]
        if argument.is_number and constant.is_finite and abs(constant.evalf(5)) > MAX_DIGITS * math.log(10):
            if function is sp.exp and constant.is_negative:
                return sp.exp(argument, evaluate=False)
            raise InputError(f"a number in the formula has more than {MAX_DIGITS} digits", Code.TOO_LARGE)
    if function is sp.exp:
        # SymPy turns exp(c ln x) into x^c, which must pass the same checks as a typed power.
        powers, others = [], []
        for term in sp.Add.make_args(args[0]):
            scale, rest = term.as_coeff_Mul()
            if isinstance(rest, sp.log):
                powers.append(power(rest.args[0], scale))
            elif term.is_number and term.is_real and _is_high_degree(scale):
                powers.append(check_number(sp.exp(term.evalf(FLOAT_DIGITS))))
            else:
                others.append(term)
        return sp.Mul(*powers) * sp.exp(sp.Add(*others))
    return function(*args)


def _replace_in_branches(expr: sp.Piecewise, replacements: Mapping[sp.Expr, sp.Expr]) -> sp.Expr:
    """A branch that the values rule out may well divide by zero, so it is not touched."""
    if not expr.has(*replacements):
        return expr
    branches = []
    for value, condition in expr.args:
        condition = replace(condition, replacements)
        if condition != sp.false:
            branches.append((replace(value, replacements), condition))
        if condition == sp.true:
            break
    return expr.func(*branches) if branches else sp.nan


def replace(expr: sp.Expr, replacements: Mapping[sp.Expr, sp.Expr]) -> sp.Expr:
    """Like ``xreplace``, through the bounded `power` and `apply`."""
    if expr in replacements:
        return replacements[expr]
    if isinstance(expr, sp.Piecewise):
        return _replace_in_branches(expr, replacements)
    args = [replace(arg, replacements) for arg in expr.args]
    if all(new is old for new, old in zip(args, expr.args, strict=True)):
        return expr
    return power(*args) if expr.is_Pow else apply(expr.func, *args)


def _expanded_size(expr: sp.Expr) -> tuple[float, float, float]:
    """Upper estimates of the terms in the expanded numerator and denominator, and of the degree."""
    if expr.is_Add or expr.is_Mul:
        sizes = [_expanded_size(arg) for arg in expr.args]
        below = math.prod(float(size[1]) for size in sizes)
        if below > _MAX_EXPANDED_TERMS:
            return math.inf, 1, math.inf
        if expr.is_Mul:
            return math.prod(float(size[0]) for size in sizes), below, sum(size[2] for size in sizes)
        return sum(size[0] / size[1] for size in sizes) * below, below, max(size[2] for size in sizes)
    if expr.is_Pow and expr.exp.is_Rational:
        above, below, degree = _expanded_size(expr.base)
        n = abs(expr.exp.p)
        if n > _MAX_DEGREE or not max(above, below) <= _MAX_EXPANDED_TERMS:
            return math.inf, 1, math.inf
        above, below = (math.comb(math.ceil(count) + n - 1, n) for count in (above, below))
        return (above, below, degree * n) if expr.exp > 0 else (below, above, degree * n)
    if expr.is_Atom or isinstance(expr, sp.Tuple):
        return 1, 1, 0 if expr.is_Number else 1
    if not all(is_small(arg) for arg in expr.args):
        return math.inf, 1, math.inf
    # Polynomial code reads exp(50 x) as the 50th power of exp(x).
    exponent = expr.as_base_exp()[1]
    numbers = [term.as_coeff_Mul()[0] for term in sp.Add.make_args(exponent.expand())]
    return 1, 1, max(abs(n.p) if n.is_Rational else 1 for n in numbers)


def is_small(expr: sp.Expr) -> bool:
    """Whether expanding or cancelling `expr` is sure to be quick."""
    above, below, degree = _expanded_size(expr)
    return above + below <= _MAX_EXPANDED_TERMS and degree <= _MAX_DEGREE


def if_small(transform: Callable[[sp.Expr], sp.Expr], expr: sp.Expr) -> sp.Expr:
    """The transformed expression where that is cheap, else the expression as it is."""
    if expr.has(sp.Float, sp.Piecewise) or not is_small(expr):
        return expr
    return transform(expr)


def tidy(expr: sp.Expr) -> sp.Expr:
    """A compact form of a rational expression: factored, unless that is costly or lengthens it."""
    if expr.is_Atom or expr.has(sp.I) or any(_bits(n) > _MAX_FACTORED_BITS for n in expr.atoms(sp.Rational)):
        return expr
    return min(if_small(sp.factor, expr), expr, key=sp.count_ops)


def reduce(expr: sp.Expr) -> sp.Expr:
    """Factor each sum from the inside out, which keeps every step small where `tidy` would not start."""
    if not (expr.is_Add or expr.is_Mul):
        return expr
    inner = expr.func(*map(reduce, expr.args))
    if inner.is_Mul:
        return inner
    return if_small(sp.expand, inner) if inner.is_number else if_small(sp.factor, inner)
