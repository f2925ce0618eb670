"""``allanpsd limits``."""

import argparse
from collections.abc import Callable, Iterable

import sympy as sp

from analytic import check_limits, typeset
from analytic.expressions.text import to_text
from analytic.paper.kernels import KERNELS, Kernel
from analytic.paper.kinds import kernel_of
from analytic.paper.landmarks import Minimum, Pole, minimum, poles
from analytic.paper.mellin import factors
from analytic.paper.quadrature import TOLERANCE, LimitCheck

from ... import files
from ...display import words
from ...display.latex import latex
from .. import options


def register(commands: options.Commands) -> None:
    options.add_command(commands, "limits", run, "write the values as CSV").add_shared("--kind", "--latex")


def _point(check: LimitCheck) -> dict[str, object]:
    return {
        "alpha": int(check.point.alpha),
        "mu": int(check.point.mu),
        "quantity": check.quantity,
        "exact": to_text(sp.expand_func(check.exact)),
        "value": float(check.exact),
        "from_below": check.from_below,
        "from_above": check.from_above,
        "quadrature": check.quadrature,
        "difference": check.difference,
        "agrees": check.agrees,
    }


def _row(check: LimitCheck, show: Callable[[sp.Expr], str]) -> list[str]:
    place = [str(check.point.alpha), str(check.point.mu), check.quantity.replace("_inf", "∞")]
    numbers = [f"{value:.12f}" for value in (float(check.exact), check.from_below, check.from_above)]
    verdict = f"{check.difference:.0e}" if check.agrees else f"{check.difference:.0e} MISMATCH"
    return [*place, *numbers, verdict, show(sp.expand_func(check.exact))]


def _in_latex(kernel: Kernel, rows: list[list[str]]) -> list[str]:
    """The equations and the table, for a document with amsmath."""
    names, (low, high) = {"I∞": r"I^\infty", "Z": "Z"}, kernel.alpha_range
    heading = [r"$\alpha$", r"$\mu$", *rows[0][2:]]
    body = [
        [f"${a}$", f"${mu}$", f"${names[name]}$", *numbers, f"${exact}$"] for a, mu, name, *numbers, exact in rows[1:]
    ]
    return [
        rf"\[ K(z) = {latex(kernel.expr)}, \quad {low} < \alpha < {high} \]",
        rf"\[ I^\infty(\alpha) = J^\infty(\mu) = {latex(factors(kernel).J)}, \quad \mu = -\alpha - 1 \]",
        r"\[ Z(\mu) = \exp\left(-d \ln J^\infty/d\mu\right) \]",
        r"\begin{tabular}{rrllllll}",
        *(" & ".join(row) + r" \\" for row in (heading, *body)),
        r"\end{tabular}",
    ]


def _landmarks(ends: tuple[Pole, ...], lowest: Minimum, as_latex: bool) -> list[str]:
    J, mu = (r"$J^\infty$", r"$\mu$") if as_latex else ("J∞", "μ")

    def show(number: sp.Expr) -> str:
        return f"${latex(number)}$" if as_latex else typeset.plain(number)

    first, second = (f"at {mu} = {show(sp.Integer(pole.mu))} with residue {show(pole.residue)}" for pole in ends)
    return [
        f"{J} has a pole {first}, and one {second}.",
        f"Its minimum is {lowest.J:.6g}, at {mu} = {show(sp.Float(round(lowest.mu, 5)))}.",
    ]


def run(arguments: argparse.Namespace) -> options.Result:
    """Print the paper's I∞ and Z at each special point, and check them.

    The report gives the limits from both sides, and their difference from a
    numerical integration. It ends with the two poles of J∞, their residues, and
    the minimum between them. If a value fails its check, the exit status is 1.

    examples:
      allanpsd limits --kind hdev
      allanpsd limits --kind "sample(2, 2)"
    """
    kind = arguments.kind or "adev"
    kernel, checks = kernel_of(kind), check_limits(kind)
    show = latex if arguments.latex else typeset.plain
    points = [_point(check) for check in checks]
    rows = [["α", "μ", "", "value", "from below", "from above", "quadrature off by", "exact"]]
    rows += [_row(check, show) for check in checks]
    ends, lowest = poles(kernel), minimum(kernel)
    agree = all(c.agrees for c in checks) and all(pole.agrees for pole in ends) and lowest.agrees
    lines = [
        f"{kernel.name}: K(z) = {show(kernel.expr)}, for {kernel.alpha_range[0]} < α < {kernel.alpha_range[1]}",
        f"I∞(α) = J∞(μ) = {show(factors(kernel).J)}, with μ = −α − 1",
        "Z(μ) = exp(−d ln J∞/dμ)",
        words.text_table(rows),
        *_landmarks(ends, lowest, arguments.latex),
        f"All agree to {TOLERANCE:g}." if agree else f"A value fails its check, at a tolerance of {TOLERANCE:g}.",
    ]
    if arguments.latex:
        lines[:4] = _in_latex(kernel, rows)
    if kernel is KERNELS["hdev"]:
        lines.insert(
            -1, "The preprint's Table I and equation (A2) are six times larger than the integral that it defines."
        )
    if arguments.output:
        with files.replacing(arguments.output) as stream:
            table: list[Iterable[object]] = [list(points[0]), *(point.values() for point in points)]
            stream.write("".join(",".join(map(str, row)) + "\n" for row in table).encode())
    data = {"kind": kind, "points": points, "agree": agree, "minimum": {"mu": lowest.mu, "value": lowest.J}}
    data["poles"] = [{"mu": pole.mu, "residue": to_text(pole.residue)} for pole in ends]
    return options.Result([*lines], data, int(not agree))
