"""Plain LaTeX, as copied from a paper, turned into the notation that the grammar reads."""

import re

from ..algebra.functions import BY_SPELLING
from ..errors import InputError, excerpt

_DROPPED = re.compile(r"\$|\\[,;:! ()\[\]]|~|\\(left|right|[bB]igg?[lr]?|q?quad|displaystyle|textstyle)(?![A-Za-z])")
_FONT = re.compile(r"\\(?:mathrm|mathit|text|textrm|operatorname)\s*\{\s*(\w+)\s*\}|\{\\rm\s+(\w+)\}")
_SUBSCRIPT = re.compile(r"_\{\s*([-−]?)\s*(\w+)\s*\}")
_COMMAND = re.compile(r"\\([A-Za-z]+)\s*")
_SIGNS = {"cdot": "*", "times": "*", "div": "/", "le": "<=", "leq": "<=", "ge": ">=", "geq": ">=", "approx": "="}
_GREEK = (
    "alpha beta gamma delta epsilon varepsilon zeta eta theta kappa lambda mu nu xi pi rho sigma tau phi varphi chi "
    "psi omega Gamma Delta Theta Lambda Sigma Phi Psi Omega"
)
# What Python makes of \tau or \frac in a string that is not raw.
_ESCAPED = re.compile(r"\t(?=au|imes|anh?\b|heta)|\f(?=rac)")


def is_latex(text: str) -> bool:
    return bool(re.search(r"[\\$]|_\{", text) or _ESCAPED.search(text))


def _argument(text: str) -> tuple[str, str]:
    """The group or single character that starts the text, and what follows it."""
    text = text.lstrip()
    if command := re.match(r"\\[A-Za-z]+", text):
        return command[0], text[command.end() :]
    if not text.startswith("{"):
        return text[:1], text[1:]
    depth = 0
    for index, character in enumerate(text):
        depth += {"{": 1, "}": -1}.get(character, 0)
        if depth == 0:
            return text[1:index], text[index + 1 :]
    raise InputError(f"the brace of '{excerpt(text, 40)}' is never closed")


def _replace_command(name: str, rest: str) -> str:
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
    if name in BY_SPELLING:
        return f" {name}{rest}" if rest.startswith("(") else f" {name} {rest}"
    if name in _GREEK.split():
        return f" {name}{rest}" if rest.startswith("_") else f" {name} {rest}"
    raise InputError(f"the LaTeX command \\{excerpt(name, 30)} is not known; write the formula in plain text")


def from_latex(text: str) -> str:
    """The same formula without commands. Braces stay, as the grammar takes them for brackets."""
    text = _ESCAPED.sub(lambda match: "\\t" if match[0] == "\t" else "\\f", text)
    text = _DROPPED.sub(lambda match: "" if match[1] else " ", text).replace("\\{", "(").replace("\\}", ")")
    text = _FONT.sub(lambda match: match[1] or match[2], text)
    # A subscript ends a name, so that h_{0}f is a product.
    text = _SUBSCRIPT.sub(lambda match: f"_{'m' if match[1] else ''}{match[2]} ", text)
    while command := _COMMAND.search(text):
        text = text[: command.start()] + _replace_command(command[1], text[command.end() :])
    return text.strip()
