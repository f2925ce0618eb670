"""What differs between the languages that formulas are pasted from. One grammar reads them all."""

import re
from collections.abc import Callable, Mapping
from types import MappingProxyType
from typing import Any, NamedTuple, Self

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
    rewrites: tuple[tuple[str, str], ...] = ()
    """Its brackets, numbers and punctuation, as patterns and what each becomes."""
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
_GREEK = (r"\\\[(?:Curly)?([A-Z][a-z]+)\]", lambda match: f" {match[1].lower()} ")
NOTATIONS = {
    "plain": Notation("plain"),
    "latex": Notation("LaTeX"),  # it has its own first pass
    "mathematica": Notation(
        "Mathematica",
        sign=rf"\b(?:{'|'.join(_MATHEMATICA)}|Log|Gamma|Subscript)\[|\*\^|\\\[[A-Z][a-z]+\]|Piecewise\[\{{\{{|:=",
        rewrites=(
            _GREEK,  # type: ignore[arg-type]
            (r"\(\*.*?\*\)|(?<=[\d.])`[\d.]*|(?<=\w)_(?=\])", ""),
            (r"\*\^", "e"),
            (r"Subscript\[\s*(\w+)\s*,\s*-\s*(\w+)\s*\]", r"\1_m\2 "),
            (r"Subscript\[\s*(\w+)\s*,\s*(\w+)\s*\]", r"\1_\2 "),
            (r"^(\s*\w+\s*)\[(\s*\w+\s*)\](?=\s*:?=)", r"\1(\2)"),
            (":=", "="),
        ),
        functions=_MATHEMATICA,
        contested={"E": EULER, "I": IMAGINARY},
        blank_is_times=True,
    ),
    "matlab": Notation(
        "MATLAB",
        sign=r"\bones\(size\(|\.[*/^]|\.\.\.|@\(|(?<![\w.])[\d.]+(?:i\b|[dD][-+]?\d)|;\s*$",
        rewrites=(
            (r"\.\.\..*\n?|%.*|@\(\w+\)", " "),
            (r"\bones\(size\(\w+\)\)", "(1)"),
            (r"gammainc\(((?:[^']|'(?!upper))*),\s*'upper'\)", r"gammainc_upper(\1)"),
        ),
        functions=_pairs("sinint:Si cosint:Ci dirac:DiracDelta"),
        contested={"sinc": "sinc_pi", "expint": "E1", "i": IMAGINARY, "j": IMAGINARY},
        powers_from_left=True,
    ),
    "numpy": Notation(
        "NumPy",
        sign=r"\b(?:np|numpy|scipy|special)\.[a-z]|#",
        rewrites=(
            (r"#.*|\blambda\s+\w+\s*:|,\s*default\s*=\s*(?:np|numpy)\.nan", " "),
            (r"(?:functools\.)?reduce\((?:np|numpy)\.(max|min)imum,\s*", r"\1("),
            (r"(?:np|numpy)\.ones_like\(\w+\)", "(1)"),
            (r"(logical_and|logical_or)\.reduce", r"\1"),
            (r"sici(\((?:[^()]|\((?:[^()]|\([^()]*\))*\))*\))\[0\]", r"Si\1"),
            (r"sici(\((?:[^()]|\((?:[^()]|\([^()]*\))*\))*\))\[1\]", r"Ci\1"),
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

    def __new__(cls, text: str, notation: str | None = None) -> Self:
        typed = super().__new__(cls, text)
        typed.notation = notation if notation in (None, SAVED) else choice(notation, "notation", NOTATIONS)
        return typed


def notation_of(text: str) -> str | None:
    return text.notation if isinstance(text, Typed) else None


def as_given(formula: Any) -> Any:
    """Text is marked as today's, so that a pickle tells it from that of an earlier release."""
    return Typed(formula, notation_of(formula)) if isinstance(formula, str) else formula


def as_saved(formula: Any) -> Any:
    """Text with no mark comes from a file, or from a pickle of an earlier release."""
    return Typed(formula, SAVED) if type(formula) is str else formula


def looks_like(text: str) -> list[str]:
    """The notations whose own signs the text has."""
    return [name for name, notation in NOTATIONS.items() if re.search(notation.sign, text)]


def rewritten(text: str, name: str) -> str:
    for pattern, replacement in NOTATIONS[name].rewrites:
        text = re.sub(pattern, replacement, text)
    return text
