"""LaTeX as release 1.3.0 read it, which a file of format version 4 or earlier may hold. Never change it."""

import re

from ..errors import InputError, excerpt

_DROPPED = re.compile(r"\$|\\[,;:! ()\[\]]|~|\\(left|right|[bB]igg?[lr]?|q?quad|displaystyle|textstyle)(?![A-Za-z])")
_FONT = re.compile(r"\\(?:mathrm|mathit|text|textrm|operatorname)\s*\{\s*(\w+)\s*\}|\{\\rm\s+(\w+)\}")
_SUBSCRIPT = re.compile(r"_\{\s*(\w*)\s*([-−]?)\s*(\w+)\s*\}")
_COMMAND = re.compile(r"\\([A-Za-z]+)\s*")
_ESCAPED = re.compile(r"\t(?=au|imes|anh?\b|heta)|\f(?=rac)")
_SIGNS = {"cdot": "*", "times": "*", "div": "/", "le": "<=", "leq": "<=", "ge": ">=", "geq": ">=", "approx": "="}
_SIGNS |= {"lt": "<", "gt": ">", "simeq": "=", "wedge": "&", "land": "&", "vee": "|", "lor": "|"}
_GREEK = (
    "alpha beta delta epsilon varepsilon eta theta kappa lambda mu nu xi pi rho sigma tau phi varphi chi "
    "psi omega Gamma Delta Theta Lambda Sigma Phi Psi Omega"
)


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
    if name in _GREEK.split():
        return f" {name}{rest}" if rest.startswith("_") else f" {name} {rest}"
    # A file holds only text that was read, so any other command is a function, or γ or ζ.
    return f" {name}{rest}" if rest.startswith("(") else f" {name} {rest}"


def as_plain_text(text: str) -> str:
    """The same formula without commands. Braces stay, as they count as brackets."""
    if not (re.search(r"[\\$]|_\{", text) or _ESCAPED.search(text)):
        return text
    text = _ESCAPED.sub(lambda match: "\\t" if match[0] == "\t" else "\\f", text)
    text = _DROPPED.sub(lambda match: "" if match[1] else " ", text).replace("\\{", "(").replace("\\}", ")")
    text = _FONT.sub(lambda match: match[1] or match[2], text)
    # A subscript ends a name, so that h_{0}f is a product.
    text = _SUBSCRIPT.sub(lambda match: f"_{match[1]}{'m' if match[2] else ''}{match[3]} ", text)
    while command := _COMMAND.search(text):
        text = text[: command.start()] + _replace_command(command[1], text[command.end() :])
    return re.sub(r"(?<=[)}])\s*(?=\d)", "*", text).strip()
