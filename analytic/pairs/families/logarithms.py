"""Power laws times a power of the logarithm, which are the derivatives of a plain power law in its exponent."""

from ..family import Family
from .powerlaws import forward_laws, invert_laws

MAX_LOGS = 6
_LOGS = range(1, MAX_LOGS + 1)

FAMILY = Family(
    name="Power law times a logarithm",
    condition=f"τ^μ lnᵏτ, with μ in range and k up to {MAX_LOGS}.",
    examples=("h*ln(f)^2",),
    forward=lambda band, kernel, _: forward_laws(band, kernel, _LOGS),
    invert=lambda terms, kernel, _: invert_laws(terms, kernel, _LOGS),
)
