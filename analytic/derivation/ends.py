"""What the two ends of a variance say of its spectrum: its asymptotes, or that there is none."""

from typing import NamedTuple

import sympy as sp

from ..ends.leading import end_slope, leading_law
from ..notebook import equations
from ..notes import Code, Note
from ..pairs.families.powerlaws import spectrum_of
from ..pickling import pickled_by_name
from ..variables import signed
from .stated import StatedVariance

ONLY_A_RANGE = "If the formula holds only for some τ, give those as `tau_range`."


@pickled_by_name
class Asymptotes(NamedTuple):
    """The leading terms of the PSD. Either is None where none is known."""

    low_frequency: sp.Expr | None
    high_frequency: sp.Expr | None

    def _repr_markdown_(self) -> str:
        return equations((r"S_y(f \to 0)", r"S_y(f \to \infty)"), self)


def _asymptote(stated: StatedVariance, end: int) -> sp.Expr | None:
    law, (low, high) = leading_law(stated.noise_variance, end), stated.kernel.mu_range
    if law is None or stated.tau_range or (law.slope.is_number and not low < law.slope < high):
        return None
    return law.level * spectrum_of(law.slope, 0, stated.kernel)


def asymptotes_of(stated: StatedVariance) -> Asymptotes:
    """The PSD as f → 0 and as f → ∞, from the power laws that σ² tends to as τ → ∞ and τ → 0."""
    return Asymptotes(_asymptote(stated, end=1), _asymptote(stated, end=-1))


def proved_slope(stated: StatedVariance, end: int) -> sp.Expr | None:
    """The μ that the noise ends with as τ → ∞ (`end` = 1) or τ → 0 (`end` = −1), whatever its parameters."""
    return end_slope(signed(stated.noise_variance), end)


def denial(stated: StatedVariance, where: str, slope: float) -> Note:
    """The note for a slope that is out of range at the taus `where`."""
    low, high = stated.kernel.mu_range
    shown = f"{slope:.3g}".replace("-inf", "−∞").replace("inf", "∞")
    remedy = "" if stated.tau_range else f" {ONLY_A_RANGE}"
    return Note(
        f"No spectrum can have this deviation: {where} its slope is μ = {shown}, "
        f"and that of any {stated.kernel.name} lies from {low} to {high}.{remedy}",
        Code.IMPOSSIBLE,
    )


def proved_denial(stated: StatedVariance) -> Note | None:
    """Why no spectrum can have this deviation, if its leading terms at either end prove that."""
    low, high = stated.kernel.mu_range
    for end in () if stated.tau_range else (1, -1):
        slope = proved_slope(stated, end)
        if slope is not None and not low <= slope <= high:
            return denial(stated, f"as τ → {'∞' if end > 0 else '0'}", float(slope))
    return None
