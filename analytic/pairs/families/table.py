"""The table of families. Both transforms apply them in this order."""

from . import band_limited, logarithms, phase_noise, powerlaws, rational, sinusoids

# An edge, a pole or a line also makes power laws in τ, so those families must take their terms first.
FAMILIES = (
    band_limited.FAMILY,
    rational.FAMILY,
    sinusoids.FAMILY,
    phase_noise.FAMILY,
    powerlaws.FAMILY,
    logarithms.FAMILY,
)
