"""What a file states beside its numbers. A statement counts only for the thing that it names."""

import math
import re
from collections.abc import Iterator
from decimal import Decimal

from analytic.errors import InputError

from ... import units
from ..sheets import cells
from ..sheets.headings import Heading, uncommented
from ..sheets.sheet import Sheet
from . import fields
from .evidence import Item

# A whole number, not the end of one, nor a part of a fraction, a range or a date.
_NUMBER = (
    r"(?<![\w./])(?<!\d[-: ,])(?<![\d.]e[-+])((?:\d[\d.,]*\d|\d|\.\d+)(?:e[-+]?\d{1,3})?)(?![\d/:]|[.,]\d|e[-+]?\d)"
)
_PATH = re.compile(r"^\W*(?:file|path|folder|directory)\w*\W*[:=,;\t].*|(?:[A-Z]:|\\)\\.*|(?<!\S)[~.]*/[^/]+/.*", re.I)
_LINK = r"(?:\s+(?:of|is|was))?[\s:=,;\"]*"
_END = r"(?![\w/^²])"
_LONGEST_LINE = 400
_UNIT = rf"(parts per \w+|{units.ANY}|{units.pattern(units.TURNS)}){_END}"
_TAKING = r"(?:data|sampl\w+|measur\w+|log(?:ging)?|update|reading|record(?:ing)?|acquisition|output|time|phase|basic)"
_STEP = (
    rf"(?:(?:{_TAKING}[ _-]|^\W*|(?<=[,;(] )|\b(?:with|at|an?|the) )interval"
    rf"|{_TAKING}[ _-]period|sample time|time[ _]?step|tau ?_?0|τ[₀0]|\bdt)"
)
_MEASURING = rf"(?:{_TAKING}|output data|acq\w*|captur\w+|scan\w*|poll\w*|conversion|refresh|frame|report\w*|read\w*)"
_RATE = (
    rf"(?:\b{_MEASURING}[ _-]?rate|(?:sampl\w+|data|output(?: data)?|update)[ _-]?(?:rate|freq\w*)"
    r"|\bodr|\bfs|^\W*rate|sampled at)"
)
_CARRIER = r"(?:(?:nominal|carrier|signal)(?:[ _]?freq\w*)?|\bf0|ν[₀0])"
_NOT_THE_DATA = (
    r"(?:nominal|carrier|signal|ref\w*|sampl\w+|cent(?:er|re)|offset|corner|cut-?off|input|start|stop)[ _-]?freq\w*"
)
_QUANTITIES = {
    "phase": r"phase(?![- ]?(?:lock|noise))|time (?:error|offset|diff\w*)|time[- ]interval(?=[^\d]*$| [a-z(\[])",
    "frequency": r"freq\w*(?! (?:counter|standard|reference))",
}


