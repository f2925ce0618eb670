"""What differs between the languages that formulas are pasted from. One grammar reads them all."""

import re
from collections.abc import Callable, Mapping
from types import MappingProxyType
from typing import Any, NamedTuple, Self, SupportsIndex

import sympy as sp

from ..algebra import bounded
from ..algebra.functions import Function, re as real_part
from ..errors import choice
from ..pickling import pickled_by_name

EULER, IMAGINARY = "math.e", "math.i"  # the names of e and i where they are beyond doubt


def _sinc_pi(x: sp.Expr) -> sp.Expr:
    return sp.sin(sp.pi * x) / (sp.pi * x) if x != 0 else sp.S.One


def _of_two(name: str, symbolic: Callable[..., sp.Expr], fewest: int = 2) -> Function:
    return Function(name, symbolic, arguments=(fewest, 2))


_REWRITTEN = (
    Function("coth", lambda x: 1 / sp.tanh(x)),
    Function("sech", lambda x: 1 / sp.cosh(x)),
    Function("csch", lambda x: 1 / sp.sinh(x)),
    Function("cot", lambda x: 1 / sp.tan(x)),
    Function("sec", lambda x: 1 / sp.cos(x)),
    Function("csc", lambda x: 1 / sp.sin(x)),
    Function("log1p", lambda x: sp.log(1 + x)),
    Function("expm1", lambda x: bounded.apply(sp.exp, x) - 1),
    Function("square", lambda x: x**2),
    Function("cbrt", lambda x: bounded.power(x, sp.Rational(1, 3))),
    Function("real", real_part),
    _of_two("hypot", lambda x, y: bounded.power(x**2 + y**2, sp.S.Half)),
    _of_two("nthroot", lambda x, n: bounded.power(x, 1 / n)),
    Function("sinc_pi", _sinc_pi),
    Function("E1", lambda x: sp.expint(1, x)),
    Function("logint", lambda x: sp.Ei(sp.expand_log(sp.log(x), force=True))),
    _of_two("gammaincc", lambda a, x: sp.uppergamma(a, x) / sp.gamma(a)),
    _of_two("gammainc_upper", lambda x, a: sp.uppergamma(a, x) / sp.gamma(a)),
    _of_two("Log", lambda *x: sp.log(x[-1]) / (sp.log(x[0]) if len(x) > 1 else 1), fewest=1),
    _of_two("Gamma", lambda *x: bounded.apply(sp.uppergamma if len(x) > 1 else sp.gamma, *x), fewest=1),
    _of_two("psi", lambda *x: sp.polygamma(*(0, *x)[-2:]), fewest=1),
    Function("select", sp.Piecewise, arguments=(2, 2)),
)
REWRITTEN = {row.name: row for row in _REWRITTEN}
"""Functions that are written at once in those of the main table. Each name is a parameter unless a bracket follows."""


class Notation(NamedTuple):
    """Each field is empty where the language agrees with the plain notation."""

    name: str
    sign: str = "(?!)"
    """A pattern that only this language's text has."""
    idioms: tuple[tuple[str, str], ...] = ()
    """Its comments and set phrases, as patterns and the tokens that each stands for."""
    functions: Mapping[str, str] = MappingProxyType({})
    """Names that no other language has, or that mean the same in all."""
    contested: Mapping[str, str] = MappingProxyType({})
    """Names that the plain notation reads in another way."""
    powers_from_left: bool = False
    """Whether a^b^c is (a^b)^c."""
    blank_is_times: bool = False
    """Whether a/b c is (a/b)·c, and a(b + c) a product."""


def _pairs(text: str) -> dict[str, str]:
    """From "theirs:ours", or a name that differs only in its capital."""
    return {word.partition(":")[0]: word.partition(":")[2] or word.lower() for word in text.split()}


