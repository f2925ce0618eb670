"""The header of a file: which line it is, and what the name of each column says of its role, unit and statistic."""

import re
from dataclasses import dataclass, replace
from itertools import zip_longest
from statistics import NormalDist
from typing import NamedTuple

from analytic.statistic_names import name_in, plain_words

from ... import units
from . import cells
from .data_lines import NumberedLine, is_comment, split

_ROLES = (
    (
        "ignored",
        r"^(|index|idx|unnamed.*|n|ns|no|nr|num|number|count|points|samples?|pairs|af|m|alpha|edf|row|id|noise type)$"
        r"|^(reading|sample|seq|sequence|measurement) (no|nr|number|index)$|^seq$",
    ),
    ("flag", r"^(\w+ )?(flags?|valid(ity)?|quality|status|lock(ed)?|ok|good|qc|qf)$"),
    ("phase", r"^(time|phase) (error|offset|diff)|^tie$|^time interval error$|^(utcr?|tai) (utc|ta|gps)\b"),
    ("lower", r"\b(min|minimum|low|lower|lo|lb)\b|(err|unc|delta).* (l|m|minus|neg\w*|below|down)$|^minus\b"),
    ("upper", r"\b(max|maximum|high|upper|hi|ub)\b|(err|unc|delta).* (h|u|p|plus|pos\w*|above|up)$|^plus\b"),
    ("error", r"err(?!.*\btime)|uncert|^±( |$)|\bunc\b|^ci\b"),
    (
        "tau",
        r"^(taus?|τ)\b(?! ?0)|(averag|integrat|gate|cluster|observation|sampl)\w* (time|interval|period)|^interval$",
    ),
    (
        "deviation",
        r"dev(?!ice)|var(ian[cz]\w*|s)?\b|sigma|σ|stabilit|mtie|allan|hadamard|"
        r"\btie\b|\bth[eêé]o(?!r)|\b[mht]*tot(al)?$",
    ),
    ("density", r"^s ?(y|x|phi|φ)\b|^l$|psd|asd|dbc|(phase|freq\w*) noise|ssb|spectr"),
    ("phase", r"phase|time (offset|diff|interval)|^ti$|clock (bias|offset)"),
    (
        "time",
        r"^(t|ts|times|m?jd|seconds|secs?|millis|micros|nanos|tow|sod|elapsed|utc|epoch|days?|minutes|hours)$"
        r"|\b(date|datetime|time|time ?stamps?|stamp|julian|m?jd|datenum)\b",
    ),
    ("frequency", r"freq|^f$"),
    ("offset", r"^offset$"),
)
_NESTED = r"(?:[^()]|\((?:[^()]|\([^()]*\))*\))*"
_BRACKETS = re.compile(rf"[(\[{{]((?:[^()\[\]{{}}]|\({_NESTED}\))*)[)\]}}]")
_SNAKE_UNIT = re.compile(
    r"(?:_|^(?=dbc))([a-z]+)_?(2?)(?:_per_|_(?=sqrt|rt|root)|(?<=2)_|(?<=dbc)_)(sqrt|rt|root)?_?(hz|s|h)(2?)$",
    re.IGNORECASE,
)
_RATE_IN_NAME = re.compile(
    r"[_ .-]([munµ]?rad|m?deg|[mcku]?m|ft|[fpnu]s|hz|pp[mb])"
    r"(?:[_ ](?:per[_ ])?|per|p(?=s))(s|sec|second|h|hr|hour|min)(_?2|\^2|²|q|_s)?$",
    re.IGNORECASE,
)
_GRAVITY_IN_NAME = re.compile(r"((?i:acc.*|a_?[xyz]|.*dev(?=_[muµμ])))_([muµμ]?g)")
_BIPM = re.compile(r"\s*\[((?:UTCr?|TAI)\s*-.*)\]\s*(?:[/(]\s*(\w+)\)?)?\s*")
_TRAILING_UNIT = re.compile(
    rf"(?:\s*[/,]\s*|[_ ]in[_ ]|[_ .-])({units.ANY}|{units.pattern(units.TURNS)})$|(?:\sin\s|\s/\s)(\S+)$"
    r"|[_ ]((?:deg|°|m?rad|m)/\S+|dps)$",
    re.IGNORECASE,
)
_UNIT_WORD = re.compile(r"\b([fpnuµμm]s|[nuµμm]sec|(pico|nano|micro|milli)seconds?|pp[mbt]|[kg]?hz)\b")
_SIDE = re.compile(  # of an error bar, which is no unit
    r"[(\[](lower|upper|low|high|below|above|minus|plus)[)\]]"
    r"|(?:(?<=err)|(?<=error))[ _]?\(?([-+])\)?$|^([-+])(?= ?err)",
    re.IGNORECASE,
)
_SIGNS = {"-": "minus", "+": "plus"}
_ARGUMENT = re.compile(r"\s*(\\?tau|τ|f|t|2, ?(tau|τ)|UTC|GMT|TAI)\s*|.*(?i:var|allan).*")
# A level of confidence, which is no unit: 95 %, k = 2 or 2σ.
_COVERAGE = re.compile(
    r"(?<![\d.])(?:(?P<percent>\d\d?(?:[.,]\d+)?) ?(?:%|percent|pct)"
    r"|k ?= ?(?P<k>\d(?:\.\d+)?)|(?P<sigmas>\d)[- ]?(?:σ|sigma))"
    r"(?: (?:ci|cl|conf\w*))?|(?<=[a-z_])(?P<suffix>68|9[059])\b",
    re.IGNORECASE,
)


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
    if difference := _BIPM.fullmatch(text):
        return difference[1], difference[2] or ""
    if rate := _RATE_IN_NAME.search(text):  # as in acc_m_s2
        per = {"sec": "s", "second": "s", "hr": "h", "hour": "h"}.get(rate[2].lower(), rate[2].lower())
        return text[: rate.start()], f"{rate[1].lower().replace('hz', 'Hz')}/{per}{'^2' if rate[3] else ''}"
    if gravity := _GRAVITY_IN_NAME.fullmatch(text):  # as in acc_x_mg; in x_g, the g may mean a gyro
        return gravity[1], gravity[2]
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


