"""The table of families. Both transforms apply them in this order."""

from . import exponentials, phase_noise, powerlaws, shaped

# An edge, a pole or a line also makes power laws in τ, so those families must take their terms first.
FAMILIES = (
    shaped.FILTER,
    shaped.ROLL_OFF,
    shaped.MATERN,
    shaped.DELAY,
    shaped.EDGE,
    exponentials.RATIONAL,
    exponentials.SINUSOID,
    phase_noise.FAMILY,
    powerlaws.FAMILY,
    powerlaws.WITH_LOGARITHMS,
)

PARTIAL = shaped.FILTER, shaped.DELAY
"""Those whose inverse comes in parts of either sign, which may read better as one product."""
