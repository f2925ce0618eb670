"""Write the closed forms into the manual, between its marks for generated text: ``make docs``."""

import re
from pathlib import Path

import sympy as sp

from analytic import I_inf, alpha, mu, special_points
from analytic.paper.kernels import KERNELS
from analytic.paper.mellin import factors

PAGE = Path(__file__).resolve().parent / "paper.md"
KINDS = ("adev", "hdev")


def latex(expr: sp.Expr) -> str:
    return sp.latex(expr, ln_notation=True).replace(r"\operatorname{polygamma}{\left(0,", r"\psi{\left(")


def equations(left: str, of_kind: dict[str, sp.Expr], variable: sp.Symbol) -> str:
    lines = []
    for kind, expr in of_kind.items():
        low, high = KERNELS[kind].alpha_range if variable == alpha else KERNELS[kind].mu_range
        name = rf"{left}_\mathrm{{{kind.upper()}}}({latex(variable)})"
        lines.append(rf"$${name} = {latex(expr)}, \quad {low} < {latex(variable)} < {high}$$")
    return "\n\n".join(lines)


def table(rows: list[list[str]]) -> str:
    header, *others = (f"| {' | '.join(row)} |" for row in rows)
    return "\n".join([header, "|---" * len(rows[0]) + "|", *others])


def general_form(piecewise: sp.Piecewise) -> sp.Expr:
    """The closed form in a public function of a symbol, without its special cases."""
    return piecewise.args[-2].expr


def points_table() -> str:
    adev, hdev = ({point.alpha: point.I_inf for point in special_points(kind)} for kind in KINDS)
    rows = [[r"$\alpha$", r"$\mu$", r"$I^\infty$ of ADEV", r"$I^\infty$ of HDEV"]]
    for slope, value in hdev.items():
        allan = f"${latex(adev[slope])}$" if slope in adev else "diverges"
        rows.append([f"${slope}$", f"${-slope - 1}$", allan, f"${latex(value)}$"])
    return table(rows)


def blocks() -> dict[str, str]:
    J = {kind: factors(KERNELS[kind]).J for kind in KINDS}
    return {
        "I_inf": equations(r"I^\infty", {kind: general_form(I_inf(alpha, kind)) for kind in KINDS}, alpha),
        "J_inf": equations(r"J^\infty", J, mu),
        "Z": equations(r"\ln Z", {kind: factors(KERNELS[kind]).log_Z for kind in KINDS}, mu),
        "special points": points_table(),
    }


def filled(page: Path) -> str:
    texts = blocks()
    return re.sub(
        r"(<!-- generated: (.*?) -->\n).*?(<!-- end -->)",
        lambda mark: f"{mark[1]}\n{texts[mark[2]]}\n\n{mark[3]}",
        page.read_text(encoding="utf-8"),
        flags=re.DOTALL,
    )


if __name__ == "__main__":
    PAGE.write_text(filled(PAGE), encoding="utf-8")