def _side_as_word(match: re.Match[str]) -> str:
    side = "".join(match.groups(""))
    return f" {_SIGNS.get(side, side)} "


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
        typed, text = text, _SIDE.sub(_side_as_word, text).strip()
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
        if re.match(r"sqrt|√", text, re.IGNORECASE) and name_in(text):
            role = "deviation"
        elif is_density and role not in ("lower", "upper", "error"):
            role = "density"
        elif role == "ignored" and unit and not words:
            role = "other"
        elif role == "ignored" and not words and _COVERAGE.search(text):
            role = "error"
        return cls(index, typed, words, unit, role)

    @classmethod
    def of_field(cls, index: int, name: str) -> "Heading":
        """Of a name such as imu.t, the last part says most."""
        whole, last = cls.of(index, name), cls.of(index, name.rpartition(".")[2])
        return whole if last.role in ("other", "ignored") else replace(last, text=name)

    @property
    def is_variance(self) -> bool:
        if re.search(r"\broot\b|sqrt|√", self.text.replace(self.unit or "\0", ""), re.IGNORECASE):
            return False
        named = re.search(r"var(ian[cz]\w*|s)?\b|squared|(sigma|σ|dev)( ?y)? ?[2²]", self.words)
        squared = re.search(r"\((\\?tau|τ)\)(²|(\^|\*\*)\{?2)", self.text) or re.search(r"\)(²|\^2)$", self.unit)
        return bool(named or (self.role == "deviation" and squared))

    def __str__(self) -> str:
        return f"column {self.index + 1} ('{self.text[:40]}')" if self.text else f"column {self.index + 1}"


_WORD = re.compile(
    r'"[^"]*"|(?:(?:averaging|integration|gate|overlapping|modified|allan|hadamard|parabolic|total|time(?= dev)|'
    r"min|max|mod|lower|upper|root|offset(?= freq)|fractional|phase(?= noise))\s)*[^\s(\[]+"
    r"(?:\s?(?:\([^)]*\)|\[[^\]]*\])|\s(?:/|in)\s\S+)*|\([^)]*\)|\[[^\]]*\]",
    re.IGNORECASE,
)


_KEY_LINE = re.compile(
    r"[^\W\d][^,;\t|()\[\]]*(:\s|:$|\s=\s|=\S)|[xy][- _]?(unit|axis)|units?\b\W+[^\s,;|]+\W*$", re.IGNORECASE
)
_SENTENCE = re.compile(r"\b(of|the|from|minus|and|for|vs|versus|is|are|with|at|by|to|data|against)\b", re.IGNORECASE)
_LIKE_A_UNIT = re.compile(r"[(\[].*[)\]]|[A-Za-zµ°]{1,4}/[\w^²/]+|°.*|deg[CF]|[mµuk]?[gGVAKT]|[hk]?Pa|m?bar|m|dBc?m?")
_NO_UNIT = re.compile(r"[-–]*|units?|date|time", re.IGNORECASE)
_AXIS = re.compile(r"time ?stamps?|time|taus?|τ|freq(uency)?|offset|\b[tfx]\b|^[tfx](?=\w\w?$)")
X_ROLES = ("time", "tau", "frequency", "offset")


