"""What the name of a column says: its role, its unit, and which statistic it holds."""

import re
import unicodedata
from dataclasses import dataclass
from statistics import NormalDist
from typing import NamedTuple

from analytic.statistics import Statistic, named_by, statistic_of

from ... import units


class StatisticName(NamedTuple):
    """What a file calls its statistic, and the one that it is read as. That is None if there is no kernel for it."""

    name: str
    statistic: Statistic | None

    @classmethod
    def of(cls, kind: str) -> "StatisticName":
        return cls(statistic_of(kind).name, statistic_of(kind))


_OTHER_STATISTICS = (
    (r"mtie", StatisticName("MTIE", None)),
    (r"\btie\b|tierms", StatisticName("TIE rms", None)),
    (r"\bth[eêé]o( ?[1hb]|br| dev|$)", StatisticName("Thêo", None)),
    (
        r"\b[mht]tot|(mod\w*|had\w*|time) total|total (mod|had|time)",
        StatisticName("a modified, Hadamard or time total deviation", None),
    ),
    (r"\btot(al)? ?(dev|var|sigma)|^total$", StatisticName("TOTDEV", statistic_of("adev"))),
    (r"^time$", StatisticName.of("tdev")),  # as Stable32 calls it
)
_ROLES = (
    (
        "ignored",
        r"^(|index|idx|unnamed.*|n|ns|no|nr|num|number|count|points|samples?|pairs|af|m|alpha|edf|row|id|noise type)$"
        r"|^(reading|sample|seq|sequence|measurement) (no|nr|number|index)$|^seq$",
    ),
    ("flag", r"^(\w+ )?(flags?|valid(ity)?|quality|status|lock(ed)?|ok|good|qc|qf)$"),
    ("phase", r"^(time|phase) (error|offset|diff)|^tie$|^time interval error$"),
    ("lower", r"\b(min|minimum|low|lower|lo|lb)\b"),
    ("upper", r"\b(max|maximum|high|upper|hi|ub)\b"),
    ("error", r"err(?!.*\btime)|uncert|^±( |$)|\bunc\b|^ci\b"),
    (
        "tau",
        r"^(taus?|τ)\b(?! ?0)|(averag|integrat|gate|cluster|observation|sampl)\w* (time|interval|period)|^interval$",
    ),
    (
        "deviation",
        r"dev(?!ice)|var(iance|s)?\b|sigma|σ|stabilit|mtie|allan|hadamard|\btie\b|\bth[eêé]o(?!r)|\b[mht]?tot(al)?$",
    ),
    ("density", r"^s ?(y|x|phi|φ)\b|^l$|psd|asd|dbc|(phase|freq\w*) noise|ssb|spectr"),
    ("phase", r"phase|time (offset|diff|interval)|^ti$|clock (bias|offset)"),
    (
        "time",
        r"^(t|ts|times|m?jd|seconds|secs?|millis|micros|nanos|tow|sod|elapsed|utc|epoch|days?|minutes|hours)$"
        r"|\b(date|datetime|time|time ?stamps?|stamp|julian|m?jd)\b",
    ),
    ("frequency", r"freq|^f$"),
    ("offset", r"^offset$"),
)
_NESTED = r"(?:[^()]|\((?:[^()]|\([^()]*\))*\))*"
_BRACKETS = re.compile(rf"[(\[{{]((?:[^()\[\]{{}}]|\({_NESTED}\))*)[)\]}}]")
_SNAKE_UNIT = re.compile(
    r"_([a-z]+)_?(2?)(?:_per_|_(?=sqrt|rt|root)|(?<=2)_|(?<=dbc)_)(sqrt|rt|root)?_?(hz|s|h)(2?)$", re.IGNORECASE
)
_TRAILING_UNIT = re.compile(
    rf"(?:\s*[/,]\s*|[_ ]in[_ ]|[_ .-])({units.ANY}|{units.pattern(units.TURNS)})$|(?:\sin\s|\s/\s)(\S+)$"
    r"|[_ ]((?:deg|°|m?rad|m)/\S+|dps)$",
    re.IGNORECASE,
)
_UNIT_WORD = re.compile(r"\b([fpnuµμm]s|[nuµμm]sec|(pico|nano|micro|milli)seconds?|pp[mbt]|[kg]?hz)\b")
_ARGUMENT = re.compile(r"\s*(\\?tau|τ|f|t|2, ?(tau|τ)|UTC|GMT|TAI)\s*|.*(?i:var|allan).*")
# A level of confidence, which is no unit: 95 %, k = 2 or 2σ.
_COVERAGE = re.compile(
    r"(?<![\d.])(?:(?P<percent>\d\d?(?:[.,]\d+)?) ?(?:%|percent|pct)"
    r"|k ?= ?(?P<k>\d(?:\.\d+)?)|(?P<sigmas>\d)[- ]?(?:σ|sigma))"
    r"(?: (?:ci|cl|conf\w*))?|(?<=[a-z_])(?P<suffix>68|9[059])\b",
    re.IGNORECASE,
)


