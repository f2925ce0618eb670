"""Fields that state a unit or a kind, wherever they stand. Each is used, or else named in a warning."""

import re
from collections.abc import Iterator, Sequence
from typing import NamedTuple

from analytic.doubts import warn
from analytic.errors import InputError, excerpt
from analytic.notes import Code
from analytic.statistic_names import name_in, plain_words

from ... import units
from ...display import words
from ..sheets.headings import Heading, is_unit
from ..sheets.sheet import Sheet
from .evidence import Item

# What a key may call a column, besides its name. A key that says only "unit" is about the values.
OF_DEVIATION = r"|y|[a-z]*dev(iation)?|sigma|psd|asd"
OF_SAMPLES = r"|y|phase|freq(uency)?|rate|angle"
OF_TIME, OF_FREQUENCY = r"x|t|time ?(stamps?)?|taus?|τ", r"x|f|freq\w*|offset"
_UNIT = re.compile(
    r"(?:^|[,;]\s*)\W*((?:\w+[ .-]){0,3}\w*?units?(?:[ _.-]\w+){0,3})\s*[:=;,\t]\s*(?=(.*))", re.IGNORECASE
)
_FACTOR = re.compile(
    r"\W*(?:scale|scale[ _]factor|multiplier)\s*[:=]\s*(?!1(?:\.0*)?(?:e\+?0+)?\s*$)([\d.][-+.\de]*)\s*", re.I
)
_KIND = re.compile(r"\W*((?:\w+[ _.-])?(kind|type|statistic|estimator|metric))\s*[:=]\s*(.+)", re.IGNORECASE)
_SAYS_NOTHING = re.compile(r"(?<![a-z])(?:of|for|meta(data)?|header|info|attrs|settings|data|values?)\b|units?\b")
_NO_OTHER_NAME = r"(?!)"  # a pattern that matches nothing
_MOST_VALUES = 5
Lines = Sequence[tuple[str, str]]
"""The place and the text of each."""


class _Unit(NamedTuple):
    subject: str
    unit: Item[str]

    def is_about(self, sheet: Sheet, heading: Heading, other_names: str) -> bool:
        named = [
            h for h in sheet.headings if self.subject in {h.words, _subject(h.text), f"column {h.index + 1}"} - {""}
        ]
        return heading in named if named else bool(re.fullmatch(other_names, self.subject))


class Used(NamedTuple):
    """A column that is read, what else a key may call it, the unit that it got, and the option for that."""

    heading: Heading
    other_names: str
    unit: Item[str]
    option: str


def _subject(key: str) -> str:
    return " ".join(_SAYS_NOTHING.sub("", plain_words(key)).split())


def of_columns(sheet: Sheet) -> list[tuple[str, str]]:
    """The columns of text that state a unit or a kind, as a line for each of their values."""
    lines = []
    for heading in (heading for heading in sheet.labels if heading.text):
        key, values = heading.text, list(filter(None, dict.fromkeys(sheet.cells_of(heading))))[:_MOST_VALUES]
        states = bool(re.search(r"units?\b|\b(kind|type|statistic|estimator|metric|quantity)$", heading.words))
        if re.fullmatch(r"units?(\.\d)?", key, re.IGNORECASE):  # it may also name a device
            left = sheet.layout.headings[max(0, heading.index - 1)]
            family = {"tau": units.TIME, "frequency": units.FREQUENCY, "offset": units.FREQUENCY}.get(left.role, {})
            has_one_for_each = sum(other.words.startswith("unit") for other in sheet.labels) > 1
            is_of_left = has_one_for_each or any(units.size(value, family) for value in values)
            key, states = f"{left.words} unit" if is_of_left else "unit", all(map(is_unit, values))
        if states:
            lines += [(str(heading), f"{key}: {value}") for value in values]
        elif all(map(name_in, values)):
            lines += [(str(heading), f"kind: {value}") for value in values]
    return lines


def _units(sheet: Sheet, lines: Lines) -> Iterator[_Unit]:
    for place, text in lines:
        if factor := _FACTOR.fullmatch(text[:400]):
            yield _Unit("scale", Item(factor[1], place))
        for key, rest in _UNIT.findall(text[:400]):
            listed = re.split(r"[\s,;|]+", rest.strip(' \t,;|"[]'))
            if not _subject(key) and len(listed) == len(sheet.headings) > 1 and all(map(is_unit, listed)):
                yield from (
                    _Unit(f"column {h.index + 1}", Item(x, place)) for h, x in zip(sheet.headings, listed, strict=True)
                )
            elif value := re.split(r'[,;|\t"]', rest)[0].strip().removeprefix("[").removesuffix("]"):
                yield _Unit(_subject(key), Item(value, place))


def unit_of(sheet: Sheet, lines: Lines, heading: Heading, other_names: str) -> Item[str] | None:
    """A field that names the column comes before one that says only "unit"."""
    about = [field for field in _units(sheet, lines) if field.is_about(sheet, heading, other_names)]
    found = [field.unit for field in about if field.subject] or [field.unit for field in about]
    if found and len(changing := {unit.value for unit in found if unit.evidence == found[0].evidence}) > 1:
        raise InputError(
            f"{found[0].evidence} gives {heading} several units: {words.listed(sorted(changing))}. Write each unit in "
            "the cell of its number, or convert the numbers to one unit"
        )
    return found[0] if found else None


def _may_be_meant(field: _Unit, sheet: Sheet, used: Sequence[Used]) -> list[Used]:
    """A unit or a scale that names no column may be that of any column whose unit was only assumed."""
    names_a_column = any(field.is_about(sheet, heading, _NO_OTHER_NAME) for heading in sheet.headings)
    if names_a_column or not (is_unit(field.unit.value) or field.subject == "scale"):
        return []
    return [column for column in used if column.unit.is_assumed]


def warn_of_unused(sheet: Sheet, lines: Lines, used: Sequence[Used]) -> None:
    """Of each unit that is stated for a column in use, or for nothing that we know, and is not the one applied."""
    for field in _units(sheet, lines):
        stated = field.unit
        about = [column for column in used if field.is_about(sheet, column.heading, column.other_names)]
        if any(column.unit.is_option or units.are_same(stated.value, column.unit.value) for column in about):
            continue
        candidates = about or _may_be_meant(field, sheet, used)
        if candidates and (is_unit(stated.value) or field.subject):
            warn(
                f"The unit '{excerpt(stated.value, 20)}' ({stated.evidence}) is not used. If it is that of "
                f"{candidates[-1].heading}, give {candidates[-1].option}.",
                Code.GUESSED,
            )


def kinds(lines: Lines) -> list[Item[str]]:
    """The values of keys such as "kind". A "type" counts only if it names a statistic."""
    keyed = [(place, match) for place, text in lines if (match := _KIND.match(text[:400]))]
    return [
        Item(match[3], place)
        for place, match in keyed
        if name_in(match[3]) or match[1].lower() in ("kind", "statistic")
    ]