class Header(NamedTuple):
    """The names of the columns, and the lines that they came from."""

    lines: tuple[int, ...]
    names: list[str]


def uncommented(line: str) -> str:
    return re.sub(r"^\s*(#+|%+|//|!)(?![,;\t])\s*", "", line) if is_comment(line) else line


def count_known(names: list[str]) -> int:
    return sum(Heading.of(0, name).role not in ("other", "ignored") for name in names)


def _by_position(line: str, data: str) -> list[str]:
    """Each word goes to the cell that it stands over, or nearest to."""
    spans = [match.span() for match in re.finditer(r"\S+(?: +(?=\d\d?:\d\d)\S+)?", data)]
    names: list[list[str]] = [[] for _ in spans]
    for word in re.finditer(r"\S+", line):
        distances = [max(start - word.end(), word.start() - end) for start, end in spans]
        names[distances.index(min(distances))].append(word[0])
    return [" ".join(words) for words in names] if all(names) else []


def _with_one_stamp(names: list[str], width: int, data: str) -> list[str]:
    """Blank-separated data holds a date and its time in one cell, under two names."""
    for index, name in enumerate(names[:-1]):
        if len(names) == width + 1 and re.search(r"\d\d?:\d\d", data) and "date" in name.lower():
            return [*names[:index], f"{name} {names[index + 1]}", *names[index + 2 :]]
    return names


def _names(line: str, delimiter: str, width: int, data: str) -> list[str] | None:
    """The line as one name for each column, if it can be read so."""
    text = uncommented(line).rstrip(" |") if delimiter == " " else uncommented(line)
    if _KEY_LINE.match(text.strip()) or cells.is_stamp(text.strip()):
        return None
    if width == 1:
        return None if is_comment(line) else [text.strip(' "\t,;')]
    ways = [
        split(text, mark) for mark in dict.fromkeys((delimiter, "\t", ";", ",", "|")) if mark != " " and mark in text
    ]
    ways += [re.split(r"\s{2,}", text.strip()), [word.strip('"') for word in _WORD.findall(text)]]
    ways += [re.split(r"-{2,}", text.strip(" \t/-"))] if "--" in text else []
    if delimiter == " ":
        ways = [_with_one_stamp(way, width, data) for way in ways]
        ways += [_by_position(line.replace("#", " ").rstrip(" |"), data)] if "   " in text.strip() else []
    filled = [index for index, cell in enumerate(split(data, delimiter)) if cell]
    if delimiter == "\t" and len(filled) == len(names := text.split()):  # the data has runs of tabs, and the header not
        ways.append([dict(zip(filled, names, strict=True)).get(index, "") for index in range(width)])
    if delimiter != " " and delimiter in text and len(ways[0]) < width <= text.count(delimiter) + 1:
        ways[0] += [""] * (width - len(ways[0]))  # its last cells are empty, and the others keep their places
    fitting = [way for way in ways if len(way) == width]
    # The names above a short row of units tell its places.
    fitting = fitting or [way for way in ways if 1 < len(way) < width and all(map(is_unit, way))]
    if not fitting and not is_comment(line):
        # pandas and R leave the index column without a name. A column of remarks may be empty in most rows.
        fitting = [["", *way] for way in ways if len(way) == width - 1 > 1]
        fitting += [way for way in ways[:1] if len(way) > width and delimiter != " " and delimiter in text]
    return fitting[0] if fitting else None


def _is_header(line: str, names: list[str]) -> bool:
    """A comment counts only if it reads as a list of names, with the first two of different roles."""
    if not is_comment(line):
        return count_known(names) > 0 and not (len(names) > 1 and any(map(cells.is_number, names[:2])))
    roles = [Heading.of(0, name).role for name in names]
    if any(cells.is_number(name) or _SENTENCE.fullmatch(name) for name in names) or roles[:2] == ["time", "time"]:
        return False
    if " in " in line and roles[0] not in X_ROLES:
        return False
    is_listed = len(names) > 2 or bool(re.search(r"[,;\t(\[]", line))
    return count_known(names) > 1 or (roles[0] in X_ROLES and (is_listed or roles[0] in ("time", "tau")))


def is_unit(name: str) -> bool:
    known = units.TIME | units.FREQUENCY | units.RATIO | units.TURNS
    return bool(units.size(name.strip("()[] "), known) or (len(name) < 12 and _LIKE_A_UNIT.fullmatch(name)))


