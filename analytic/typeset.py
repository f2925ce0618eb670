"""Expressions set for a person in one line of Unicode."""

import re
from itertools import pairwise

import sympy as sp
from sympy.printing.precedence import PRECEDENCE
from sympy.printing.str import StrPrinter

from analytic.expressions.text import scientific
from analytic.paper.closed_forms import ClosedForm
from analytic.paper.continuous import PositivePower
from analytic.paper.special import JFunction, LogJDerivative, SpecialFunction
from analytic.symbols import f, tau

_GREEK = {"tau": "τ", "mu": "μ", "alpha": "α", "beta": "β", "sigma": "σ", "omega": "ω"}
_RAISED = str.maketrans("0123456789", "⁰¹²³⁴⁵⁶⁷⁸⁹")
LOWERED = str.maketrans("0123456789m", "₀₁₂₃₄₅₆₇₈₉₋")
_LEVEL = re.compile(r"[hb]m?\d")  # of a power law, such as h0 or hm1
_RUNS_ON = re.compile(r"(?![πτ⁰¹²³⁴⁵⁶⁷⁸⁹])[^\W\d](?![πτ])[^\W\d]|\de")
_ONE_WORD = re.compile(r"\d+|[^\W\d]\w*")
_TIGHT = re.compile(r"(\d+|[^\W\d_])[⁰¹²³⁴⁵⁶⁷⁸⁹]*")


def _falling_power(term: sp.Expr) -> float:
    if isinstance(term, sp.Piecewise):
        term = term.args[0].expr
    power = sp.Add(*(p for base, p in (x.as_base_exp() for x in sp.Mul.make_args(term)) if base in (f, tau)))
    return -float(power) if power.is_number else 0.0


def _is_divisor(factor: sp.Expr) -> bool:
    return bool(
        factor.is_Pow and (factor.exp.is_Number or factor.base.is_Integer) and factor.exp.could_extract_minus_sign()
    )


def _rank(factor: sp.Expr) -> int:
    base = factor.as_base_exp()[0]
    return -1 if base is sp.I else 0 if base is sp.pi else 2 if base in (f, tau) else 1 if base.is_Symbol else 3


def _run_together(texts: list[str]) -> str:
    """Factors with no blank between them, except where two letters would read as one name."""
    return "".join(
        f" {text}" if _RUNS_ON.fullmatch(before[-1:] + text[0]) else text for before, text in pairwise(["", *texts])
    )


