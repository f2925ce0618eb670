"""Tuples that show as mathematics in a notebook."""

from collections.abc import Iterable, Sequence
from typing import Any, TypeVar

import sympy as sp

_Row = TypeVar("_Row")


def as_mathematics(expr: sp.Expr) -> str:
    return f"${sp.latex(expr, ln_notation=True)}$"


def equations(labels: Iterable[str], exprs: Iterable[sp.Expr | None]) -> str:
    """In Markdown, with one line for each. None stands for what is not known."""
    return "\n\n".join(
        f"${label}$ is not known." if expr is None else f"${as_mathematics(expr).replace('$', f'${label} = ', 1)}$"
        for label, expr in zip(labels, exprs, strict=True)
    )


class Rows(tuple[_Row, ...]):
    """Shown as a table. Each row has `_cells`, which gives its texts by heading. It is pickled as a plain tuple."""

    __slots__ = ()

    def __reduce__(self) -> tuple[Any, ...]:
        return tuple, (tuple(self),)

    def _repr_markdown_(self) -> str | None:
        if not self:
            return None
        cells = [row._cells() for row in self]  # type: ignore[attr-defined]  # noqa: SLF001
        lines: list[Sequence[str]] = [list(cells[0]), ["---"] * len(cells[0]), *(list(row.values()) for row in cells)]
        return "\n".join(f"| {' | '.join(line)} |" for line in lines)
