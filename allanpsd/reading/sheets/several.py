"""A file that holds several tables: the one that is headed as a command needs it, or else a question."""

import re
from collections.abc import Collection, Mapping
from itertools import groupby, islice
from typing import NamedTuple, TypeAlias

from analytic.errors import InputError
from analytic.notes import Code, Note
from analytic.statistic_names import name_in

from ...display import words
from . import cells
from .choice import block_of
from .data_lines import NumberedLine, content, is_comment
from .headings import Heading
from .layout import detect
from .sheet import HEAD_LINES, FileContent

Wanted: TypeAlias = Collection[str]
"""Some of "table", "spectrum" and "record"."""
_RULE = re.compile(r"\s*\|?(\s*:?-+:?\s*\|)+[\s:-]*$")  # under the header of a table in Markdown


def content_of(names: list[str], title: str) -> str:
    """What the names of its columns, or else its title, say that a table holds. Empty if they do not."""
    for roles in ({Heading.of(0, name).role for name in names}, {Heading.of(0, title).role}):
        if "density" in roles:
            return "spectrum"
        if roles & {"deviation", "tau"}:
            return "table"
        if "phase" in roles or ("time" in roles and len(roles) > 1 and not name_in(title)):
            return "record"
    return ""


def choose(contents: Mapping[str, str], wanted: Wanted, option: str) -> tuple[str, tuple[Note, ...]]:
    """The name of the one table whose content is wanted. `option` has a place for a name."""
    if len(contents) == 1:
        return next(iter(contents)), ()
    fitting = [name for name, held in contents.items() if held in wanted]
    if len(fitting) != 1:
        options = words.listed([option.format(name) for name in fitting or contents], 12)
        raise InputError(f"the file holds several tables. Choose one: {options}")
    others = words.listed([name for name in contents if name != fitting[0]])
    return fitting[0], (Note(f"Of several tables, that at {fitting[0]} is read, and not {others}.", Code.READ_AS),)


def _is_row(line: NumberedLine) -> bool:
    """Whether it has a number between delimiters, or starts with numbers between blanks."""
    text = line[1]
    has_number = any(cells.is_number(part.strip(' "')) for part in re.split(r"[|;,\t]", text))
    first_words = text.split()[:2]
    starts_with_numbers = bool(first_words) and all(map(cells.is_number, first_words))
    return not is_comment(text) and (has_number or starts_with_numbers)


class _Block(NamedTuple):
    names: list[str]
    title: str
    first_line: int
    last_line: int


def _block_of(rows: list[NumberedLine], above: list[NumberedLine]) -> _Block:
    """A line above the rows counts as their title only if their names do not say what they hold."""
    try:
        names = [heading.text for heading in detect([*above, *rows]).headings]
    except InputError:
        names = []
    titles = [] if content_of(names, "") else [text for _, text in above if content_of([], text)]
    return _Block(names, titles[-1] if titles else "", rows[0][0], rows[-1][0])


def _headed_blocks(lines: list[NumberedLine]) -> list[_Block]:
    """Rows with no new heading go on with the block before them."""
    blocks: list[_Block] = []
    above: list[NumberedLine] = []
    for is_row, group in groupby(lines, _is_row):
        run = list(group)
        if not is_row or len(run) < 2:
            above = [*above, *run]
            continue
        block = _block_of(run, above[-2:])
        is_repeated = blocks and (blocks[-1].names, blocks[-1].title) == (block.names, block.title)
        if (any(block.names[1:]) or block.title) and not is_repeated:
            blocks.append(block)
        elif blocks:
            blocks[-1] = blocks[-1]._replace(last_line=block.last_line)
        above = []
    return blocks


def wanted_block(source: FileContent, wanted: Wanted) -> FileContent:
    """Of a short text with several tables, the one that is wanted. Any other file stays whole."""
    lines = list(islice(source.lines(), HEAD_LINES))
    blocks = _headed_blocks(list(content(enumerate(lines, 1)))) if len(lines) < HEAD_LINES else []
    contents = {f"{first}:{last}": content_of(names, title) for names, title, first, last in blocks}
    is_page = sum(bool(_RULE.match(line)) for line in lines) > 1
    if (len(blocks) < 2 and not is_page) or not set(contents.values()) & set(wanted):
        return source
    chosen, notes = choose(contents, wanted, "`lines='{}'`")
    return block_of(source, chosen)._replace(notes=notes)