class Preamble:
    """What is neither data nor its header, without any path of a file. Each of the `lines` has its place."""

    def __init__(self, sheet: Sheet) -> None:
        self.sheet = sheet
        lines = [(f"line {number}", text) for number, text in sheet.layout.preamble]
        lines += [("a field", text) for text in sheet.source.fields]
        self.lines = [(place, _PATH.sub("", uncommented(text))) for place, text in lines] + fields.of_columns(sheet)

    def _matches(self, pattern: str) -> Iterator[tuple[str, re.Match[str]]]:
        for place, text in self.lines:
            for match in re.finditer(pattern, text[:_LONGEST_LINE], re.IGNORECASE):
                yield place, match

    def mention(self, pattern: str) -> Item[str] | None:
        return next((Item(match[0].strip(), place) for place, match in self._matches(pattern)), None)

    def _measures(self, key: str, known: units.Sizes, after: str | None = None) -> list[Item[float]]:
        """Each "key: 10 ms" or "key (ms): 10", and each "10 ms" before the word `after`, in the base unit."""
        unit = rf"({units.pattern(known)}){_END}"
        found = [(n, m[1], m[2]) for n, m in self._matches(rf"{key}{_LINK}{_NUMBER}[\s,;\"]*{unit}(?! ?\d)")]
        found += [(n, m[2], m[1]) for n, m in self._matches(rf"{key}[\s_]*[(\[/]?{unit}[)\]]?{_LINK}{_NUMBER}")]
        if after:
            found += [(n, m[1], m[2]) for n, m in self._matches(rf"{_NUMBER}[\s-]*{unit} {after}")]
        return [
            Item(float(cells.number(number, cells.decimal_marks([number])).value * size), place)
            for place, number, name in found
            if (size := units.size(name, known))
        ]

    def step(self) -> Item[float] | None:
        """The sampling interval, stated as one or as a rate."""
        steps = self._measures(_STEP, units.TIME, after=r"(?:intervals?|sampling)\b")
        steps += self._measures("every", units.TIME)
        rates = self._measures(_RATE, units.FREQUENCY | {"sps": Decimal(1)}, after=r"(?:sampling|sample rate)\b")
        steps += [Item(1 / rate.value, rate.evidence) for rate in rates if rate.value]
        return _agreed(steps, "sampling intervals", "`tau0`")

    def gate_time(self, remedy: str) -> Item[float] | None:
        """That of a counter's log. It is the interval too, if nothing else gives one."""
        return _agreed(self._measures(r"\bgate(?:[ _]?time)?", units.TIME, after=r"gate\b"), "gate times", remedy)

    def sampling_interval(self) -> Item[float] | None:
        """τ₀ of the record behind a table, which only a line that says just that can give."""
        steps = self._measures(r"^\W*(?:sampling interval|tau ?_?0|τ[₀0])(?=:)", units.TIME)
        return _agreed(steps, "sampling intervals", "`tau0`")

    def gate(self) -> Item[float] | None:
        """As a table of ours states it. Others mean τ₀ by the word."""
        return _agreed(self._measures(r"^\W*gate of a reading", units.TIME), "gates", "`gate`")

    def duration(self) -> Item[float] | None:
        return _agreed(self._measures(r"(?:^\W*duration|record length)", units.TIME), "durations", "`duration`")

    def carrier(self) -> Item[float] | None:
        return _agreed(self._measures(_CARRIER, units.FREQUENCY), "carriers", "`carrier`")

    def keyed_quantity(self) -> Item[str] | None:
        """That of a line "Quantity: rate"."""
        lines = self._matches(r"^\W*quantity\W+(phase|frequency|rate|angle)\W*$")
        return next((Item(match[1].lower(), place) for place, match in lines), None)

    def quantity(self) -> Item[str] | None:
        """The one quantity that the lines speak of, other than as a nominal or a sampling frequency."""
        found: dict[str, str] = {}
        for place, text in self.lines:
            about_data = re.sub(_NOT_THE_DATA, "", text[:_LONGEST_LINE], flags=re.IGNORECASE)
            found |= {name: place for name, pattern in _QUANTITIES.items() if re.search(pattern, about_data, re.I)}
        return Item(*next(iter(found.items()))) if len(found) == 1 else None

    def _unit(self, heading: Heading, of_field: str, of_sentence: str) -> Item[str] | None:
        """That of a field about this column; or else of "subject in ns", "subject (ns)" or "subject, unit: ns"."""
        filler = r"(?:\s+(?:data|values?|offsets?|errors?|differences?|samples?|readings?|is|are|given|\w->\w))*"
        link = r"(?:\s+in\s+(?:units of\s+)?|\W*[(\[]|\s*/\s*|\W+units?\W+)"
        if named := fields.unit_of(self.sheet, self.lines, heading, of_field):
            return named
        for place, match in self._matches(rf"(?:{of_sentence}){filler}{link}{_UNIT}"):
            if not re.search(rf"{_NOT_THE_DATA}\Z", match.string[: match.start()] + match[0].split()[0], re.IGNORECASE):
                return Item(match[1], place)
        return None

    def unit(self, heading: Heading, of_deviation: bool = False) -> Item[str] | None:
        """That of the samples, or of a table's deviation, which is not that of the record behind it."""
        if of_deviation:
            return self._unit(heading, fields.OF_DEVIATION, r"\b[a-z]{1,2}dev|deviation")
        subject = r"phase|freq\w*|time[- ]interval|\b(?:offsets?|error|values|data|readings|samples)|^\W*all"
        return self._unit(heading, fields.OF_SAMPLES, rf"{subject}|^\W*units?")

    def frequency_unit(self, heading: Heading) -> Item[str] | None:
        """That of a spectrum's frequencies."""
        return self._unit(heading, fields.OF_FREQUENCY, r"\boffsets?(?: freq\w*)?|^\W*f(?:req\w*)?")

    def x_unit(self, heading: Heading) -> Item[str] | None:
        """That of the time or of τ."""
        return self._unit(heading, fields.OF_TIME, r"\btime(?: ?stamps?)?(?! (?:err|off|diff|int))|\btaus?|τ")

    def warn_of_unused(self, *used: fields.Used) -> None:
        fields.warn_of_unused(self.sheet, self.lines, used)


def _agreed(items: list[Item[float]], what: str, remedy: str) -> Item[float] | None:
    for item in items[1:]:
        if not math.isclose(item.value, items[0].value, rel_tol=1e-3):
            raise InputError(f"{items[0].evidence} and {item.evidence} state different {what}; give {remedy}")
    return items[0] if items else None
