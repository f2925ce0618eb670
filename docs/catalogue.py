"""Print the catalogue of exact pairs from the table of families: ``make docs``."""

import sys

import allanpsd as ap
from allanpsd.display.latex import latex
from analytic.expressions.formula import read
from analytic.pairs.families import exponentials, phase_noise, powerlaws
from analytic.pairs.families.catalogue import FAMILIES
from analytic.pairs.families.family import Family
from analytic.paper.kernels import KERNELS
from analytic.symbols import f

INTRODUCTION = """# Catalogue of exact pairs

Each entry is a one-sided spectrum S_y and its variance in closed form. It is marked with the directions that work:

- **Both ways:** `forward` gives the variance, and `derive` recognises that variance and gives the spectrum back.
- **Forward only:** `forward` gives the variance, but `derive` does not recognise it, and approximates the spectrum.

`forward` takes any sum of these spectra. `derive` takes any sum of the variances that work both ways, in any
equivalent form. The entries show ADEV, and the simpler ones also show HDEV, MDEV and PDEV.
`forward` gives any [kind](kinds.md).

A term R²τ²/2 in the square of ADEV, MDEV or PDEV is a linear drift of rate R. It has no spectrum, so `derive`
reports it separately.

`make docs` writes this page from the code."""

SIMPLEST = (powerlaws.FAMILY, phase_noise.FAMILY, exponentials.RATIONAL, exponentials.SINUSOID)


def entry(example: str, family: Family) -> list[str]:
    density, cut, _ = example.partition("*step(f_H - f)")
    direction = "Forward only" if example in family.one_way else "Both ways"
    lines = [
        f"**{direction}:** $S_y = {latex(read(density, f), False)}${' below $f_H$' if cut else ''}, typed `{example}`"
    ]
    is_simple = family in SIMPLEST[:2] or (family in SIMPLEST and example == family.examples[0])
    for kind in KERNELS if is_simple else ["adev"]:
        variance, *names = ap.show(ap.forward(density, kind, "f_H" if cut else None)).latex_lines()
        lines += [rf"$$\sigma^2_\mathrm{{{kind.upper()}}} = {variance}$$", *(f"$${name}$$" for name in names)]
    return lines


def page() -> str:
    parts = [INTRODUCTION]
    for family in dict.fromkeys((*SIMPLEST, *FAMILIES[::-1])):
        parts += [f"## {family.name}", family.condition]
        for example in (*family.examples, *family.one_way):
            parts += entry(example, family)
    return "\n\n".join(parts) + "\n"


if __name__ == "__main__":
    sys.stdout.buffer.write(page().encode())
