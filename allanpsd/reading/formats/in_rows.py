"""A short table that is laid out in rows, each of which starts with its name."""

from itertools import islice

from ..sheets import cells
from ..sheets.data_lines import content, is_comment, split
from ..sheets.headings import Heading
from ..sheets.sheet import FileContent

_MOST_LINES, _MOST_ROWS, _FEWEST_VALUES = 60, 12, 2


def _only_counts(row: list[str]) -> bool:
    """As the numbers of the columns do, which pandas writes above them."""
    counts = [[str(first + n) for n in range(len(row) - 1)] for first in (0, 1)]
    return Heading.of(0, row[0]).role in ("ignored", "other") and row[1:] in counts


def _named_rows(lines: list[str], delimiter: str) -> dict[str, list[str]]:
    """By line, the name and the cells. Only between blanks can a name take up more cells than another."""
    rows = {line: row for line in lines if any(map(cells.is_number, row := split(line, delimiter)))}
    starts = {line: next(n for n, cell in enumerate(row) if cells.is_number(cell)) for line, row in rows.items()}
    if delimiter != " ":
        starts = dict.fromkeys(rows, min(starts.values(), default=0))
        width = max(map(len, rows.values()), default=0)
        rows = {
            line: row + [""] * (width - len(row)) if line.count(delimiter) + 1 >= width else row
            for line, row in rows.items()
        }
    return {line: [" ".join(row[: starts[line]]).strip(": "), *row[starts[line] :]] for line, row in rows.items()}


def in_columns(source: FileContent) -> FileContent:
    """The same in columns, if the first row is that of τ, the time or the frequency."""
    lines = list(islice(source.lines(), _MOST_LINES))
    plain = [text for _, text in content(enumerate(lines)) if not is_comment(text)] if len(lines) < _MOST_LINES else []
    for delimiter in ("\t", ";", ",", "|", " ") if len(plain) <= _MOST_ROWS else ():
        rows = _named_rows(plain, delimiter)
        table = [row for place, row in enumerate(rows.values()) if place or not _only_counts(row)]
        is_regular = len(table) > 1 and len({len(row) for row in table}) == 1 and len(table[0]) > _FEWEST_VALUES
        if is_regular and all(
            row[0] and all(cells.is_number(x) or cells.is_missing(x) for x in row[1:]) for row in table
        ):
            first, *others = (Heading.of(0, row[0]) for row in table)
            if first.role in ("tau", "time", "frequency", "offset") and first.words not in (h.words for h in others):
                text = ["\t".join(column) + "\n" for column in zip(*table, strict=True)]
                remarks = [*filter(is_comment, lines), *(line for line in plain if line not in rows)]
                return source._replace(lines=text.__iter__, fields=(*source.fields, *remarks), is_rewritten=True)
    return source
