"""How a file is set out: its delimiter, where its data starts, and what stands above that."""

import re
from collections import Counter
from dataclasses import dataclass

from analytic.errors import InputError

from . import cells
from .data_lines import NumberedLine, choose_delimiter, is_comment, shape_of, split_data
from .headings import Header, Heading, count_known, find_header

Shape = tuple[tuple[int, bool], ...]
"""The columns of a row that hold a number or a stamp, and whether each is a stamp."""
_SETTINGS_SHARE = 0.05  # of the rows; above a header, so few are settings and no data
_KEY = re.compile(r"[^\W\d][^\d]{2,}")


@dataclass(frozen=True)
class Layout:
    """`columns` are those that hold numbers, `start` is the first line of data, and `preamble` lacks the header."""

    delimiter: str
    start: int
    columns: tuple[int, ...]
    headings: tuple[Heading, ...]
    preamble: tuple[NumberedLine, ...]
    header_lines: tuple[NumberedLine, ...]
    shape: Shape
    """That of most rows."""
    shortest: int
    """The fewest cells that a row of data has."""

    def row(self, text: str) -> list[str] | None:
        """One cell for each heading, or None if the line has another length or another shape than the data.

        One bad value does not change the shape, so that it can be refused with its line.
        """
        row, width = split_data(text, self.delimiter), len(self.headings)
        length = len(row) if self.delimiter == " " else max(len(row), text.count(self.delimiter) + 1)
        if not row or length < self.shortest or any(map(cells.is_number, row[width:])) or is_comment(text):
            return None
        row += [""] * (width - len(row))
        found = _shape(row)
        others = [index for index, _ in set(self.shape) - set(found) if not cells.is_missing(row[index])]
        first = self.shape[0][0]
        starts_otherwise = first in others and (first in dict(found) or not row[first][0].isdigit())
        return None if len(others) > 1 or starts_otherwise else row


def _shape(row: list[str]) -> Shape:
    return tuple((index, cells.is_stamp(row[index])) for index in shape_of(row))


def _usual_shape(rows: dict[int, list[str]]) -> Shape:
    """The shape whose rows hold the most numbers. A stamp counts for less, since it cannot be the sample."""
    shapes = Counter(shape for row in rows.values() if (shape := _shape(row)))
    if not shapes:
        raise InputError("the file holds no rows of numbers. Write the table with one row on each line")
    sizes = {shape: sum(0.1 if is_stamp else 1 for _, is_stamp in shape) for shape in shapes}
    return max(shapes, key=lambda shape: (shapes[shape] * sizes[shape], len(shape)))


def _dense(plain: list[NumberedLine], delimiter: str) -> dict[int, list[str]]:
    """The cells of each line. Where rows fill the columns in turn, a zero stands for each value left out."""
    rows = {number: split_data(text, delimiter) for number, text in plain}
    shapes = Counter(map(shape_of, rows.values()))
    used = {index for shape, count in shapes.items() if count > 2 for index in shape}
    for number, text in plain:
        row = rows[number]
        has_empty_cells = delimiter != " " and ("" in row or text.rstrip(" ").endswith(delimiter))
        if has_empty_cells and shape_of(row) and shapes[shape_of(row)] > 2:
            row += [""] * (max(used) + 1 - len(row))
            rows[number] = [cell or ("0" if index in used else "") for index, cell in enumerate(row)]
    return rows


def _after_settings(rows: dict[int, list[str]], fitting: list[int]) -> list[int]:
    """The lines that have the shape of the data, without a few that stand above its header."""
    labels = [n for n, row in rows.items() if len(row) == len(rows[fitting[-1]]) and not shape_of(row)]
    header = next((n for n in labels if n > fitting[0] and all(cell[:1].isalpha() for cell in rows[n])), 0)
    above = sum(n < header for n in fitting)
    is_new = header and sum(rows[n] == rows[header] for n in labels if n <= header) == 1
    return fitting[above:] if is_new and above < _SETTINGS_SHARE * len(fitting) else fitting


