"""The tokens that each notation makes of its text, and the rules for numbers and endings that all notations share."""

import re
from collections.abc import Collection
from enum import IntEnum
from typing import NamedTuple

from ..errors import InputError, excerpt
from .notations import NOTATIONS, SAVED, Notation, Typed, languages_of

MAX_NESTING = 30
LETTER = "A-Za-zΑ-Ωα-ορ-συ-ωµ"  # without π and τ, which stand alone in 2πfτ
NUMBER = r"(?:[0-9]+(?:\.(?![*/^])[0-9]*)?|\.[0-9]+)(?:[eE][-+]?[0-9]+)?"
_POWER_SIGN = r"\s*(?:\^|\*\*|\.\^|[⁻⁺⁰¹²³⁴⁵⁶⁷⁸⁹])"
_UNCERTAINTY = re.compile(rf"(?P<gap>(?:\s|\\[,;!])*)(?:(?:\\left)?\([0-9]+(?:\\right)?\))++(?!{_POWER_SIGN})")
_EXPONENT = re.compile(r"[eE]([-+]?[0-9]+)")
_TIMES_TEN = re.compile(
    rf"[eE][-+]?[0-9]|\*\^|(?:\s|\\[,;!])*(?:\\times|\\cdot|[×·⋅*]|\.\*)(?:\s|\\[,;!])*10{_POWER_SIGN}"
)
_MATHEMATICA_EXPONENT = re.compile(r"(?:`+[0-9.]*)?(?:\*\^([-+]?[0-9]+))?")  # after any mark of precision
_FORTRAN_EXPONENT = re.compile(r"([dD])([-+]?[0-9]+)(?!\w|\.(?![*/^]))")  # which MATLAB reads too
_IMAGINARY_UNIT = re.compile(rf"[ij](?![{LETTER}0-9_₋₀-₉])")
_LABEL = re.compile(r"\((?:[A-Z]\.?)?[0-9]+(?:\.[0-9]+)*[a-z]?\)")
PUNCTUATION = (".", ",", ";")


class Gap(IntEnum):
    """What stands between a token and the one before it."""

    NONE = 0
    BLANK = 1
    THIN = 2
    """A space that LaTeX prints."""
    WIDE = 3
    """A tab, or three blanks."""
    QUAD = 4

    @classmethod
    def of_blanks(cls, blanks: str) -> "Gap":
        return cls.WIDE if len(blanks) >= 3 or "\t" in blanks else cls.BLANK


class Token(NamedTuple):
    """A number, imaginary, unit, constant, name, function, superscript or sign; or an error, whose text is its cause.

    A unit belongs to the number before it, and a constant is a number that stands as a name does.
    """

    kind: str
    text: str
    start: int
    gap: Gap = Gap.NONE
    shape: str = ""
    """The character of a bracket that is printed. LaTeX's braces have none."""
    doubt: str = ""
    """A warning, which is given if the token is used."""


class Source(NamedTuple):
    """A text, and all that decides how it is read."""

    text: str
    named: str | None
    languages: tuple[str, ...]
    """The notations other than the plain one whose spellings count."""
    parameters: Collection[str]
    """Such a name is never a constant, a unit, a function or part of a number: with j there, 2j is twice j."""
    is_saved: bool

    @classmethod
    def of(cls, text: str, parameters: Collection[str]) -> "Source":
        typed = text if isinstance(text, Typed) else Typed(text)
        languages = languages_of(typed)
        # The signs of Mathematica stand in no other text, so all of it is meant so.
        named = "mathematica" if languages == ("mathematica",) else typed.notation
        return cls(str(text), named, languages, parameters, typed.is_saved)

    @property
    def notation(self) -> Notation:
        if self.languages == ("latex",):
            return NOTATIONS["latex"]
        return NOTATIONS[self.named if self.named in NOTATIONS else "plain"]

    @property
    def rivals(self) -> list[Notation]:
        """The notations that the text looks like, though none is named."""
        return [] if self.named else [NOTATIONS[name] for name in self.languages]

    def error(self, cause: str, position: int) -> InputError:
        return InputError(f"cannot read the formula '{excerpt(self.text)}' at character {position + 1}: {cause}")


def _after_uncertainty(source: Source, number: re.Match[str]) -> int:
    """Where the text goes on after the (3) of 4.8(3). A whole number has one only before a power of ten."""
    found = _UNCERTAINTY.match(source.text, number.end())
    if not found or source.named == SAVED:
        return number.end()
    is_concise = "." in number[0] and not found["gap"]
    return found.end() if is_concise or _TIMES_TEN.match(source.text, found.end()) else number.end()


def number_token(source: Source, number: re.Match[str], gap: Gap) -> tuple[Token, int]:
    """A number with any uncertainty, exponent or imaginary unit that follows it at once, and where that ends."""
    text, named, digits = source.text, source.named, number[0]
    end = _after_uncertainty(source, number)
    token = Token("number", digits, number.start(), gap)
    if end > number.end():
        typed = text[number.start() : end]
        token = token._replace(doubt=f"{typed} is read as {digits} with its uncertainty, and not as a product.")
    has_exponent = "e" in digits.lower()
    patterns = [_EXPONENT, _MATHEMATICA_EXPONENT] if named == "mathematica" else [_EXPONENT]
    for pattern in patterns:
        if not has_exponent and (exponent := pattern.match(text, end)):
            return token._replace(text=f"{digits}e{exponent[1]}" if exponent[1] else digits), exponent.end()
    unit, exponent = _IMAGINARY_UNIT.match(text, end), _FORTRAN_EXPONENT.match(text, end)
    if unit and unit[0] not in source.parameters and (unit[0] == "j" or named not in (SAVED, "plain")):
        return token._replace(kind="imaginary"), unit.end()
    if exponent and exponent[1] not in source.parameters and not has_exponent:
        is_beyond_doubt = exponent[2].isdigit() or re.fullmatch(r"-\d\d+", exponent[2]) or "." in digits
        if named == "matlab" or (named is None and is_beyond_doubt):
            return token._replace(text=f"{digits}e{exponent[2]}"), exponent.end()
        if named is None:
            doubt = f"In {digits}{exponent[0]}, {exponent[1]} is read as a parameter. In MATLAB it is an exponent."
            token = token._replace(doubt=doubt)
    return token, end


def without_punctuation(tokens: list[Token]) -> list[Token]:
    end = len(tokens)
    while end > 1 and tokens[end - 1].text in PUNCTUATION:
        end -= 1
    return tokens[:end]


def without_ending(source: Source, tokens: list[Token]) -> list[Token]:
    """Without the full stop and the equation's label that may follow a formula."""
    tokens = without_punctuation(tokens)
    opening = max((index for index, token in enumerate(tokens) if token.shape == "("), default=0)
    if source.named == SAVED or not opening or not tokens[opening].gap:
        return tokens
    label, before = source.text[tokens[opening].start : tokens[-1].start + 1], tokens[opening - 1]
    if not _LABEL.fullmatch(label):
        return tokens
    ends_operand = before.text == ")" or before.kind not in ("sign", "function")
    if before.text.endswith(PUNCTUATION) or (ends_operand and tokens[opening].gap is Gap.QUAD):
        return without_punctuation(tokens[:opening])
    if ends_operand and tokens[opening].gap is Gap.WIDE:
        doubt = f"The {label} at the end is read as the equation's label. For a factor, write *{label}."
        return [*tokens[: opening - 1], before._replace(doubt=f"{before.doubt} {doubt}".strip())]
    return tokens
