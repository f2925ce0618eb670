"""The layout of a formula in LaTeX: its environments, labels, bars and cases, as plain brackets and calls."""

import re

from ..errors import InputError, excerpt

_AROUND = re.compile(
    r"\\(?:label|tag|eqno)\*?\s*\{[^{}]*\}|\\(?:begin|end)\{(?:equation|align|aligned|eqnarray|gather|split|multline)\*?\}"
    r"|\\(?:nonumber|notag|be|ee|hat|limits)(?![A-Za-z])|(?:\\q?quad|\\eqno|\\hfill)\s*\(\w?[\d.]+\w?\)\s*$|(?<!\\)%.*"
)
_CASES = re.compile(
    r"\\begin\{d?cases\}((?:(?!\\begin\{d?cases\}).)*?)\\end\{d?cases\}"
    r"|\\left\s*\\\{\s*\\begin\{array\}\{\w*\}(.*?)\\end\{array\}\s*\\right\s*\.",
    re.DOTALL,
)
_WORDS = re.compile(r"\\(?:text|textrm|mbox|mathrm)\s*\{((?:[^{}]|\{[^{}]*\})*)\}")
_LEAD_IN = re.compile(r"^\W*?\b(?:if|for|when)\b|,\s*with\b.*", re.DOTALL)
_PUNCTUATION = re.compile(r"(?:\\[,;:! ]|\\q?quad|\\(?:text|mbox|mathrm)\{[ .,;]*\}|[\s$~.,;])+$")
_MATRIX = r"\\left\(\\begin\{matrix\}(.*?)\\\\(.*?)\\end\{matrix\}\s*\\middle\|"
_HYPER = re.compile(r"\{\}_\{\d\}F_\{\d\}" + _MATRIX)
_MEIJER = re.compile(r"G_\{[\d, ]+\}\^\{[\d, ]+\}" + _MATRIX)


def closing(text: str, start: int) -> int:
    """The place of the bracket that closes the one at `start`."""
    depth = 0
    for index in range(start, len(text)):
        depth += (text[index] in "({[") - (text[index] in ")}]")
        if depth == 0:
            return index
    raise InputError(f"the brace of '{excerpt(text[start:], 40)}' is never closed")


def _condition(text: str) -> str:
    def spoken(words: re.Match[str]) -> str:
        is_prose = re.search(r"\b(if|for|when|otherwise|else|elsewhere|and|or)\b", words[1])
        return f" {words[1]} " if is_prose else words[0]

    text = _LEAD_IN.sub("", _WORDS.sub(spoken, text)).replace("$", " ")
    text = _PUNCTUATION.sub("", text).lstrip(" .,;\n")
    return "True" if re.search(r"otherwise|else", text) else text


def _as_piecewise(cases: re.Match[str]) -> str:
    rows = [row.partition("&") for row in re.split(r"\\\\(?:\[\w+\])?", cases[1] or cases[2] or "") if row.strip()]
    pairs = (f"({_PUNCTUATION.sub('', value)}, {_condition(when)})" for value, _, when in rows)
    return f" Piecewise({', '.join(pairs)}) "


def _as_meijer(call: re.Match[str]) -> str:
    rows = (", ".join(f"[{part}]" for part in row.split("&")) for row in call.groups())
    return "meijerg([{}], [{}], ".format(*rows)


def _without_bars(text: str) -> str:
    text = re.sub(r"\\left\s*(?:\||\\vert)|\\lvert", " abs(", text)
    text = re.sub(r"\\right\s*(?:\||\\vert)|\\rvert", ")", text)
    return re.sub(r"(?:\\[bB]igg?l?)?\|([^|<>]+?)(?:\\[bB]igg?r?)?\|", r" abs(\1)", text)


def _without_over(text: str) -> str:
    """{a \\over b} divides all of its group."""
    while over := re.search(r"\\over(?![A-Za-z])", text):
        groups = (at for at in range(over.start(), -1, -1) if text[at] == "{" and closing(text, at) > over.start())
        start = next(groups, None)
        first, end = (
            (text.rfind("=", 0, over.start()) + 1, len(text)) if start is None else (start + 1, closing(text, start))
        )
        text = f"{text[:first]}({text[first : over.start()]})/({text[over.end() : end]}){text[end:]}"
    return text


def without_layout(text: str) -> str:
    text = _AROUND.sub(" ", text)
    text = _MEIJER.sub(_as_meijer, _HYPER.sub(r"hyper([\1], [\2], ", text))
    while _CASES.search(text):
        text = _CASES.sub(_as_piecewise, text)
    text = re.sub(r"\\\\|&(?=\s*(?:[-+=]|\\approx|\\times|\\q?quad))|(?<==)\s*&", " ", text)
    return _without_over(_without_bars(_PUNCTUATION.sub("", text)))
