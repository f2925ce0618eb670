"""JSON, YAML and Octave's text as lists and mappings, with each scalar as the text that was written."""

import json
import re
from collections import Counter
from collections.abc import Iterator
from itertools import chain, dropwhile, islice
from typing import Any

from analytic.errors import InputError, excerpt
from analytic.notes import Code

from ..sheets.sheet import FileContent

_MOST_LINES = 50_000
_MOST_EXPANDED = 1_000_000  # values of a YAML file, with its aliases written out
_LOOKED_AT, _MOSTLY = 60, 0.9
_KEY = r"""(?:"[^"]*"|'[^']*'|[^\W\d][^:\[\]]*):"""
_HAS_A_LIST = re.compile(rf"\s*([\[{{]|-\s+\S|{_KEY}\s*(&\w+ )?[\[{{])|\s+[\"']?[\d.]+[\"']?:\s")
_STRUCTURED = re.compile(rf"\s*(?:-\s|#|[\[{{]?\s*{_KEY}|[\[\]{{}}, ]*$|[-+.\deE]+,$|[\[{{]$)")
_HAS_A_KEY, _HAS_A_ROW = re.compile(rf"[\s{{-]*{_KEY}"), re.compile(rf"[\s\[{{-]*(?:\.?\d|{_KEY}\s*[-.\d].*,$)|\s*- ")
_STARTS_AS_JSON = re.compile(r'\s*[\[{][\s\[{]*["\d.-]')
_WHOLE_LIST = re.compile(rf"\s*({_KEY})\s*(&\w+ )?\[")
# What people write, though it is no YAML: OpenCV's first line or a title, and a text that lacks its quotes.
_NO_KEY = re.compile(r"^(?=%YAML:|[^\W\d][^:\n]*$)", re.MULTILINE)
_UNQUOTED = re.compile(r"^( *\w[\w ]*: +)([%@]|\w[^#,\n]*: )(.*)", re.MULTILINE)
_OCTAVE_VARIABLE = re.compile(r"^[#%] name: (\w+)\n[#%] type: (.*)\n((?:.*\n)*?)(?=[#%] name: |\Z)", re.MULTILINE)


def _mapping(pairs: list[tuple[Any, Any]]) -> dict[str, Any]:
    if repeated := [key for key, count in Counter(str(key) for key, _ in pairs).items() if count > 1]:
        raise InputError(f"the key '{excerpt(repeated[0])}' is repeated. Rename or delete one of them")
    return {str(key): value for key, value in pairs}


def _yaml(lines: list[str]) -> Any:
    """From the nodes, since YAML 1.1 takes 1e-12 for text and 010 for 8."""
    import yaml

    left = _MOST_EXPANDED

    def plain(node: Any) -> Any:
        nonlocal left
        if (left := left - 1) < 0:
            raise InputError(
                f"the aliases expand past the limit of {_MOST_EXPANDED:,} values. Write the table without them",
                Code.TOO_LARGE,
            )
        if isinstance(node, yaml.MappingNode):
            own = _mapping([(plain(key), plain(value)) for key, value in node.value])
            return {**own.pop("<<"), **own} if isinstance(own.get("<<"), dict) else own
        return [plain(item) for item in node.value] if isinstance(node, yaml.SequenceNode) else node.value

    text = _NO_KEY.sub("# ", "".join(lines).expandtabs(2).replace("\u00a0", " ").replace(":[", ": ["))
    text = _UNQUOTED.sub(lambda match: match[1] + json.dumps(match[2] + match[3]), text)
    try:
        documents = [plain(node) for node in yaml.compose_all(text, yaml.BaseLoader)]
    except yaml.YAMLError as error:
        raise ValueError(" ".join(str(error).replace('in "<unicode string>",', "at").split())) from None
    return documents[0] if len(documents) == 1 else documents


def _octave(text: str) -> dict[str, Any]:
    variables: list[tuple[str, Any]] = []
    for name, kind, body in _OCTAVE_VARIABLE.findall(text + "\n"):
        rows = [line.split() for line in body.splitlines() if line.strip() and line[0] not in "#%"]
        is_matrix = len(rows) > 1 and len(rows[0]) > 1
        variables.append(
            (name, rows if is_matrix else list(chain(*rows)) if "matrix" in kind else " ".join(chain(*rows)))
        )
    return _mapping(variables)


def _needs_a_parser(head: list[str], lines: Iterator[str]) -> bool:
    """Whether it is JSON or YAML that is more than rows under a header, which can also be read line by line."""
    filled = [line.strip() for line in head if line.strip()]
    is_line_by_line = len(filled) > 1 and all(line[0] == "{" and line[-1] == "}" for line in filled)
    if is_line_by_line or sum(bool(_STRUCTURED.match(line)) for line in filled) < _MOSTLY * len(filled):
        return False
    under_first_row = islice(dropwhile(lambda line: not _HAS_A_ROW.match(line), lines), 1, None)
    has_several_lists = len({match[1] for match in map(_WHOLE_LIST.match, head) if match}) > 1
    return (
        has_several_lists
        or filled[0].startswith("{")
        or any(":" in line and _HAS_A_KEY.match(line) for line in under_first_row)
    )


def parsed(source: FileContent) -> Any:
    """The content, or None for a file of another form."""
    head = list(islice(source.lines(), _LOOKED_AT))
    if _OCTAVE_VARIABLE.search("".join(head)) and sum(line[1:8] == " name: " for line in source.lines()) > 1:
        return _octave("".join(source.lines()))
    if not any(map(_HAS_A_LIST.match, head)):
        return None
    lines = [
        "\n" if line.lstrip().startswith(("```", "//")) else line for line in islice(source.lines(), _MOST_LINES + 1)
    ]
    is_json = bool(_STARTS_AS_JSON.match("".join(lines[:_LOOKED_AT])))
    try:
        if len(lines) > _MOST_LINES:
            raise InputError(
                f"JSON and YAML have a limit of {_MOST_LINES:,} lines. Export the data as CSV", Code.TOO_LARGE
            )
        if is_json:
            return json.loads(
                "".join(lines), parse_float=str, parse_int=str, parse_constant=str, object_pairs_hook=_mapping
            )
        return _yaml(lines)
    except (ValueError, RecursionError) as error:
        if not _needs_a_parser(head, source.lines()):
            return None
        if isinstance(error, InputError):
            raise
        raise InputError(
            f"this is not valid {'JSON' if is_json else 'YAML'}: {excerpt(error, 160)}. Correct that place"
        ) from None
