"""A list of equations, shown as text in a terminal and typeset in a notebook."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import partial
from typing import Any

from analytic.steps import Step

from . import typeset
from .latex import latex


@dataclass(frozen=True, repr=False)
class Equations(Sequence[Step]):
    """A sequence of `Step`, each with a `label` and an `expr`."""

    steps: tuple[Step, ...]
    decimals: bool = False

    def __len__(self) -> int:
        return len(self.steps)

    def __getitem__(self, index: Any) -> Any:
        return self.steps[index]

    def text_lines(self) -> list[str]:
        show = partial(typeset.plain, decimals=self.decimals)
        return [
            f"{label} = {show(expr)}" if spectrum is None else f"{label}: {show(expr)}  →  {show(spectrum)}"
            for label, _, expr, spectrum in self.steps
        ]

    def latex_lines(self) -> list[str]:
        show = partial(latex, decimals=self.decimals)
        return [
            f"{label} = {show(expr)}" if spectrum is None else rf"{label}:\quad {show(expr)} \;\to\; {show(spectrum)}"
            for _, label, expr, spectrum in self.steps
        ]

    def __repr__(self) -> str:
        return "\n".join(self.text_lines())

    def _repr_markdown_(self) -> str:
        return "\n\n".join(f"$${line}$$" for line in self.latex_lines())
