"""The deviation of a record, with its error bars."""

import numpy as np

from analytic.doubts import warn
from analytic.errors import InputError
from analytic.notes import Code

from .. import checks
from ..bridge.mellin import J_inf
from ..checks import Array
from .differences import ESTIMATORS, Estimator
from .freedom import freedom_of_rows, noise_types, smoothed_freedom
from .gaps import bridged, longest_unbroken

MIN_SAMPLES = 8
_MOST_ADDED = 0.1  # of a variance, by bridging gaps


def phase_of(frequency: Array, tau0: float) -> Array:
    """The phase of a frequency record, without the mean frequency, which would only cost digits."""
    return np.concatenate([[0], np.nancumsum(frequency - np.nanmean(frequency))]) * tau0


def octaves(samples: int, span: int) -> Array:
    """Averaging factors 1, 2, 4, … while the record holds at least two whole differences."""
    return 2.0 ** np.arange(max(2, int(np.log2((samples - 1) / (span + 1))) + 1))


def _squares(estimator: Estimator, phase: Array, breaks: Array, m: int, overlapping: bool) -> tuple[float, int]:
    """The sum of the squared terms that no gap spoils, and their number."""
    if estimator.is_plain and not overlapping and not breaks.size:
        differences = estimator.terms(phase[::m], breaks, 1)
    else:
        differences = estimator.terms(phase, breaks, m)[:: 1 if overlapping else m]
    differences = differences[~np.isnan(differences)] if np.isnan(differences.sum()) else differences
    return float(differences @ differences), differences.size


def measure(
    phase: Array, breaks: Array, tau0: float, factors: Array | None, kind: str, overlapping: bool, bridge: bool = False
) -> tuple[Array, Array, Array]:
    """τ, the deviation and its one-sigma error, at these whole multiples of `tau0` or by octave."""
    estimator = ESTIMATORS[kind]
    whole = octaves(phase.size, estimator.span) if factors is None else factors
    tau, longest = whole * tau0, (phase.size - 1) // estimator.span
    checks.refuse_first(whole > longest, tau, "tau", f"at most {longest * tau0:g} s for this record")
    squares: Array = np.empty(tau.size)
    terms, unbridged = np.empty(tau.size, dtype=int), []
    for row, m in enumerate(whole.astype(int)):
        filled, left, steps = bridged(phase, breaks, m) if bridge and breaks.size else (phase, breaks, 0.0)
        squares[row], terms[row] = _squares(estimator, filled, left, m, overlapping)
        # The steps that bridging leaves are white frequency noise, whose τ²σ² is 4 J∞(−1)/π times m steps.
        if steps and terms[row] * 4 / np.pi * J_inf(-1, kind) * m * steps > _MOST_ADDED * squares[row]:
            squares[row], terms[row] = _squares(estimator, phase, breaks, m, overlapping)
            unbridged.append(tau[row])
    if unbridged:
        warn(
            f"Bridging would add over {100 * _MOST_ADDED:g} % to the variance from τ = {unbridged[0]:g} to "
            f"{unbridged[-1]:g} s, as it does under phase noise or a tone. There the gaps are skipped instead.",
            Code.IGNORED,
        )
    if factors is None and terms.any():
        tau, whole, squares, terms = tau[terms > 0], whole[terms > 0], squares[terms > 0], terms[terms > 0]
    checks.refuse_first(terms == 0, tau, "tau", "short enough for a difference to fit between the gaps")
    deviation = np.sqrt(squares / terms) / tau
    if not deviation.all():
        raise InputError(f"the record holds no noise: its deviation is zero at τ = {tau[deviation == 0][0]:g} s")
    types = noise_types(longest_unbroken(phase, breaks), whole, deviation, estimator.order)
    if estimator.is_plain:
        freedom = freedom_of_rows(types, whole, terms, estimator.order, overlapping)
    else:
        freedom = np.array([smoothed_freedom(*row, kind, overlapping) for row in zip(types, whole, terms, strict=True)])
    return tau, deviation, deviation / np.sqrt(2 * freedom)
