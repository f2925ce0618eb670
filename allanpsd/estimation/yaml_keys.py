"""Keys written into a YAML file whose other lines stay as they are."""

import gzip
import re
from typing import NamedTuple

from analytic.errors import InputError

from .. import files

CHECK_TOPIC = "check that this is the topic in your bag"
_LARGEST = 1_000_000  # bytes
_PLAIN = re.compile(r"\s.*|#.*|%.*|-.*|\.\.\.|[^{\[]*:.*|")


class Entry(NamedTuple):
    key: str
    value: str
    comment: str
    is_default: bool = False
    """Whether a value that the file has already is kept."""


def _existing(path: files.PathLike) -> str:
    target = files.as_path(path)
    try:
        if not target.is_file():
            return ""
        with (gzip.open if target.suffix.lower() == ".gz" else open)(target, "rb") as stream:
            content = stream.read(_LARGEST + 1)
        text = content.decode()
    except (OSError, EOFError, UnicodeDecodeError) as error:
        raise InputError(f"cannot read the keys that {path} has already: {error}") from None
    if len(content) > _LARGEST or not all(_PLAIN.fullmatch(line) for line in text.removeprefix("\ufeff").splitlines()):
        raise InputError(
            f"{path} exists and is not a plain list of YAML keys, so it is left as it is; name another file"
        )
    return text


def _line(indent: str, entry: Entry, old_comment: str = "") -> str:
    """A comment of the user's stays after ours. One of ours starts with the same unit, and ends at the next #."""
    if entry.comment and old_comment.startswith(entry.comment.partition(";")[0] + ";"):
        old_comment = old_comment.partition("#")[2].strip()
    parts = [part.strip() for part in old_comment.split("#")]
    ours = entry.comment.partition(";")[0], CHECK_TOPIC
    comments = [entry.comment, *(part for part in parts if part not in ours)]
    return f"{indent}{entry.key}: {entry.value}" + "".join(f"  # {comment}" for comment in comments if comment)


def with_entries(path: files.PathLike, entries: list[Entry]) -> bytes:
    """The file's content, if it has any, with these keys set."""
    text = _existing(path)
    lines, missing, place, indent = text.splitlines(), [], None, ""
    for entry in entries:
        pattern = re.compile(rf"""(\ufeff?\s*)["']?{entry.key}["']?\s*:[^#]*(?:#(.*))?""")
        found = [(number, match) for number, line in enumerate(lines) if (match := pattern.fullmatch(line))]
        if len(found) > 1:
            raise InputError(f"{path} has the key {entry.key} {len(found)} times; name a file for one IMU")
        if not found:
            missing.append(entry)
            continue
        number, match = found[0]
        place, indent = max(place or 0, number + 1), match[1].removeprefix("\ufeff")
        if not entry.is_default:
            lines[number] = _line(match[1], entry, (match[2] or "").strip())
    if place is None:
        place = lines.index("...") if "..." in lines else len(lines)
    lines[place:place] = [_line(indent, entry) for entry in missing]
    newline = "\r\n" if "\r\n" in text else "\n"
    return "".join(line + newline for line in lines).encode()
