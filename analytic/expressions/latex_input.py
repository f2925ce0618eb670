"""LaTeX, as copied from a paper, turned into the notation that the grammar reads."""

import re
from collections.abc import Collection

from ..algebra.functions import BY_SPELLING
from ..doubts import warn
from ..errors import InputError, excerpt
from ..notes import Code
from .grammar import function_named
from .latex_layout import closing, without_layout
from .notations import REWRITTEN, SAVED

_DROPPED = re.compile(r"\$|\\[,;:! ()\[\]]|~|\\(left|right|[bB]igg?[lr]?|q?quad|displaystyle|textstyle)(?![A-Za-z])")
_FONT = re.compile(r"\\(?:mathrm|mathit|text|textrm|operatorname)\s*\{\s*(\w+)\s*\}|\{\\rm\s+(\w+)\}")
_SUBSCRIPT = re.compile(r"_\{\s*(\w*)\s*([-−]?)\s*(\w+)\s*\}")
_GREEK_SUBSCRIPT = re.compile(r"_\{\\([A-Za-z]+)\s+(\w+)\}")
_COMMAND = re.compile(r"\\([A-Za-z]+)\s*")
_SIGNS = {"cdot": "*", "times": "*", "div": "/", "le": "<=", "leq": "<=", "ge": ">=", "geq": ">=", "approx": "="}
_SIGNS |= {"lt": "<", "gt": ">", "simeq": "=", "wedge": "&", "land": "&", "vee": "|", "lor": "|"}
_GREEK = (
    "alpha beta gamma delta epsilon varepsilon zeta eta theta kappa lambda mu nu xi pi rho sigma tau phi varphi chi "
    "psi omega Gamma Delta Theta Lambda Sigma Phi Psi Omega"
)
# What Python makes of \tau or \frac in a string that is not raw.
_ESCAPED = re.compile(r"\t(?=au|imes|anh?\b|heta)|\f(?=rac)")

_GREEK_FUNCTIONS = {
    "Gamma": "Gamma",
    "delta": "DiracDelta",
    "theta": "step",
    "Theta": "step",
    "zeta": "zeta",
    "gamma": "",
}
_POWER = r"\^\s*(?:\{(?:[^{}]|\{(?:[^{}]|\{[^{}]*\})*\})+\}|\d)"
_CALL = re.compile(rf"(?P<name>\\?[A-Za-z]+)\s*(?P<power>{_POWER})?\s*(?:\{{\s*)?(?=\()")
_EXPONENTIAL_INTEGRAL = re.compile(rf"\\(?:operatorname|mathrm)\{{E\}}_\{{([^{{}}]+)\}}({_POWER})?(?:\\left)?\(")
_UNITS = {"s": "1", "Hz": "1", "ms": "1e-3", "mHz": "1e-3", "kHz": "1e3", "MHz": "1e6", "GHz": "1e9", "day": "86400"}
_UPRIGHT = re.compile(
    r"(?<!_)(?<!_\{)(?P<number>(?<![\w.^])\d[\d.]*(?:\s|~|\\[,;: ])*)?"
    r"(?:\\(?:mathrm|text|textrm)\s*\{|\{\\rm\s)\s*(?P<name>\w+)\s*\}"
)
_DIFFERENCE = re.compile(rf"\\(Delta|delta)\s*(?:\\(?!pi)({_GREEK.replace(' ', '|')})|([A-Za-z]))(?![A-Za-z])")
_LOG_OF_NUMBER = re.compile(r"\\(ln|log)\s*(\d+)(?=\s*\\[,;: ]|\s*(?![f\s])[A-Za-z]|\s*\\(?:frac|left))")
_LONG_SUBSCRIPT = re.compile(r"(?<![^\W\d])(?P<symbol>[A-Za-z]+_[A-Za-z\d])(?P<rest>[A-Za-z]\w*)")
_JOINED_TO_F = re.compile(r"(?<![\\A-Za-z_])(?<!_\{)(?<!rm\{)(?<!text\{)(?!if)(f[A-Z]|[A-Za-z]f)(?![A-Za-z])")


def is_latex(text: str) -> bool:
    return bool(re.search(r"[\\$]|_\{", text) or _ESCAPED.search(text))


