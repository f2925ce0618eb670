"""An expression written back as text that the grammar reads, with its decimals as decimals."""

from typing import NamedTuple

import sympy as sp
from sympy.printing.precedence import PRECEDENCE
from sympy.printing.str import StrPrinter

from ..algebra.bands import split_spectrum
from ..algebra.own_functions import is_function_of_slope
from ..isolation import isolated

_LONG = 10**5  # from here on a number reads better as a decimal
_LONG_FRACTION = 10**7  # and from here on, so does a fraction that does not terminate, over what is left of it


def is_special(call: sp.Function) -> bool:
    """Whether a function has no typed form and may only hold parameters: Γ and its kin, J∞ and Z."""
    return isinstance(call, sp.gamma | sp.polygamma | sp.zeta) or is_function_of_slope(call)


class Scientific(NamedTuple):
    """A positive rational, exactly: digits × 10^exponent / divisor, with the point after the first digit."""

    digits: str
    exponent: int
    divisor: int

    def parts(self) -> tuple[str, int | None]:
        """The decimal, and its power of ten if it needs one."""
        count, exponent = len(self.digits), self.exponent
        if not -4 <= exponent < max(5, count):
            return f"{self.digits[0]}.{self.digits[1:]}".rstrip("."), exponent
        if exponent < 0:
            return "0." + "0" * (-exponent - 1) + self.digits, None
        digits = self.digits.ljust(exponent + 1, "0")
        return f"{digits[: exponent + 1]}.{digits[exponent + 1 :]}".rstrip("."), None

    def __str__(self) -> str:
        decimal, exponent = self.parts()
        text = decimal if exponent is None else f"{decimal}e{exponent}"
        return text if self.divisor == 1 else f"{text}/{self.divisor}"


def scientific(number: sp.Rational, always: bool = False) -> Scientific | None:
    """The size of a number as a decimal, if it is long or `always` is set; None where a fraction reads better."""
    p, q = abs(number.p), number.q
    twos, fives = sp.multiplicity(2, q), sp.multiplicity(5, q)
    places, divisor = max(twos, fives), q // (2**twos * 5**fives)
    if p == 0 or max(p, q) < (_LONG_FRACTION if divisor > 1 else 0 if always else _LONG):
        return None
    digits = str(p * 2 ** (places - twos) * 5 ** (places - fives))
    return Scientific(digits.rstrip("0"), len(digits) - 1 - places, divisor)


class _Printer(StrPrinter):
    def _print_Rational(self, number: sp.Rational) -> str:
        decimal = scientific(number)
        return str(number) if decimal is None else f"{'-' if number < 0 else ''}{decimal}"

    _print_Integer = _print_Rational

    def _print_Mul(self, expr: sp.Mul) -> str:
        number, rest = expr.as_coeff_Mul()
        if number.is_Rational and abs(number) != 1 and scientific(number):
            text = self.parenthesize(rest, PRECEDENCE["Add"])
            return self._print(number) + (text[1:] if text.startswith("1/") else f"*{text}")
        return str(super()._print_Mul(expr))

    def _print_Exp1(self, _: sp.Expr) -> str:
        return "exp(1)"

    def _print_ImaginaryUnit(self, _: sp.Expr) -> str:
        return "1j"

    def _print_log(self, expr: sp.Expr) -> str:
        return f"ln({self._print(expr.args[0])})"

    def _print_Heaviside(self, expr: sp.Expr) -> str:
        return f"step({self._print(expr.args[0])})"


def to_text(expr: sp.Expr) -> str:
    """A formula in the notation that `parse` reads."""
    return str(_Printer().doprint(expr)).replace("**", "^")


@isolated
def to_storable_text(expr: sp.Expr) -> str:
    """Like `to_text`, with constants that have no typed form, such as Γ(7/2), written out as decimals."""
    constants = filter(is_special, expr.atoms(sp.Function))
    return to_text(expr.xreplace({constant: constant.evalf(40) for constant in constants}))


def spectrum_text(expr: sp.Expr) -> str:
    """A PSD as text that reads back as the same spectrum."""
    bands, lines = split_spectrum(expr)
    terms = []
    for density, low, high in bands:
        steps = ""
        if low != 0:
            steps += f"*step(f - ({to_storable_text(low)}))"
        if high != sp.oo:
            steps += f"*step({to_storable_text(high)} - f)"
        terms.append(f"({to_storable_text(density)}){steps}" if steps else to_storable_text(density))
    for frequency, power in lines:
        terms.append(f"({to_storable_text(power)})*DiracDelta(f - ({to_storable_text(frequency)}))")
    return " + ".join(terms) or "0"