def _are_units(names: list[str], has_names_above: bool) -> bool:
    """Under a row of names, some units make a row of units. With none above, every cell must be one."""
    telling = [name for name in names if not _NO_UNIT.fullmatch(name)]
    count = sum(map(is_unit, telling))
    if any(cells.is_number(name) and name != "1" for name in names):
        return False
    if len(names) < 2 or not count or Heading.of(0, names[0]).words in ("millis", "micros", "nanos"):
        return False
    is_short = count_known(names) < 2 and all(len(name) < 12 for name in names)
    return (count == len(telling) and (has_names_above or count == len(list(filter(None, names))))) or (
        has_names_above and (is_short or 2 * count > len(telling))
    )


def _under_groups(upper: list[str], lower: list[str]) -> list[str] | None:
    """The names with that of its group before each, if the `upper` line holds headings over groups of columns."""
    if len(upper) != len(lower) or any(map(cells.is_number, upper + lower)) or _are_units(lower, has_names_above=True):
        return None
    filled = list(filter(None, lower))
    is_incomplete = len(set(filled)) < len(filled) or any(
        group and not name for group, name in zip(upper, lower, strict=True)
    )
    spans_columns = not upper[0] and (count_known(upper) or any(Heading.of(0, group).unit for group in upper))
    if upper == lower or len(filled) < 2 or not (spans_columns or (is_incomplete and any(upper[1:]))):
        return None
    groups = [next(filter(None, upper[index::-1]), "") for index in range(len(upper))]
    return [f"{group if name else own} {name}".strip() for group, own, name in zip(groups, upper, lower, strict=True)]


def _candidates(preamble: list[NumberedLine], delimiter: str, width: int, data: str) -> list[tuple[Header, str]]:
    """Each line that has a name for every column, with any line of groups above it joined on."""
    found: list[tuple[Header, str]] = []
    for number, line in preamble:
        if (names := _names(line, delimiter, width, data)) is None:
            continue
        is_next = found and found[-1][0].lines[-1] == number - 1 and delimiter != " "
        if is_next and (grouped := _under_groups(found[-1][0].names, names)):
            found[-1] = Header((*found[-1][0].lines, number), grouped), line
        else:
            found.append((Header((number,), names), line))
    return found


def find_header(preamble: list[NumberedLine], delimiter: str, width: int, data: str) -> Header | None:
    """The last line above the data that names a known column, with any row of units under it joined on."""
    unit_row, fallback = None, None
    for place, (header, line) in reversed(list(enumerate(_candidates(preamble, delimiter, width, data)))):
        names = header.names
        if unit_row is None and not re.search(r"\w--+\w", line) and _are_units(names, has_names_above=place > 0):
            unit_row = header._replace(names=[name.strip("()[] ") for name in names])
        elif len(names) >= width and _is_header(line, names):
            return _joined(header, unit_row)
        elif (
            len(names) >= width
            and not is_comment(line)
            and fallback is None
            and not any(map(cells.is_number, names[1:2]))
        ):
            fallback = header
    if unit_row and fallback and fallback.lines < unit_row.lines:
        return _joined(fallback, unit_row)
    if unit_row and not is_comment(dict(preamble)[unit_row.lines[0]]):
        return _joined(Header((), [""] * width), unit_row)
    return fallback


def _joined(header: Header, unit_row: Header | None) -> Header:
    """A row of units that is too short starts under the first column that is no index."""
    if unit_row is None:
        return header
    has_index = len(unit_row.names) < len(header.names) and Heading.of(0, header.names[0]).role == "ignored"
    pairs = zip_longest(header.names, ["", *unit_row.names] if has_index else unit_row.names, fillvalue="")
    names = [f"{name} ({unit})".strip() if not _NO_UNIT.fullmatch(unit) else name for name, unit in pairs]
    return Header((*header.lines, *unit_row.lines), names)


def belonging_to(candidates: list[Heading], values: Heading | None) -> list[Heading]:
    """Of the columns that could be the time, τ or f, those with the label of these `values`, as t2 has that of y2."""
    name = "" if values is None else plain_words(_split_unit(values.text)[0]).replace(" ", "")
    labels = {h: _AXIS.sub("", plain_words(_split_unit(h.text)[0])).replace(" ", "") for h in candidates}
    shared = {
        h: len(label) for h, label in labels.items() if label and (name.startswith(label) or name.endswith(label))
    }
    return [h for h in shared if shared[h] == max(shared.values())] or candidates
