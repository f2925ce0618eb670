"""The README as a package index shows it. All other settings are in pyproject.toml."""

import re
from pathlib import Path

from setuptools import setup

ADDRESS = ""
"""The public address of the repository's files, ending in a slash. An index cannot follow a relative link."""


def for_an_index(link: re.Match[str]) -> str:
    mark, text, path = link.groups()
    if ADDRESS:
        return f"{mark}[{text}]({ADDRESS}{path})"
    return f"*{text}: see `{path}` in the source distribution.*" if mark else f"{text} (`{path}`)"


readme = Path(__file__).with_name("README.md").read_text(encoding="utf-8")
setup(
    long_description=re.sub(r"(!?)\[([^\]]+)\]\(([^):]+)\)", for_an_index, readme),
    long_description_content_type="text/markdown",
)