_MATHEMATICA = _pairs(
    "Sqrt Exp Sin Cos Tan Sinh Cosh Tanh Coth Sech Csch Cot Sec Csc Sinc Erf Erfc Erfi Zeta Sign Power Log10 Log2 Re "
    "ArcTan:atan SinIntegral:Si CosIntegral:Ci ExpIntegralEi:Ei ExpIntegralE:expint HeavisideTheta:step UnitStep:step "
    "PolyGamma:psi HypergeometricPFQ:hyper MeijerG:meijerg If:where CubeRoot:cbrt Surd:nthroot"
)
_LETTERS = (
    "alpha beta gamma delta epsilon varepsilon zeta eta theta kappa lambda mu nu xi pi rho sigma tau phi varphi chi "
    "psi omega Gamma Delta Theta Lambda Sigma Phi Psi Omega"
)
GREEK = _LETTERS.split()
NOTATIONS = {
    "plain": Notation("plain"),
    "mathematica": Notation(
        "Mathematica",
        sign=rf"(?<![\w\\])(?:(?:{'|'.join(_MATHEMATICA)}|Log|Abs|Subscript)\s*|Gamma)\["
        r"|\*\^|\\\[[A-Z][A-Za-z]+\]|Piecewise\[\{\{|:=",
        idioms=((r"\(\*(?s:.*?)\*\)|_(?=\s*\])", ""),),
        functions=_MATHEMATICA,
        contested={"E": EULER, "I": IMAGINARY},
        blank_is_times=True,
    ),
    "latex": Notation("LaTeX", sign=r"[\\$]|_\{|\^\{\(\d+\)\}|\t(?=au|imes|anh?\b|heta)|\frac"),  # \f: a form feed
    "matlab": Notation(
        "MATLAB",
        sign=r"\bones\(size\(|\.[*/^]|\.\.\.|@\(|(?<![\w.])[\d.]+(?:i\b|[dD][-+]?\d)|;\s*$",
        idioms=((r"\.\.\..*\n?|%.*|@\(\w+\)", ""), (r"ones\(size\(\w+\)\)", "1"), (r",\s*'upper'", ", upper")),
        functions=_pairs("sinint:Si cosint:Ci dirac:DiracDelta"),
        contested={"sinc": "sinc_pi", "expint": "E1", "i": IMAGINARY, "j": IMAGINARY},
        powers_from_left=True,
    ),
    "numpy": Notation(
        "NumPy",
        sign=r"\b(?:np|numpy|scipy|special)\.[a-z]|#",
        idioms=(
            (r"#.*|lambda\s+\w+\s*:|,\s*default\s*=\s*(?:np|numpy)\.nan|(?:(?<=_and)|(?<=_or))\.reduce", ""),
            (r"(?:functools\.)?reduce\((?:np|numpy)\.maximum,", "max ("),
            (r"(?:functools\.)?reduce\((?:np|numpy)\.minimum,", "min ("),
            (r"(?:np|numpy)\.ones_like\(\w+\)", "1"),
        ),
        functions=_pairs("absolute:abs fabs:abs expi:Ei exp1:E1 expn:expint float_power:power fmax:max fmin:min"),
        contested={"sinc": "sinc_pi"},
    ),
}
SHARED_NAMES = {theirs: ours for notation in NOTATIONS.values() for theirs, ours in notation.functions.items()}
SAVED = "as in 1.3.0"
"""The reading of the text in a saved file, and in a pickle of release 1.3.0 or earlier."""


@pickled_by_name
class Typed(str):
    """The text of a formula, with the name of its notation. None lets each spelling decide."""

    notation: str | None
    pasted: str | None = None
    """The text in another notation that this plain one stands for. It is only a remark."""
    is_saved = False
    """Whether it comes from a pickle of 1.4.0, which took a product in some places that are refused today."""
    has_left_side = False
    """Whether the formula is only what follows the first equals sign."""

    def __new__(cls, text: str, notation: str | None = None, pasted: str | None = None) -> Self:
        typed = super().__new__(cls, text)
        typed.notation = notation if notation in (None, SAVED) else choice(notation, "notation", NOTATIONS)
        typed.pasted = pasted
        return typed

    def __reduce_ex__(self, protocol: SupportsIndex) -> tuple[Any, ...]:
        return Typed, (str(self), self.notation, self.pasted)

    def __setstate__(self, state: dict[str, Any]) -> None:
        self.notation, self.is_saved = state["notation"], True

    def right_side(self) -> "Typed":
        right = Typed(self, self.notation)
        right.is_saved, right.has_left_side = self.is_saved, True
        return right


def as_given(formula: Any) -> Any:
    """Text is marked as today's, so that a pickle tells it from that of an earlier release."""
    return Typed(formula) if isinstance(formula, str) and not isinstance(formula, Typed) else formula


def as_saved(formula: Any) -> Any:
    """Text with no mark comes from a file, or from a pickle of an earlier release."""
    return Typed(formula, SAVED) if type(formula) is str else formula


def languages_of(text: str) -> tuple[str, ...]:
    """The notation that a text names, or those whose own signs it has. Plain text has none."""
    named = as_given(text).notation
    if named is not None:
        return () if named in ("plain", SAVED) else (named,)
    found = tuple(name for name, notation in NOTATIONS.items() if re.search(notation.sign, text))
    return found[:1] if found and found[0] in ("mathematica", "latex") else found
