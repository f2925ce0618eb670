"""Print the catalogue of exact pairs from the table of families: ``make docs``."""

import sys

import allanpsd as ap
from allanpsd.reports.typeset import plain
from analytic.expressions.formula import read
from analytic.pairs.families.catalogue import FAMILIES
from analytic.paper.kernels import KERNELS
from analytic.symbols import f

INTRODUCTION = """# Catalogue of exact pairs

`make docs` writes this page from the families in `analytic/pairs/`. `derive` inverts any sum of these terms, in
any spelling, and `forward` goes the other way. S_y is one-sided.

R²τ²/2 in ADEV, MDEV or PDEV is a linear drift of rate R. It has no spectrum, so `derive` splits it off."""


def shown(example: str, kind: str) -> str:
    return "; ".join(repr(ap.show(ap.forward(example, kind))).splitlines())


def page() -> str:
    parts = [INTRODUCTION]
    for family in FAMILIES:
        rows = ["| S_y | kind | σ² |", "|---|---|---|"]
        for example in (*family.examples, *family.one_way):
            density, cut, _ = example.partition("*step(f_H - f)")
            label = (
                plain(read(density, f))
                + (" below f_H" if cut else "")
                + (" (forward only)" if example in family.one_way else "")
            )
            for index, kind in enumerate(KERNELS if example == family.examples[0] or cut else ["adev"]):
                rows.append(f"| {'' if index else label} | {kind} | {shown(example, kind)} |")
        parts += [f"## {family.name}", family.condition, "\n".join(rows)]
    return "\n\n".join(parts) + "\n"


if __name__ == "__main__":
    sys.stdout.buffer.write(page().encode())