def _argument(text: str) -> tuple[str, str]:
    """The group or single character that starts the text, and what follows it."""
    text = text.lstrip()
    if command := re.match(r"\\[A-Za-z]+", text):
        return command[0], text[command.end() :]
    if not text.startswith("{"):
        return text[:1], text[1:]
    end = closing(text, 0)
    return text[1:end], text[end + 1 :]


def _replace_command(name: str, rest: str, is_saved: bool) -> str:
    if name in ("frac", "dfrac", "tfrac"):
        above, rest = _argument(rest)
        below, rest = _argument(rest)
        return f" (({above})/({below})){rest}"
    if name == "sqrt":
        degree = re.match(r"\[([^\]]*)\]", rest)
        inner, rest = _argument(rest[degree.end() :] if degree else rest)
        return f" (({inner})^(1/({degree[1]}))){rest}" if degree else f" sqrt({inner}){rest}"
    if name == "log" and (base := re.match(r"_(10|2)", rest)):
        return f" log{base[1]}{'' if rest[base.end() :].startswith('(') else ' '}{rest[base.end() :]}"
    if name in _SIGNS:
        return _SIGNS[name] + rest
    if name in _GREEK.split() and not (is_saved and name in BY_SPELLING):
        times = "*" if rest.startswith("(") and name in BY_SPELLING else " "
        return f" {name}{rest}" if rest.startswith("_") else f" {name}{times}{rest}"
    if name in BY_SPELLING or name in REWRITTEN:
        return f" {name}{rest}" if rest.startswith("(") else f" {name} {rest}"
    raise InputError(f"the LaTeX command \\{excerpt(name, 30)} is not known; write the formula in plain text")


def _greek_function(letter: str, argument: str, text: str, parameters: Collection[str]) -> str | None:
    """The function that a Greek letter before a bracket stands for, or None if it is a parameter."""
    stands_alone = re.search(rf"\\{letter}(?![A-Za-z_])(?!\s*({_POWER})?\s*\{{?\s*\()", text)
    if letter in parameters:
        return None
    is_edge = "-" in argument or argument.strip() in ("f", r"\tau")
    if _GREEK_FUNCTIONS[letter] and not stands_alone and (is_edge or letter in ("Gamma", "zeta")):
        return _GREEK_FUNCTIONS[letter]
    function = _GREEK_FUNCTIONS[letter] or "gamma"
    warn(
        f"\\{letter}(…) is read as a parameter times a bracket. For the function, write {function}(…).", Code.AMBIGUOUS
    )
    return None


def _with_calls(text: str, parameters: Collection[str]) -> str:
    """Each function next to its bracket, and any power of it behind that."""
    for call in reversed(list(_CALL.finditer(text))):
        name, power = call["name"].removeprefix("\\"), (call["power"] or "").strip("^ ")
        is_greek = call["name"].startswith("\\") and name in _GREEK.split()
        is_known = name in _GREEK_FUNCTIONS if is_greek else name in BY_SPELLING or name in REWRITTEN
        if (
            not is_known
            or name == "sqrt"
            or not (power or call["name"].startswith("\\") or call[0].rstrip().endswith("{"))
        ):
            continue
        start = call.start() + call[0].rfind("{") if call[0].rstrip().endswith("{") else call.end()
        end = closing(text, start) + 1
        function = _greek_function(name, text[start + 1 : end - 1], text, parameters) if is_greek else name
        if function and not is_greek and re.fullmatch(r"\{\s*-\s*1\s*\}", power):
            raise InputError(f"{name}^{{-1}} may mean the inverse function. For one over it, write 1/{name}(…)")
        if function:
            bracket = text[start + 1 : end - 1].strip()
            is_whole = text[start] == "{" and closing(bracket, 0) == len(bracket) - 1
            written = f" {function}{bracket if is_whole else f'({bracket})'}" + (f"^{power} " if power else "")
            text = text[: call.start()] + written + text[end:]
    return text


