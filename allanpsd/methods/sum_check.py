"""How far the octave sum of a formula can be trusted."""

from functools import lru_cache

from analytic.doubts import held_warnings
from analytic.errors import InputError
from analytic.notes import Code, Note

from ..inversion import Inversion
from ..spectra.round_trip import RoundTrip
from .registry import spectrum_of_formula
from .sampled import SampledFormula


@lru_cache(maxsize=8)  # a report asks for the doubts, and then for the round trip
def round_trip_of_sum(inversion: Inversion) -> RoundTrip | str:
    """For a formula with no parameter: the round trip of its octave sum, or why that is no spectrum."""
    with held_warnings():
        try:
            trip = spectrum_of_formula(SampledFormula(inversion, None), "explicit").round_trip
        except InputError as error:
            return str(error)
    assert trip is not None
    return trip


def doubts_of_sum(inversion: Inversion) -> tuple[Note, ...]:
    """The reasons to doubt the octave sum, including a failed check of its values."""
    if inversion.stated.explicit_parts.lacks_cutoff:
        remark = "The phase noise needs a cut-off, for which the symbol f_H stands. Give it as `f_high`."
        return (Note(remark, Code.NEEDS_CUTOFF),)
    if not inversion.stated.parameters and isinstance(failure := round_trip_of_sum(inversion), str):
        return (Note(f"With these values {failure}.", Code.APPROXIMATE),)
    return ()