def statistic(text: str) -> StatisticName | None:
    """The statistic that some words name."""
    words = plain_words(text).replace("²", "")
    for pattern, other in _OTHER_STATISTICS:
        if re.search(pattern, words):
            return other
    known = named_by(words)
    return None if known is None else StatisticName.of(known.kind)


def plain_words(text: str) -> str:
    return re.sub(r"[^\w±²]+|_", " ", unicodedata.normalize("NFC", text.lower())).strip()


def sigmas_of(text: str) -> float | None:
    """How many standard deviations an error bar spans, if the text states its level."""
    match = _COVERAGE.search(text)
    if match is None:
        return None
    if match["k"] or match["sigmas"]:
        return float(match["k"] or match["sigmas"]) or None
    share = float((match["percent"] or match["suffix"]).replace(",", ".")) / 100
    # 2.5 %, 16 %, 84 % and 97.5 % are the points of a distribution, not the widths of an interval.
    is_point = share < 0.5 or round(100 * share, 1) in (84, 84.1, 97.5, 99.5)
    return abs(NormalDist().inv_cdf(share if is_point else 0.5 + share / 2)) if share > 0 else None


def _split_unit(text: str) -> tuple[str, str]:
    """The name and the unit."""
    if snake := _SNAKE_UNIT.search(text):  # as in psd_hz2_per_hz
        above, below = (part.replace("hz", "Hz") for part in (snake[1], snake[4]))
        return text[: snake.start()], f"{above}{snake[2] and '^2'}/{'√' if snake[3] else ''}{below}{snake[5] and '^2'}"
    if (
        (last := _TRAILING_UNIT.search(text))
        and last[0][0] == "_"
        and _BRACKETS.search(text)
        and last[1] not in ("min", "h", "d")
    ):
        return text[: last.start()], last[1] or last[3]  # the bracket of [CH4]_ppm is part of its name
    stated = [inner.strip(" ,") for inner in _BRACKETS.findall(text) if not _ARGUMENT.fullmatch(inner)]
    # The bracket of UTC(NIST) is part of a name.
    stated = [unit for unit in stated if not (unit.isupper() and re.search(rf"UT[C1]\({re.escape(unit)}", text))]
    name = _BRACKETS.sub(" ", text).strip()
    trailing = _TRAILING_UNIT.search(name)
    if trailing and not any(stated):
        unit = trailing[1] or trailing[2] or trailing[3]
        is_time = re.match(r"tau|τ|t\b|t_|.*time|elapsed", name, re.IGNORECASE)
        if unit.lower() not in ("min", "h", "d") or is_time:  # in adev_min or gyro_h it is no unit
            return name[: trailing.start()], unit
    return name, next(filter(None, reversed(stated)), "")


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
        name, unit = _split_unit(text)
        is_density = units.under_density(unit) is not None
        if re.fullmatch(r"\([^()]*\)", unit):  # a second bracket keeps a unit from passing for a level of confidence
            unit = unit[1:-1]
        elif not is_density:
            name, unit = _split_unit(_COVERAGE.sub("", text))
        words = plain_words(re.sub(r"(?<=[a-z])(?=[A-Z][a-z]|[MNU]S\b)", " ", name))
        if not unit and (inner := _UNIT_WORD.search(words)) and inner[0] != words:
            unit, words = inner[0], plain_words(words.replace(inner[0], " "))
        role = next((role for role, pattern in _ROLES if re.search(pattern, words)), "other")
        if re.match(r"sqrt|√", text, re.IGNORECASE) and statistic(text):
            role = "deviation"
        elif is_density and role not in ("lower", "upper", "error"):
            role = "density"
        elif role == "ignored" and unit and not words:
            role = "other"
        elif role == "ignored" and not words and _COVERAGE.search(text):
            role = "error"
        return cls(index, text, words, unit, role)

    @property
    def is_variance(self) -> bool:
        if re.search(r"\broot\b|sqrt|√", self.text.replace(self.unit or "\0", ""), re.IGNORECASE):
            return False
        named = re.search(r"var(iance|s)?\b|squared|(sigma|σ|dev)( ?y)? ?[2²]", self.words)
        squared = re.search(r"\((\\?tau|τ)\)(²|(\^|\*\*)\{?2)", self.text) or re.search(r"\)(²|\^2)$", self.unit)
        return bool(named or (self.role == "deviation" and squared))

    def __str__(self) -> str:
        return f"column {self.index + 1} ('{self.text[:40]}')" if self.text else f"column {self.index + 1}"
