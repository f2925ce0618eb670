"""A place in LaTeX text, which moves on as patterns match there."""

import re
from enum import Enum, auto

from .tokens import Gap, Source, Token

FONT = r"\\(?:mathrm|textrm|text|mbox|operatorname|mathit)\*?(?![A-Za-z])"
_SIZED_BAR = r"\s*(?:\||\\[lr]?vert|\\\{\s*\\begin\{array)"
_SPACING = re.compile(
    rf"""(?P<blanks>\s+)
       | (?P<thin>\\[,;: ]|~)
       | (?P<quad>\\(?:q?quad|hfill|eqno(?!\s*\{{))(?![A-Za-z]))
       | %.* | \\[!()\[\]] | \\(?:label|tag|eqno)\*?\s*\{{[^{{}}]*\}}
       | \\(?:left|right)(?![A-Za-z])(?!{_SIZED_BAR})(?:\s*\.(?![0-9]))?
       | \\(?:[bB]igg?[lr]?|displaystyle|textstyle|nonumber|notag|be|ee|hat|limits)(?![A-Za-z])
       | \\(?:begin|end)\{{(?:equation|align|aligned|eqnarray|gather|split|multline)\*?\}}""",
    re.VERBOSE,
)


class After(Enum):
    """What the last atom was. That decides whether upright text is a unit."""

    OTHER = auto()
    NUMBER = auto()
    UNIT = auto()
    UNIT_AND_SIGN = auto()


class Cursor:
    def __init__(self, source: Source) -> None:
        self.source, self.text = source, source.text
        self.at, self.start, self.gap, self.after = 0, 0, Gap.NONE, After.OTHER
        self.font = ""
        """Upright, or italic by a command that makes one name of several letters."""
        self.open_bars = 0

    def sees(self, pattern: str) -> re.Match[str] | None:
        return re.compile(pattern).match(self.text, self.at)

    def take(self, pattern: str) -> re.Match[str] | None:
        if match := self.sees(pattern):
            self.at = match.end()
        return match

    def skip_spacing(self) -> None:
        """Pass all that is not part of the formula, and start a new atom."""
        self.gap = Gap.NONE
        while match := _SPACING.match(self.text, self.at):
            gaps = {"blanks": Gap.of_blanks(match[0]), "thin": Gap.THIN, "quad": Gap.QUAD}
            self.at, self.gap = match.end(), max(self.gap, gaps.get(match.lastgroup or "", Gap.NONE))
        self.start = self.at

    def token(self, kind: str, text: str, doubt: str = "") -> Token:
        return Token(kind, text, self.start, self.gap, doubt=doubt)

    def signs(self, texts: str) -> list[Token]:
        """Tokens that the layout stands for."""
        return [Token("sign", text, self.start) for text in texts]

    def typed_argument(self) -> str:
        """The text of the group, the command or the character that comes next. A font keeps its own argument."""
        self.take(r"\s*")
        start, depth = self.at, 0
        self.take(rf"{FONT}\s*")
        while part := self.take(r"(?s)\\[A-Za-z]+|\\?."):
            depth += {"{": 1, "}": -1}.get(part[0], 0)
            if depth <= 0:
                break
        return self.text[start : self.at]

    def beyond_power(self) -> tuple[str, Gap]:
        """The text that follows any superscript here, and the gap before it."""
        state = self.at, self.start, self.gap
        if self.font:
            self.take(r"\s*\}")
        if self.take(r"\s*\^"):
            self.typed_argument()
        self.skip_spacing()
        found = self.text[self.at :], self.gap
        self.at, self.start, self.gap = state
        return found
