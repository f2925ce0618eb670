"""``allanpsd limits``."""

import argparse
from typing import Any

from analytic import check_limits
from analytic.expressions.formula import to_text
from analytic.paper.kernels import kernel_of
from analytic.paper.mellin import factors
from analytic.paper.quadrature import TOLERANCE

from .. import files
from ..reports import typeset
from . import options


def register(commands: Any) -> None:
    summary = "print I∞ and Z at each special point, checked against their limits and against quadrature"
    options.add_command(commands, "limits", run, summary, "write the values as CSV", "--kind --latex")


def run(arguments: argparse.Namespace) -> options.Result:
    kind = arguments.kind or "adev"
    kernel, checks = kernel_of(kind), check_limits(kind)
    show = typeset.latex if arguments.latex else typeset.plain
    points = [
        {
            "alpha": int(c.point.alpha),
            "mu": int(c.point.mu),
            "quantity": c.quantity,
            "exact": to_text(c.exact),
        }
        | {"value": float(c.exact), "from_below": c.from_below, "from_above": c.from_above}
        | {"quadrature": c.quadrature, "difference": c.difference, "agrees": c.agrees}
        for c in checks
    ]
    rows = [["α", "μ", "", "value", "from below", "from above", "quadrature off by", "exact"]]
    for c in checks:
        numbers = [f"{value:.12f}" for value in (float(c.exact), c.from_below, c.from_above)]
        verdict = f"{c.difference:.0e}" + " MISMATCH" * (not c.agrees)
        rows.append(
            [
                str(c.point.alpha),
                str(c.point.mu),
                c.quantity.replace("_inf", "∞"),
                *numbers,
                verdict,
                show(c.exact),
            ]
        )
    agree = all(c.agrees for c in checks)
    lines = [
        f"{kernel.name}: K(z) = {show(kernel.expr)}, for {kernel.alpha_range[0]} < α < {kernel.alpha_range[1]}",
        f"I∞(α) = J∞(μ) = {show(factors(kernel).J)}, with μ = −α − 1",
        "Z(μ) = exp(−d ln J∞/dμ)",
        typeset.text_table(rows),
        f"All agree to {TOLERANCE:g}." if agree else f"A value fails its check, at a tolerance of {TOLERANCE:g}.",
    ]
    if arguments.output:
        with files.replacing(arguments.output) as stream:
            table: list[Any] = [list(points[0]), *(point.values() for point in points)]
            stream.write("".join(",".join(map(str, row)) + "\n" for row in table).encode())
    return options.Result("\n".join(lines), {"kind": kind, "points": points, "agree": agree}, int(not agree))
