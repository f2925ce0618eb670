"""Short tables that are not set out in columns: lists in JSON or YAML, and a table laid out in rows."""

import json
import re
from collections.abc import Iterator
from contextlib import suppress
from itertools import islice
from typing import Any

from analytic.errors import InputError

from ...display import words
from ..sheets import cells
from ..sheets.data_lines import content, is_comment, split
from ..sheets.headings import Heading
from ..sheets.sheet import FileContent

_MOST_LINES = 50_000
_MOST_LAID_ROWS, _FEWEST_VALUES = 12, 2
_YAML_KEY = re.compile(r"\s*(?P<item>-\s+)?[\"']?(?P<key>[^\W\d][^:#\"']*)[\"']?:\s*(?P<value>[^#]*?)\s*(#.*)?")
Rows = list[list[str]]


def _is_value(item: Any) -> bool:
    return isinstance(item, str) and cells.is_number(item)


def _as_rows(item: Any) -> Rows | None:
    """With the names first, if there are any: a list of pairs or of records, lists of one length, or a mapping."""
    if isinstance(item, list) and len(item) > 1:
        if all(isinstance(row, list) and len(row) > 1 and all(map(_is_value, row)) for row in item):
            is_two_series = len(item) == 2 < len(item[0]) == len(item[1])
            return [list(row) for row in zip(*item, strict=True)] if is_two_series else item
        if all(isinstance(row, dict) and row.keys() == item[0].keys() for row in item):
            names = [name for name in item[0] if all(_is_value(row[name]) for row in item)]
            return [names, *([row[name] for name in names] for row in item)] if names else None
    if isinstance(item, dict) and len(item) > 1:
        if all(map(_is_value, [*item, *item.values()])):
            return [list(pair) for pair in item.items()]
        lists = {name: x for name, x in item.items() if isinstance(x, list) and len(x) > 1 and all(map(_is_value, x))}
        if len(lists) > 1 and len({len(x) for x in lists.values()}) == 1:
            return [list(lists), *(list(row) for row in zip(*lists.values(), strict=True))]
    return None


def _walk(item: Any, path: str, remarks: list[str]) -> Iterator[tuple[str, Rows]]:
    """Each table in a document. Its other keys go to the `remarks`, where they may state a unit or a carrier."""
    rows = _as_rows(item)
    if rows:
        yield path, rows
    for key, value in (
        item.items() if isinstance(item, dict) else enumerate(item, 1) if isinstance(item, list) and not rows else ()
    ):
        if isinstance(value, dict | list):
            yield from _walk(value, f"{path} {key}".strip(), remarks)
        elif isinstance(key, str) and not cells.is_number(key):
            remarks.append(f"{key}: {value}")


def _from_yaml(lines: list[str]) -> dict[str, Any]:
    """Lists of records, and lists in brackets, under their keys. Pairs on lines of their own need none of this."""
    document: dict[str, Any] = {}
    parent, indent = "", 0
    for line in lines:
        if not (entry := _YAML_KEY.fullmatch(flat := re.sub(r"^(\s*-\s+)\{", r"\1", line.rstrip()))):
            continue
        records = document.get(parent)
        if flat != line.rstrip():
            pairs = (part.partition(":") for part in flat.strip(" -}").split(","))
            document.setdefault(parent, []).append({key.strip(): value.strip() for key, _, value in pairs})
        elif entry["item"]:
            document.setdefault(parent, []).append({entry["key"]: entry["value"]})
            indent = entry.start("key")
        elif isinstance(records, list) and records and entry.start("key") == indent:
            records[-1][entry["key"]] = entry["value"]
        elif not entry["value"]:
            parent = entry["key"] if entry["key"] not in document else f"{entry['key']} {len(document)}"
        else:
            document[entry["key"]] = _from_json(entry["value"]) or entry["value"]
    return document


def _from_json(text: str) -> Any:
    """With each number as it was written."""
    with suppress(ValueError, RecursionError):
        return json.loads(text, parse_float=str, parse_int=str) if text.lstrip().startswith(("[", "{")) else None
    return None


def _laid_in_rows(lines: list[str]) -> Rows | None:
    """A few rows that each start with a name, the first of which is that of τ or of the frequency."""
    for delimiter in ("\t", ";", ",", "|", " "):
        rows = [[cell for cell in split(line, delimiter) if cell] for line in lines]
        starts = [next((n for n, cell in enumerate(row) if cells.is_number(cell)), len(row)) for row in rows]
        table = [[" ".join(row[:n]).rstrip(":"), *row[n:]] for row, n in zip(rows, starts, strict=True) if row[n:]]
        is_regular = len(table) > 1 and len({len(row) for row in table}) == 1 and len(table[0]) > _FEWEST_VALUES
        if is_regular and all(row[0] and all(map(cells.is_number, row[1:])) for row in table):
            first, *others = (Heading.of(0, row[0]) for row in table)
            if first.role in ("tau", "time", "frequency", "offset") and first.words not in (h.words for h in others):
                return [list(column) for column in zip(*table, strict=True)]
    return None


def block(source: FileContent, match: str | None) -> tuple[FileContent, str | None]:
    """The same in columns, if the file has one of these forms. `match` then chooses one of several lists."""
    first = list(islice(source.lines(), _MOST_LAID_ROWS * 5))
    is_listed = any(re.match(r"\s*([\[{]|-\s+\{?\w.*:|[^\W\d][^:]*:\s*\[)", line) for line in first)
    is_short = len(first) < _MOST_LAID_ROWS * 5
    if source.array is not None or not (is_listed or is_short):
        return source, match
    lines = list(islice(source.lines(), _MOST_LINES))
    remarks = [line.strip() for line in lines if is_comment(line)]
    document = _from_json("".join(lines)) or _from_yaml(lines) if is_listed and len(lines) < _MOST_LINES else None
    tables = dict(_walk(document, "", remarks))
    chosen = {name: rows for name, rows in tables.items() if match is None or match in name} or tables
    if len(chosen) > 1:
        raise InputError(f"the file holds several lists: {words.listed(list(chosen))}. Choose one with `match`")
    filled = [line for line in lines if line.strip() and not is_comment(line)]
    if not chosen and len(filled) == 1 and re.match(r'\s*\{\s*"', filled[0]):
        raise InputError("this is not valid JSON with lists of one length that hold only numbers")
    if chosen:
        ((name, rows),) = chosen.items()
        remarks, match = [*remarks, name], None if match and match in name else match
    else:
        plain = [text for _, text in content(enumerate(lines)) if not is_comment(text)] if is_short else []
        if not (laid := _laid_in_rows(plain) if len(plain) <= _MOST_LAID_ROWS else None):
            return source, match
        rows, remarks = laid, [*remarks, *(text for text in plain if not any(row in text for row in laid[0]))]
    text = [*(f"# {remark}\n" for remark in remarks), *("\t".join(row) + "\n" for row in rows)]
    return FileContent(lambda: iter(text)), match