def _is_slip(row: list[str], usual: tuple[int, ...], width: int) -> bool:
    """Whether a line just above the data is a row with a slip in it, which must not pass for a title."""
    if all(map(cells.is_missing, row)):
        return True
    if usual[0] == 0 and _KEY.fullmatch(row[0]) and not cells.is_missing(row[0]):
        return False
    is_title = len(row) > max(width + 1, 2) and len(shape_of(row)) < len(row) / 2
    return not is_title and (usual[0] in shape_of(row) or bool(shape_of(row) and len(row) == width))


def of_names(names: tuple[str, ...]) -> Layout:
    """That of a format which has named its columns itself."""
    columns, headings = tuple(range(len(names))), tuple(Heading.of_field(*pair) for pair in enumerate(names))
    return Layout("\t", 2, columns, headings, (), ((1, "\t".join(names)),), tuple((n, False) for n in columns), 1)


def detect(head: list[NumberedLine]) -> Layout:
    """The layout, from the first lines of content."""
    if not head:
        raise InputError("the file is empty")
    plain = [line for line in head if not is_comment(line[1])]
    delimiter = choose_delimiter([text for _, text in plain])
    rows = _dense(plain, delimiter)
    shape = _usual_shape(rows)
    usual = tuple(index for index, _ in shape)
    longest = max(len(row) for row in list(rows.values())[len(rows) // 2 :])
    fitting = [number for number, row in rows.items() if set(shape[:2]) <= set(_shape(row))]
    fitting = _after_settings(rows, fitting)
    # A title such as "10 MHz oven oscillator" starts with a number too.
    start = next(
        (n for n in fitting if len(shape_of(rows[n])) >= len(usual) > 1 or len(rows[n]) <= longest), fitting[0]
    )
    data = [row for number, row in rows.items() if number >= start]
    texts = [text.rstrip(" ") for number, text in plain if number >= start]
    # Some writers end a row at its last value.
    is_ragged = 5 * sum(2 * delimiter in text for text in texts) > len(texts) and delimiter != " "
    is_ragged = is_ragged and not any(text.endswith(delimiter) for text in texts)
    preamble, first = [line for line in head if line[0] < start], dict(head)[start]

    width = Counter(len(rows[number]) for number in fitting).most_common(1)[0][0]
    if delimiter == " ":
        columns = usual
        header = find_header(preamble, " ", width, first) if usual[1:] else None
        width = width if header else usual[-1] + 1
    else:
        filled = Counter(index for row in data for index in shape_of(row))
        columns = tuple(sorted(index for index, count in filled.items() if count > 1 or index in usual))
        if find_header(preamble, delimiter, columns[-1] + 1, first):
            width = max(width, columns[-1] + 1)
        columns = tuple(index for index in columns if index < width) or usual
    width = max(width, columns[-1] + 1)
    header = find_header(preamble, delimiter, width, first)
    if header and not count_known(header.names) and _is_slip(header.names, usual, width):
        start, header = min(header.lines), None
    lines, names = header or Header((), [""] * width)
    slips = (n for n, row in rows.items() if max(lines, default=0) < n < start and _is_slip(row, usual, width))
    start = next(slips, start)
    headings = tuple(Heading.of(index, name) for index, name in enumerate(names))
    if delimiter != " ":  # a bad cell does not remove a column that is named as data
        named = (h.index for h in headings if h.role not in ("other", "ignored", "flag"))
        columns = tuple(sorted({*columns, *(index for index in named if filled[index])}))
    return Layout(
        delimiter,
        start,
        columns,
        headings,
        tuple(line for line in head if line[0] < start and line[0] not in lines),
        tuple(line for line in head if line[0] in lines),
        shape,
        min(2, usual[-1] + 1) if is_ragged else usual[-1] + 1,
    )