def _with_symbols(text: str, parameters: Collection[str], is_named: bool) -> str:
    """Units, the imaginary unit, a difference such as Δν, and the paper's own I∞ and J∞."""

    def upright(match: re.Match[str]) -> str:
        value = (_UNITS | {"i": "1j", "j": "1j"}).get(match["name"])
        number = re.match(r"[\d.]*", match["number"] or "1")
        return match[0] if not value or not number or match["name"] in parameters else f" ({number[0]}*{value}) "

    def difference(match: re.Match[str]) -> str:
        letter, other = match[1], match[2] or match[3]
        if letter in parameters:
            return match[0]
        is_one = letter == "Delta" or (bool(match[2]) and other != "tau")
        if other in ("f", "tau"):
            readings = [f"one parameter, {letter}_{other}", f"the product {letter}*{other}"]
            warn(
                "{} {} is read as {}, and not as {}.".format(letter, other, *readings[:: 1 if is_one else -1]),
                Code.AMBIGUOUS,
            )
        return f" {letter}_{other}" if is_one else match[0]

    text = _DIFFERENCE.sub(difference, _UPRIGHT.sub(upright, text))
    text = _EXPONENTIAL_INTEGRAL.sub(r" expint\2(\1, ", text)
    text = re.sub(r"J\^\{?\\infty\}?\s*(?=\(|\\left)", " J∞", text)
    text = re.sub(r"I\^\{?\\infty\}?\s*(?:\\left)?\(([^()]*?)(?:\\right)?\)", r" J∞(-1 - (\1))", text)
    bare_i = r"(?<![\w\\])(?<!_\{)i(?![\w-])"
    if "i" not in parameters and re.search(bare_i, text):
        if is_named:
            return re.sub(bare_i, " (1j) ", text)
        warn("i is read as a parameter. For the imaginary unit, write 1j.", Code.AMBIGUOUS)
    return text


def _with_products(text: str, parameters: Collection[str], is_named: bool) -> str:
    """LaTeX needs no blank between factors, as in h_2f or fT. Plain text has one name there."""

    def subscripted(match: re.Match[str]) -> str:
        if match[0] in parameters or function_named(match[0]):
            return match[0]
        product = f"{match['symbol']} {match['rest']}"
        if is_named or match["symbol"] in parameters:
            return f"{match['symbol']} {_LONG_SUBSCRIPT.sub(subscripted, match['rest'])}"
        warn(
            f"{match[0]} is read as one parameter. In LaTeX it is the product {product}. If you mean that, give "
            "`notation='latex'`.",
            Code.AMBIGUOUS,
        )
        return match[0]

    text = _LONG_SUBSCRIPT.sub(subscripted, text)
    for name in sorted(set(_JOINED_TO_F.findall(text)) - set(parameters)):
        warn(f"{name} is read as one parameter. For the product, write {' '.join(name)}.", Code.AMBIGUOUS)
    return text


def _subscript(match: re.Match[str]) -> str:
    """It ends a name, so that h_{0}f is a product."""
    return f"_{match[1]}{'m' if match[2] else ''}{match[3]} "


def from_latex(text: str, notation: str | None = None, parameters: Collection[str] = ()) -> str:
    """The same formula without commands. Braces stay, as the grammar takes them for brackets.

    A symbol that is among the `parameters` is never a function or a unit.
    """
    is_saved = notation == SAVED
    text = _ESCAPED.sub(lambda match: "\\t" if match[0] == "\t" else "\\f", text)
    if not is_saved:
        text = _with_products(without_layout(text), parameters, notation == "latex")
        text = _with_symbols(_LOG_OF_NUMBER.sub(r" \1(\2) ", text), parameters, notation == "latex")
    text = _DROPPED.sub(lambda match: "" if match[1] else " ", text).replace("\\{", "(").replace("\\}", ")")
    text = _FONT.sub(lambda match: match[1] or match[2], text)
    if not is_saved:
        text = re.sub(r"\\tan\s*\^\s*\{\s*-\s*1\s*\}", r"\\arctan", text)
        text = re.sub(r"\\(sin|cos|tan|ln|log)(h?)\s*\^\s*\{(\d)\}", r"\\\1\2^\3 ", _with_calls(text, parameters))
        text = _GREEK_SUBSCRIPT.sub(r"_{\1\2}", text)
        text = re.sub(r"_\{?\\([A-Za-z]+)(?:(?<=[a-z])\})?", lambda match: f"_{match[1]} ", text)
    text = _SUBSCRIPT.sub(_subscript, text)
    while command := _COMMAND.search(text):
        text = text[: command.start()] + _replace_command(command[1], text[command.end() :], is_saved)
    return re.sub(r"(?<=[)}])\s*(?=\d)", "*", text).strip()
