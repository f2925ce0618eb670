"""An open file: its layout, a sample of its rows, and the way to all the others."""

import re
from collections.abc import Callable, Iterator
from contextlib import suppress
from dataclasses import replace
from itertools import islice
from typing import NamedTuple, TypeAlias

import numpy as np
from numpy.typing import NDArray

from analytic.errors import InputError, excerpt
from analytic.notes import Code, Note
from numeric.checks import Array

from ...display import words
from . import cells
from .data_lines import CHECKSUM, NumberedLine, content, is_comment, shape_of, split_data
from .headings import Heading
from .layout import detect, of_names

HEAD_LINES = 1000
CHUNK_LINES = 50_000
_RIVAL_SHARE = 1 / 3  # of the rows of data; with fewer lines, another shape is only skipped
_SHOWN_COLUMNS = 12
Column: TypeAlias = str | int | None


class FileContent(NamedTuple):
    """A file's lines, from the first each time they are asked for, and its numbers if it holds them as an array."""

    lines: Callable[[], Iterator[str]]
    array: Array | None = None
    names: tuple[str, ...] = ()
    """Of the array's columns, which then need no guess."""
    lengths: tuple[int, ...] = ()
    """Of each of those. The array holds NaN beyond."""
    notes: tuple[Note, ...] = ()
    fields: tuple[str, ...] = ()
    """What the file states beside the table, each as a line of text."""
    is_rewritten: bool = False
    """Whether the lines were made from another form, so that `lines` cannot choose among them."""