class _Plain(StrPrinter):
    times = " · "

    def __init__(self, decimals: bool) -> None:
        super().__init__()
        self.decimals = decimals

    def _print_Symbol(self, symbol: sp.Symbol) -> str:
        if _LEVEL.fullmatch(symbol.name):
            return symbol.name.translate(LOWERED)
        return _GREEK.get(symbol.name, symbol.name)

    def _print_Pi(self, _: sp.Expr) -> str:
        return "π"

    def _print_EulerGamma(self, _: sp.Expr) -> str:
        return "γ_E"

    def _print_ImaginaryUnit(self, _: sp.Expr) -> str:
        return "1j"

    def _print_Abs(self, call: sp.Expr) -> str:
        return f"abs({self._print(call.args[0])})"

    def _print_Exp1(self, _: sp.Expr) -> str:
        return "exp(1)"

    def _print_Rational(self, number: sp.Rational) -> str:
        decimal = scientific(number, self.decimals)
        return str(number) if decimal is None else f"{'-' if number < 0 else ''}{decimal}"

    _print_Integer = _print_Rational

    def _print_Float(self, number: sp.Float) -> str:
        return f"{float(number):.6g}" if 1e-300 < abs(number) < 1e300 else str(number.evalf(6))

    def _print_log(self, call: sp.Expr) -> str:
        return f"ln{call.args[0]}" if call.args[0].is_Integer else f"ln({self._print(call.args[0])})"

    def _print_gamma(self, call: sp.Expr) -> str:
        return f"Γ({self._print(call.args[0])})"

    def _print_Heaviside(self, call: sp.Expr) -> str:
        return f"step({self._print(call.args[0])})"

    def _print_LatticeOp(self, call: sp.Expr) -> str:
        return f"{call.func.__name__.lower()}({', '.join(sorted(map(self._print, call.args)))})"

    def _print_DiracDelta(self, call: sp.Expr) -> str:
        return f"δ({self._print(call.args[0])})"

    def _print(self, expr: sp.Basic, **options: bool) -> str:
        if isinstance(expr, ClosedForm):  # its other branches are only its limits at even μ
            return f"({self._print(expr.args[-2].expr)})"
        return str(super()._print(expr, **options))

    def _print_Function(self, call: sp.Function) -> str:
        argument = self._print(call.args[0])
        if isinstance(call, LogJDerivative):
            return f"{type(call).__name__}({argument}, {call.args[1]})"
        if isinstance(call, SpecialFunction):
            kind = "" if call.kind == "adev" else f"_{call.kind}"
            return f"J∞{kind}({argument})" if isinstance(call, JFunction) else f"Z{kind}({argument})"
        if isinstance(call, PositivePower):
            return self._print(call.args[0] ** call.args[1]) if call.args[1] else f"[{argument} > 0]"
        return str(super()._print_Function(call))

    def _print_Order(self, order: sp.Order) -> str:
        return f"O({self._print(order.expr)})"

    def _print_Sum(self, total: sp.Sum) -> str:
        index, first, _ = total.limits[0]
        return f"Σ({self._print(index)} ≥ {first}) {self.parenthesize(total.function, PRECEDENCE['Add'])}"

    def _print_Integral(self, integral: sp.Integral) -> str:
        x, low, high = integral.limits[0]
        ends = "₀^∞" if (low, high) == (0, sp.oo) else f"({self._print(low)} to {self._print(high)})"
        return f"∫{ends} {self.parenthesize(integral.function, PRECEDENCE['Add'])} d{self._print(x)}"

    def _print_Piecewise(self, expr: sp.Piecewise) -> str:
        cases = [(value, when) for value, when in expr.args if value is not sp.nan]
        if expr.args[-1] == (0, True) and not any(when.has(tau) for _, when in cases):  # a band of a spectrum
            cases.pop()
        if len(cases) == 1 and isinstance(when := cases[0][1], sp.Lt | sp.Gt) and when.lts == f:
            return f"{self.parenthesize(cases[0][0], PRECEDENCE['Add'])} (below {self._print(when.gts)})"
        if expr.args[-1].expr is sp.nan and isinstance(expr.args[0].cond, sp.Eq):  # J∞ as 1.0.0 pickled it
            return f"({self._print(cases[-1][0])})"
        *first, (last, when) = cases
        chain = "".join(f"{self._print(value)} if {self._print(condition)} else " for value, condition in first)
        if when == sp.true:
            return f"({chain}{self._print(last)})"
        otherwise = expr.args[-1].expr if expr.args[-1].cond == sp.true else sp.nan
        return f"({chain}{self._print(last)} if {self._print(when)} else {self._print(otherwise)})"

    def _print_Add(self, expr: sp.Add, order: str | None = None) -> str:
        if self.decimals and expr.is_number:  # a constant such as 1 − √2/2 is not the user's
            return str(_Plain(decimals=False).doprint(expr))
        terms = sorted(expr.as_ordered_terms(), key=_falling_power)
        if terms[0].could_extract_minus_sign() and len(terms) == 2:
            terms.reverse()
        return " + ".join(map(self._print, terms)).replace("+ -", "- ")

    def _print_Pow(self, expr: sp.Pow, rational: bool = False) -> str:
        base, exponent = expr.args
        if exponent.is_Number and exponent < 0:
            return self._print_Mul(expr)
        text, is_call = self._print(base), base.is_Function or isinstance(base, sp.Max | sp.Min)
        text = text if (base.is_Atom and _ONE_WORD.fullmatch(text)) or (is_call and text[-1] == ")") else f"({text})"
        if exponent == sp.S.Half:
            return f"√{text}"
        if exponent.is_Integer:
            return text + str(exponent).translate(_RAISED)
        power = self._print(exponent)
        return f"{text}^{power}" if re.fullmatch(r"[\w.]+", power) and exponent.is_Atom else f"{text}^({power})"

    def _product(self, number: str, factors: list[sp.Expr]) -> list[str]:
        texts = [f"({self._print(x)})" if x.is_Add else self._print(x) for x in sorted(factors, key=_rank)]
        return texts if number == "1" else [number, *texts]

    def _print_Mul(self, expr: sp.Expr) -> str:
        number, rest = expr.as_coeff_Mul()
        above, _, below = self._print(abs(number)).partition("/")
        inverse = [x for x in sp.Mul.make_args(rest) if _is_divisor(x)]
        upper = self._product(above, [x for x in sp.Mul.make_args(rest) if x not in inverse])
        lower = self._product(below or "1", [sp.Pow(x.base, -x.exp) for x in inverse])
        top, bottom = (
            _run_together(side)
            if all(map(_TIGHT.fullmatch, side))
            else " ".join(side[:1] + [re.sub(r"^(?=\d)", "· ", x) for x in side[1:]])
            for side in (upper, lower)
        )
        bottom = f"/({bottom})" if len(lower) > 1 else f"/{bottom}" if lower else ""
        return ("-" if number < 0 else "") + (top or "1") + bottom


def plain(expr: sp.Expr, decimals: bool = False) -> str:
    """One line, as it would be written by hand. With `decimals`, 3/10 is 0.3."""
    return re.sub(r"(?<!\de)-", "−", _Plain(decimals).doprint(expr))


def in_decimals(expr: sp.Expr) -> sp.Expr:
    """Each constant factor as one decimal. Exponents stay exact."""
    if expr.is_number:
        return expr.evalf()
    if expr.is_Pow:
        return in_decimals(expr.base) ** expr.exp
    if expr.is_Add or expr.is_Mul:
        return expr.func(*map(in_decimals, expr.args))
    if isinstance(expr, sp.Piecewise):
        return sp.Piecewise(*((in_decimals(value), when) for value, when in expr.args))
    return expr
