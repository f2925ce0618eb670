"""Numbers, lists and tables set for a person, as text and as HTML."""

import html
from collections.abc import Iterable, Sequence

from analytic.encoding import spelled_for

Rows = Sequence[Sequence[str]]
Report = list[str | Rows]
"""Lines and tables, in the order of reading."""


def percent(fraction: float) -> str:
    value = 100 * fraction
    if value < 0.001:
        return "< 0.001 %"
    if value < 1:
        return f"{value:.2g} %"
    return f"{value:.1f} %" if value < 100 else f"{value:.0f} %"


def text_table(rows: Rows) -> str:
    """Aligned columns; the first row is the header."""
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    return "\n".join("  " + "  ".join(map(str.ljust, row, widths)).rstrip() for row in rows)


def escaped(text: str) -> str:
    """For HTML or Markdown. A notebook would typeset what stands between two dollar signs."""
    return html.escape(text).replace("$", "<span>&#36;</span>")


def html_paragraphs(lines: Iterable[str]) -> str:
    return "".join(f"<p>{escaped(line)}</p>" for line in lines)


def html_table(rows: Rows) -> str:
    def line(row: Sequence[str], tag: str) -> str:
        return "<tr>" + "".join(f"<{tag}>{escaped(cell)}</{tag}>" for cell in row) + "</tr>"

    return "<table>" + line(rows[0], "th") + "".join(line(row, "td") for row in rows[1:]) + "</table>"


def as_text(report: Report) -> str:
    return "\n".join(block if isinstance(block, str) else text_table(block) for block in report)


def as_html(report: Report) -> str:
    return "".join(html_paragraphs([block]) if isinstance(block, str) else html_table(block) for block in report)


class Reported:
    """A result that shows its `report`: as text in a terminal, and as HTML in a notebook."""

    def report(self) -> Report:
        """The lines and tables that describe the result."""
        raise NotImplementedError

    def __repr__(self) -> str:
        return spelled_for(as_text(self.report()))

    def _repr_html_(self) -> str | None:
        return as_html(self.report())


def shortened(rows: Rows, most: int = 40) -> Rows:
    """A long table with its middle left out."""
    if len(rows) <= most + 2:
        return rows
    return [*rows[: most // 2 + 1], ["…"] * len(rows[0]), *rows[-most // 2 :]]


def listed(items: Sequence[str], most: int = 8) -> str:
    """The first few items, and how many more there are."""
    text = ", ".join(items[:most])
    return text if len(items) <= most else f"{text}, and {len(items) - most} more"
