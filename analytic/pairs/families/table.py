"""The table of families. Both transforms apply them in this order."""

from . import logarithms, phase_noise, powerlaws, rational, sinusoids

# A pole or a line also makes power laws in τ, so those families must take their terms first.
FAMILIES = (
    rational.FAMILY,
    sinusoids.FAMILY,
    phase_noise.FAMILY,
    powerlaws.FAMILY,
    logarithms.FAMILY,
)
