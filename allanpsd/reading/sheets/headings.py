"""What the name of a column says: its role, its unit, and which statistic it holds."""

import re
from dataclasses import dataclass
from typing import NamedTuple

from . import cells


class Statistic(NamedTuple):
    """`kind` is None if allanpsd has no kernel for it."""

    name: str
    kind: str | None


_STATISTICS = (
    (r"mtie", Statistic("MTIE", None)),
    (r"\btie\b|tierms", Statistic("TIE rms", None)),
    (r"\bth[eê]o ?[1hb]", Statistic("Thêo", None)),
    (
        r"\b[mht]tot|(mod\w*|had\w*|time) total|total (mod|had|time)",
        Statistic("a modified, Hadamard or time total deviation", None),
    ),
    (r"\bmh(dev|var)|mod\w* had", Statistic("the modified Hadamard deviation", None)),
    (r"\bt(dev|var)|\btime (dev|var|sigma)|^time$|(sigma|σ) ?x\b", Statistic("TDEV", "mdev")),
    (r"\btot(al)? ?(dev|var|sigma)|^total$", Statistic("TOTDEV", "adev")),
    (r"\bo?h(dev|var)|hadamard|\bhad\b", Statistic("HDEV", "hdev")),
    (r"\bm(dev|var)|\bmod(ified)?\b|\bmod(a|s|σ)", Statistic("MDEV", "mdev")),
    (r"\bp(dev|var)|parabolic", Statistic("PDEV", "pdev")),
    (r"\bo?a(dev|var)|allan", Statistic("ADEV", "adev")),
)
_ROLES = (
    (
        "ignored",
        r"^(|index|idx|unnamed.*|n|ns|no|nr|num|number|count|points|samples|pairs|af|m|alpha|edf|row|id|noise type)$",
    ),
    ("lower", r"\b(min|minimum|low|lower|lo|lb)\b"),
    ("upper", r"\b(max|maximum|high|upper|hi|ub)\b"),
    ("error", r"err(?!.*\btime)|uncert|^±( |$)|\bunc\b"),
    (
        "tau",
        r"^(taus?|τ)\b(?! ?0)|(averag|integrat|gate|cluster|observation|sampl)\w* (time|interval|period)|^interval$",
    ),
    ("deviation", r"dev|var(iance|s)?\b|sigma|σ|stabilit|mtie|allan|hadamard|\btie\b|\bth[eê]o|tot"),
    ("density", r"^s ?(y|x|phi|φ)\b|^l$|psd|asd|dbc|phase noise|ssb|spectr"),
    ("time", r"^(t|times?|time ?stamp|mjd|date|datetime|epoch|utc|seconds)$"),
    ("phase", r"phase|^x$|time (offset|diff)"),
    ("frequency", r"freq|^[fy]$|^offset$"),
)
_BRACKETS = re.compile(r"[(\[{]([^)\]}]*)[)\]}]")
_TRAILING_UNIT = re.compile(rf"(?:\s*[/,]\s*|[_ ]in[_ ]|[_ .-])({cells.UNIT}|rad|cycles|deg)$", re.IGNORECASE)
_ARGUMENT = re.compile(r"\s*(\\?tau|τ|f|t|2, ?(tau|τ))\s*", re.IGNORECASE)


def statistic(text: str) -> Statistic | None:
    """The statistic that some words name."""
    words = re.sub(r"[\W_]+", " ", text.lower()).strip()
    return next((found for pattern, found in _STATISTICS if re.search(pattern, words)), None)


@dataclass(frozen=True)
class Heading:
    """A column's name taken apart. `words` is the name in lower case, without its unit."""

    index: int
    text: str
    words: str
    unit: str
    role: str

    @classmethod
    def of(cls, index: int, text: str) -> "Heading":
        units = [inner.strip() for inner in _BRACKETS.findall(text) if not _ARGUMENT.fullmatch(inner)]
        name = _BRACKETS.sub(" ", text).strip()
        trailing = _TRAILING_UNIT.search(name)
        if trailing and not units and (trailing[1].lower() != "min" or re.match(r"tau|τ|t\b|t_|.*time", name, re.I)):
            units, name = [trailing[1]], name[: trailing.start()]
        name = re.sub(r"(?<=[a-z])(?=[A-Z][a-z])", " ", name)
        words = re.sub(r"[^\w±²]+|_", " ", name.lower()).strip()
        role = next((role for role, pattern in _ROLES if re.search(pattern, words)), "other")
        if re.match(r"(time|phase) error", words):
            role = "phase"
        elif role == "ignored" and units and not words:
            role = "other"
        return cls(index, text, words, units[-1] if units else "", role)

    @property
    def is_variance(self) -> bool:
        named = re.search(r"var(iance|s)?\b|squared|(sigma|σ|dev)( ?y)? ?[2²]", self.words)
        return bool(named or (self.role == "deviation" and re.search(r"\)(²|(\^|\*\*)\{?2)", self.text)))

    def __str__(self) -> str:
        return f"column {self.index + 1} ('{self.text[:40]}')" if self.text else f"column {self.index + 1}"
