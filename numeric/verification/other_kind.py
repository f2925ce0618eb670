"""From one kind of variance to another, for the same noise and drift."""

from typing import NamedTuple

import sympy as sp

from analytic.algebra.bands import Band
from analytic.derivation.stated import StatedVariance
from analytic.doubts import warn
from analytic.ends.leading import end_slope
from analytic.errors import InputError
from analytic.notes import Code
from analytic.pairs.octaves import octave_sum
from analytic.pairs.unevaluated import ForwardIntegral
from analytic.paper.kernels import drift_variance, polynomial_drift_variance
from analytic.statement import StatedPSD
from analytic.statistics import Statistic

from .forward import checked_variance
from .verdict import Verdict


class OtherKind(NamedTuple):
    variance: sp.Expr
    is_from_octave_sum: bool = False


def _needed_cutoff(stated: StatedVariance, statistic: Statistic) -> sp.Expr | None:
    """The cut-off, if there is phase noise that the given kernel takes without one, and the other does not."""
    slope = end_slope(stated.explicit_parts.summed, -1) if stated.f_high is not None else None
    return stated.f_high if slope is not None and slope <= statistic.kernel.mu_range[0] else None


def other_kind(stated: StatedVariance, verdict: Verdict, statistic: Statistic, asymptotic: bool) -> OtherKind:
    """The variance of this statistic: from the closed form of the PSD, or else from the octave sum."""
    if statistic.kernel == stated.kernel and asymptotic:
        return OtherKind(stated.kernel_variance * statistic.factor)
    drift = stated.drift**2 * drift_variance(statistic.kernel) * statistic.factor
    if statistic.kernel.low_power == stated.kernel.low_power:
        drift += stated.polynomial_drift**2 * polynomial_drift_variance(statistic.kernel) * statistic.factor
    elif stated.polynomial_drift != 0 and statistic.kernel.low_power < stated.kernel.low_power:
        warn(f"The {statistic.name} leaves out the formula's drift, for which it depends on the time.", Code.IGNORED)
    if verdict.exact is not None:
        psd = StatedPSD(verdict.exact, _needed_cutoff(stated, statistic))
        return OtherKind(checked_variance(psd, statistic, asymptotic).expr + drift)
    if stated.tau_range:
        raise InputError(
            "this formula holds only in its `tau_range`; take the deviation of its spectrum, from to_spectrum"
        )
    if verdict.denials:
        raise InputError(verdict.denials[0])
    by_rule, summed, _ = stated.explicit_parts
    variance = drift + (checked_variance(StatedPSD(by_rule), statistic, asymptotic).expr if by_rule != 0 else 0)
    if summed != 0:
        density = octave_sum(stated.kernel).of(summed)
        band = Band(density, high=_needed_cutoff(stated, statistic) or sp.oo)
        variance += ForwardIntegral.of(band, statistic.kernel) * statistic.factor
    return OtherKind(variance, is_from_octave_sum=True)
