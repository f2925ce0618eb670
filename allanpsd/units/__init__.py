"""All that the package knows of units: their spellings, those derived from a deviation's, and conversions.

A unit is text. The empty one is that of fractional frequency.
"""

from .compound import (
    checked,
    in_ascii,
    labelled,
    of_density,
    of_deviation,
    of_parameter,
    of_series,
    per_second,
    quantity_in,
    root,
    times_seconds,
    under_density,
)
from .factors import factor_between, of_integral, required_factor
from .spellings import (
    ANY,
    DATES,
    FREQUENCY,
    RATIO,
    TIME,
    TURNS,
    Sizes,
    as_fraction,
    capital_g,
    may_be_gauss,
    pattern,
    ratio,
    required,
    size,
)
