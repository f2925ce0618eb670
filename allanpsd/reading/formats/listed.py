"""The tables in a document of lists and mappings, as the lines that a text file would have."""

import re
from collections.abc import Iterator
from itertools import zip_longest
from typing import Any, NamedTuple

from ...display import words
from ..sheets import cells
from ..sheets.data_lines import is_comment
from ..sheets.headings import X_ROLES, Heading, is_unit
from ..sheets.several import Wanted, choose, content_of
from ..sheets.sheet import FileContent
from .documents import parsed

_DEEPEST = 30
_FEWEST_SAMPLES = 8  # of a list that stands alone beside a table
_NO_NAME = re.compile(r" (values?|data)$")
_UNITS = re.compile(r"units?", re.IGNORECASE)


class _Table(NamedTuple):
    """`path` holds the keys that lead to it. The first `rows` may be names and units."""

    path: tuple[str, ...]
    rows: list[list[str]]


def _is_scalar(item: Any) -> bool:
    return not isinstance(item, dict | list)


def _cell(item: Any) -> str:
    text = " ".join(str(item).replace('"', "'").split())
    return "" if item is None or text.lower() in ("~", "null", ".nan") else text


def _is_column(item: Any) -> bool:
    return isinstance(item, list) and len(item) > 1 and all(map(_is_scalar, item))


def _has_numbers(column: list[Any]) -> bool:
    return any(cells.is_number(_cell(item)) or cells.is_stamp(_cell(item)) for item in column)


def _tidied(item: Any, depth: int = 0) -> Any:
    """With named series as a mapping, pandas' mappings from 0, 1, … as lists, and a value with its unit as a cell."""
    if depth > _DEEPEST or _is_scalar(item):
        return item if _is_scalar(item) else None
    names = [part.get("name", part.get("label")) if isinstance(part, dict) else None for part in item]
    if all(isinstance(name, str) for name in names) and len(set(names)) == len(names) and any(map(_lists_in, item)):
        item = dict(zip(names, item, strict=True))
    if isinstance(item, list) or (len(item) > 1 and list(item) == [str(n) for n in range(len(item))]):
        return [_tidied(part, depth + 1) for part in (item if isinstance(item, list) else item.values())]
    if item.keys() == {"value", "unit"} and cells.is_number(joined := f"{item['value']} {item['unit']}"):
        return joined
    return {key: _tidied(part, depth + 1) for key, part in item.items()}


def _leaves(item: Any, path: tuple[str, ...] = ()) -> Iterator[tuple[tuple[str, ...], Any]]:
    if _is_scalar(item):
        yield path, item
    else:
        for key, part in item.items() if isinstance(item, dict) else enumerate(item, 1):
            yield from _leaves(part, (*path, str(key)))


def _of_records(records: list[dict[str, Any]]) -> list[list[str]]:
    flat = [{".".join(path): _cell(value) for path, value in _leaves(record)} for record in records]
    names = list(dict.fromkeys(name for record in flat for name in record))
    return [names, *([record.get(name, "") for name in names] for record in flat)]


def _lists_in(part: Any) -> dict[str, list[Any]]:
    """Those of a mapping that holds nothing deeper."""
    inner = {key: x for key, x in part.items() if not _is_scalar(x)} if isinstance(part, dict) else {}
    return inner if all(map(_is_column, inner.values())) else {}


def _of_lists(item: dict[str, Any]) -> dict[tuple[str, ...], list[Any]]:
    """The columns of a mapping by their keys: its own lists, and those in a group that has no τ or time of its own."""
    columns: dict[tuple[str, ...], list[Any]] = {}
    own_lengths = {len(part) for part in item.values() if _is_column(part)}
    for key, part in item.items():
        group = _lists_in(part)
        has_axis = any(Heading.of(0, name).role in X_ROLES for name in group)
        if len(group) == 1 or (not has_axis and {len(x) for x in group.values()} <= own_lengths):
            columns |= {(key, name): x for name, x in group.items()}
        if _is_column(part) and (key.lower() != "units" or len(set(part)) == 1):
            columns[key,] = part
    lengths = {len(column) for column in columns.values() if _has_numbers(column)}
    return {keys: column for keys, column in columns.items() if len(column) in lengths}


def _are_series(rows: list[list[str]]) -> bool:
    """Whether a few long lists are the columns, with τ as the first, and not the rows."""
    if len({len(row) for row in rows}) > 1 or len(rows[0]) <= len(rows):
        return False
    try:
        along, down = ([float(cell) for cell in line] for line in (rows[0], [row[0] for row in rows]))
    except ValueError:
        return False
    return len(rows) == 2 or (along == sorted(set(along)) and down != sorted(down))