class Sheet:
    """With `match`, only the rows that hold that text count."""

    def __init__(self, source: FileContent, match: str | None = None) -> None:
        self.source, self.match = source, match
        self._whole_word: re.Pattern[str] | None = None
        self._samples: dict[int, Array] = {}
        self.notes = list(source.notes)
        """What was dropped on the way."""
        head = list(islice(content(islice(enumerate(source.lines(), 1), 100 * HEAD_LINES)), HEAD_LINES))
        self.head = head if match is None else self._matching_head(head, match)
        self.layout = of_names(source.names) if source.names else detect(self.head)
        rows = {line: self.layout.row(line[1]) for line in self.head if line[0] >= self.layout.start}
        self.rows = [row for row in rows.values() if row and shape_of(row)]
        self._others = [text for (_, text), row in rows.items() if row is None and not is_comment(text)]
        self.note_skipped([n for n, text in self.layout.preamble if text.startswith("[") or self.layout.row(text)])
        if "$" in head[-1][1] and CHECKSUM.search(head[-1][1]):
            self.notes.append(Note("The checksum that ends each line is dropped.", Code.CONVERTED))
        self.marks = cells.decimal_marks(row[index] for row in self.rows for index in self.layout.columns)

    def _matching_head(self, head: list[NumberedLine], match: str) -> list[NumberedLine]:
        """The first lines that hold the text, under whatever stands above the file's first row of their shape."""

        def matching_lines() -> list[NumberedLine]:
            lines = (line for line in enumerate(self.source.lines(), 1) if self._holds_match(line[1]))
            return list(islice(content(lines), HEAD_LINES))

        matching, word = matching_lines(), re.compile(rf"(?<![^\W_]){re.escape(match)}(?![^\W_])")
        if 1 < sum(bool(word.search(text)) for _, text in matching) < len(matching):  # K1 does not mean K10
            self._whole_word = word
            matching = matching_lines()
        if not any(re.search(r"\d", text) for _, text in matching):
            raise InputError(f"no row holds '{excerpt(match)}'. Give a `match` that the rows contain")
        layout = detect(matching)
        rows = (line for line in head if not is_comment(line[1]))
        start = next(
            (n for n, text in rows if shape_of(split_data(text, layout.delimiter)) == layout.columns), layout.start
        )
        start = min(start, layout.start)
        return [line for line in head if line[0] < start] + [line for line in matching if line[0] >= layout.start]

    def _holds_match(self, text: str) -> bool:
        return (self.match or "") in text and (self._whole_word is None or bool(self._whole_word.search(text)))

    @property
    def labels(self) -> list[Heading]:
        """The columns that hold text."""
        return [heading for heading in self.layout.headings if heading.index not in self.layout.columns]

    @property
    def headings(self) -> list[Heading]:
        """Those of the columns that hold numbers."""
        return [self.layout.headings[index] for index in self.layout.columns]

    @property
    def has_header(self) -> bool:
        return any(heading.text for heading in self.layout.headings)

    def rename(self, names: list[str], line: int) -> None:
        """Take the names that a format reads from this line."""
        above = sorted([*self.layout.preamble, *self.layout.header_lines])
        self.layout = replace(
            self.layout,
            headings=tuple(Heading.of(index, name) for index, name in enumerate(names)),
            preamble=tuple(other for other in above if other[0] != line),
            header_lines=tuple(other for other in above if other[0] == line),
        )

    def beside(self, heading: Heading) -> list[Heading]:
        """The columns of the same length."""
        lengths = self.source.lengths
        return [other for other in self.headings if not lengths or lengths[other.index] == lengths[heading.index]]

    def with_role(self, *roles: str) -> list[Heading]:
        return [heading for heading in self.headings if heading.role in roles]

    def named(self, column: str | int) -> Heading:
        """The column with this name, with or without its unit, or with this number from 1."""
        wanted = str(column).strip()
        ways = (
            [h for h in self.headings if h.text.lower() == wanted.lower()],
            [h for h in self.headings if h.words and h.words == Heading.of(0, wanted).words and not wanted.isdigit()],
            [h for h in self.headings if wanted == str(h.index + 1)],
            [h for h in self.headings if h.text.lower().endswith(f" {wanted.lower()}")],  # without its group
        )
        return self.only(next(filter(None, ways), []), f"'{excerpt(wanted)}'", "its number")

    def only(self, candidates: list[Heading], what: str, remedy: str = "`column`") -> Heading:
        """The one candidate, or a refusal that lists the columns."""
        if not candidates:
            listed = words.listed(list(map(str, self.headings)), 16)
            raise InputError(f"no column holds {what}; the file has {listed}. Choose one with {remedy}")
        if len(candidates) > 1:
            listed = words.listed(list(map(str, candidates)), 12)
            raise InputError(f"several columns could hold {what}: {listed}. Choose one with {remedy}")
        return candidates[0]

    def refuse_rival(self, heading: Heading) -> None:
        """Refuse a file in which many lines of another shape hold a number in this column too."""
        by_shape: dict[tuple[int, ...], list[str]] = {}
        for text in self._others:
            row = split_data(text, self.layout.delimiter)
            if any(map(cells.is_number, row[heading.index : heading.index + 1])):
                by_shape.setdefault((len(row), *shape_of(row)), []).append(text)
        rival = max(by_shape.values(), key=len, default=[])
        own = next(text for _, text in self.head[::-1] if self.layout.row(text))
        # `match` could not choose rows of bare numbers, so beside those a line with words is no rival.
        has_words = [bool(re.search("[A-Za-z]{2}", text)) for text in (own, *rival[:1])]
        if len(rival) > max(2, _RIVAL_SHARE * len(self.rows)) and has_words != [False, True]:
            raise InputError(
                f"the file has two kinds of line that could be the data, such as '{excerpt(own)}' and "
                f"'{excerpt(rival[0])}'. Keep one kind with `match`, or one block with `lines`"
            )

    def preview(self) -> str:
        """The first rows as they were split, under the numbers of their columns."""
        width = min(len(self.layout.headings), _SHOWN_COLUMNS)
        rows = [[heading.text for heading in self.layout.headings], *self.rows[:3]]
        shown = [["", *(excerpt(cell, 28) for cell in row[:width])] for row in rows if any(row)]
        return words.text_table([["column", *map(str, range(1, width + 1))], *shown])

    def note_skipped(self, lines: list[int]) -> None:
        if lines:
            listed = words.listed(list(map(str, lines[:1000])), 4)
            self.notes.append(Note(f"These lines are not rows of data, and are skipped: {listed}.", Code.CONVERTED))

    def note_dropped(self, what: str, first: int) -> None:
        self.notes.append(Note(f"From line {first} on, {what} is left out.", Code.CONVERTED))

    def cells_of(self, heading: Heading) -> list[str]:
        return [row[heading.index] for row in self.rows]

    def has_stamps(self, heading: Heading) -> bool:
        return 2 * sum(map(cells.is_stamp, self.cells_of(heading)[:20])) > min(20, len(self.rows))

    def sample(self, heading: Heading) -> Array:
        """A column's first numbers, without their units and without the cells that hold none."""
        if heading.index not in self._samples:
            values = []
            for cell in self.cells_of(heading):
                with suppress(InputError):
                    values.append(float(cells.number(cell, self.marks).value))
            self._samples[heading.index] = np.array(values)
        return self._samples[heading.index]

    def numbered_lines(self) -> Iterator[NumberedLine]:
        """Every line from the first row on, as it stands."""
        for numbers, texts in self.chunks():
            yield from zip(numbers.tolist(), texts, strict=True)

    def chunks(self) -> Iterator[tuple[NDArray[np.int32], list[str]]]:
        """The same in runs, with the numbers apart: a pair for each line would double the time of a long record."""
        lines, first = islice(self.source.lines(), self.layout.start - 1, None), self.layout.start
        while texts := list(islice(lines, CHUNK_LINES)):
            numbers = np.arange(first, first + len(texts), dtype=np.int32)
            first += len(texts)
            if self.match is not None:
                chosen_rows = [index for index, text in enumerate(texts) if self._holds_match(text)]
                numbers, texts = numbers[chosen_rows], [texts[index] for index in chosen_rows]
            if texts:
                yield numbers, texts
