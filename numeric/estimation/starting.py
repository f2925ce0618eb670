"""The values from which a fit starts.

The amplitudes that the variance is linear in are solved for. Each other parameter is scanned in turn, over many
decades, from a few different guesses.
"""

from collections.abc import Callable, Mapping

import numpy as np

from analytic.errors import InputError

from ..checks import Array
from .measured import MeasuredRows
from .models import FormulaModel, NoiseModel, Parameter

_SWEEPS = 4
_SIGNED = np.linspace(-4, 4, 65)


def _linear_amplitudes(model: NoiseModel, generic: Array) -> list[int]:
    """The largest set of amplitudes, found greedily, of which the variance is a linear function."""
    linear: list[int] = []
    for index, parameter in enumerate(model.parameters):
        trials = np.tile(generic, (3, 1))
        trials[:, [*linear, index]] *= np.array([[0], [1], [2]])
        if parameter.power:
            zero, once, twice = model.variance(trials)
            if np.allclose(zero + twice, 2 * once, rtol=1e-8, atol=0):
                linear.append(index)
    return linear


def _solved(variance: Callable[[Array], Array], trials: Array, linear: list[int], data: Array) -> tuple[Array, Array]:
    """Each trial with its best linear amplitudes, and its sum of squared logarithmic misses."""
    from scipy.optimize import nnls

    trials, costs = trials.copy(), np.full(len(trials), np.inf)
    trials[:, linear] = 0
    rest = variance(trials) / data
    # Each amplitude is tried at a size that cannot be lost beside the rest.
    size = np.nan_to_num(np.abs(rest * data)).max(axis=1, keepdims=True) * 1e6 + 1
    units = [trials + size * (np.arange(trials.shape[1]) == index) for index in linear]
    columns = np.array([(variance(unit) / data - rest) / size for unit in units]).reshape(len(linear), *rest.shape)
    for row in np.flatnonzero(np.isfinite(rest).all(axis=1) & np.isfinite(columns).all(axis=(0, 2))):
        matrix, ratio = columns[:, row].T, rest[row]
        if linear:
            scale = np.abs(matrix).max(axis=0) + 1e-300
            trials[row, linear] = nnls(matrix / scale, 1 - ratio, maxiter=200)[0] / scale
            ratio = ratio + matrix @ trials[row, linear]
        if (ratio > 0).all():
            costs[row] = np.sum(np.log(ratio) ** 2)
    return trials, costs


def _candidates(parameter: Parameter, tau: Array, data: Array) -> Array:
    """Unknowns for a time or a frequency of the table's range, finely, and for any size of amplitude, coarsely."""
    if parameter.is_signed:
        return _SIGNED
    ends = np.log10([tau[0], tau[-1]])
    fine = np.arange(ends[0] - 1.5, ends[1] + 1.5, 0.125)
    sizes = np.log10([1.0, float(data.min()), float(data.max())])
    coarse = np.arange(sizes.min() - 12, sizes.max() + 12, 0.5)
    values = 10.0 ** np.clip(np.concatenate([fine, -fine, np.arange(-1, 1, 0.125), coarse]), -100, 100)
    return np.array([parameter.unknown(value) for value in values])


def starting_values(model: NoiseModel, rows: MeasuredRows, given: Mapping[str, float]) -> Array:
    """The unknowns to start from. A value that is `given` is taken as it is."""
    parameters = model.parameters
    fixed = {i: p.unknown(given[p.name]) for i, p in enumerate(parameters) if p.name in given}
    generic = np.array([p.unknown(0.6 + 0.17 * i) for i, p in enumerate(parameters)])
    linear = [index for index in _linear_amplitudes(model, generic) if index not in fixed]
    scanned = [index for index in range(len(parameters)) if index not in linear and index not in fixed]

    def variance(trials: Array) -> Array:
        if isinstance(model, FormulaModel) and scanned:
            return model.at(rows.centres, trials, quickly=True)
        return model.variance(trials) @ rows.mean.T

    times = np.geomspace(rows.tau[0], rows.tau[-1], len(scanned) + 2)[1:-1]
    guesses = [times, 1 / times, np.full(times.size, 0.5), np.full(times.size, np.sqrt(rows.variance.min()))]
    candidates = {index: _candidates(parameters[index], rows.tau, rows.variance) for index in scanned}
    best, least = generic, np.inf
    with np.errstate(all="ignore"):  # most candidates are absurd, and only need to lose
        for guess in guesses if scanned else guesses[:1]:
            start = generic.copy()
            start[list(fixed)] = list(fixed.values())
            start[scanned] = [
                0.5 if parameters[i].is_signed else parameters[i].unknown(x)
                for i, x in zip(scanned, guess, strict=True)
            ]
            start, cost = _descend(variance, start, linear, candidates, rows)
            if cost < least:
                best, least = start, cost
    if not np.isfinite(least):
        raise InputError("no values were found that make the model positive at every τ; give some as `start`")
    return best


def _descend(
    variance: Callable[[Array], Array],
    start: Array,
    linear: list[int],
    candidates: dict[int, Array],
    rows: MeasuredRows,
) -> tuple[Array, float]:
    """Move one parameter at a time to its best candidate, until none moves."""
    (start,), (cost,) = _solved(variance, start[None], linear, rows.variance)
    for _ in range(_SWEEPS if len(candidates) > 1 else 1):
        before = cost
        for index, unknowns in candidates.items():
            trials = np.tile(start, (unknowns.size, 1))
            trials[:, index] = unknowns
            trials, costs = _solved(variance, trials, linear, rows.variance)
            if costs.min() < cost:
                start, cost = trials[np.argmin(costs)], costs.min()
        if not cost < 0.99 * before:
            break
    return start, float(cost)