def _headed(rows: list[list[str]], beside: dict[str, Any]) -> list[list[str]]:
    """Under the lists of text beside them that have an entry for each column: the names, and then the units."""
    texts = [x for x in beside.values() if _is_column(x) and len(x) == len(rows[0]) and not _has_numbers(x)]
    own_names = [] if _has_numbers(rows[0]) else rows[:1]
    names = own_names or [[*map(_cell, x)] for x in texts if not any(is_unit(_cell(cell)) for cell in x)][:1]
    units = [[*map(_cell, x)] for x in texts if any(is_unit(_cell(cell)) for cell in x)][:1]
    return [*names, *units, *rows[len(own_names) :]]


def _tables(item: Any, path: tuple[str, ...], beside: dict[str, Any]) -> Iterator[_Table]:
    if _is_scalar(item):
        return
    parts = item if isinstance(item, dict) else {str(number): part for number, part in enumerate(item, 1)}
    values, columns = list(parts.values()), _of_lists(item) if isinstance(item, dict) else {}
    is_series = isinstance(item, list) and len(item) > 1
    is_keyed_by_number = isinstance(item, dict) and len(item) > 1 and all(map(cells.is_number, item))
    if is_keyed_by_number and all(map(_is_scalar, values)):
        yield _Table(path, [[key, _cell(value)] for key, value in parts.items()])
    elif is_series and all(map(_is_column, item)) and _has_numbers(item[-1]):
        rows = [[*map(_cell, row)] for row in item]
        yield _Table(path, _headed([*map(list, zip(*rows, strict=True))] if _are_series(rows) else rows, beside))
    elif is_series and _is_column(item) and _has_numbers(item):
        yield _Table(path, [[_cell(value)] for value in item])
    elif (is_series or is_keyed_by_number) and all(
        isinstance(row, dict) and not any(map(_is_series, row.values())) for row in values
    ):
        rows = _of_records([{"key": key} | row for key, row in parts.items()] if is_keyed_by_number else values)
        if any(map(_has_numbers, rows[1:])):
            yield _Table(path, _headed(rows, beside))
    else:
        if columns:
            rows = [[*map(_cell, row)] for row in zip_longest(*columns.values())]
            yield _Table(
                path,
                _headed(
                    [[_NO_NAME.sub("", " ".join(keys)) for keys in columns], *rows],
                    {k: x for k, x in parts.items() if _UNITS.fullmatch(k)},
                ),
            )
        for key in (key for key in parts if key not in {keys[0] for keys in columns}):
            yield from _tables(parts[key], (*path, key), parts if isinstance(item, dict) else {})


def _is_series(item: Any) -> bool:
    """More than a cell of a record can be, which may have a pair of bounds or a value with its unit."""
    parts = item.values() if isinstance(item, dict) else item
    return not _is_scalar(item) and (
        (isinstance(item, list) and len(item) > 2) or any(not _is_scalar(x) for x in parts)
    )


def _fields(document: Any, table: _Table, others: list[_Table]) -> Iterator[str]:
    """Each scalar as "key: value", unless it is a cell or belongs to another table."""
    for path, value in _leaves(document):
        shared = max(n for n in range(len(table.path) + 1) if path[:n] == table.path[:n])
        own = path[shared:]
        is_of_other = any(
            len(other.path) > shared and path[: shared + 1] == other.path[: shared + 1] for other in others
        )
        is_cell = shared == len(table.path) and any(map(cells.is_number, own))
        if own and not is_cell and not is_of_other and not cells.is_number(own[-1]):
            yield f"{' '.join(own[-2:]) if any(map(_UNITS.fullmatch, own[-2:])) else own[-1]}: {_cell(value)}"


def block(source: FileContent, match: str | None, wanted: Wanted) -> tuple[FileContent, str | None] | None:
    """The table that `match` names, or else the one that is headed as `wanted`; and what is left of `match`."""
    document = _tidied(parsed(source))
    found = list(_tables(document, (), {}))
    found = [table for table in found if len(table.rows[0]) > 1 or len(table.rows) >= _FEWEST_SAMPLES]
    if not found:
        return None
    named = {" ".join(table.path) or words.listed(table.rows[0], 2): table for table in found}
    matching = [name for name in named if match and match in name.split()] or [
        name for name in named if match and match in name
    ]
    contents = {name: content_of(named[name].rows[0], name) for name in matching or named}
    name, notes = choose(contents, wanted, "`match='{}'`")
    table = named[name]
    fields = [*(line.strip() for line in source.lines() if is_comment(line)), " ".join(table.path)]
    fields += _fields(document, table, [other for other in found if other is not table])
    width = max(map(len, table.rows))
    text = [("\t".join(row + [""] * (width - len(row))) or "nan") + "\n" for row in table.rows]
    content = FileContent(lambda: iter(text), notes=notes, fields=tuple(fields), is_rewritten=True)
    return content, (None if matching else match)
