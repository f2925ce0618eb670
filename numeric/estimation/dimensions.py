"""The unit of each parameter of a formula, from how the variance scales with it."""

import numpy as np

from ..checks import Array
from .models import FormulaModel

_STEP = 1e-4


def dimensions(model: FormulaModel, fitted: Array) -> list[tuple[float, float] | None]:
    """The powers of the deviation's unit and of the second in each parameter's unit, or None if unsettled.

    Scaling every parameter as its unit demands must scale the variance by the square of the deviation's unit, and undo
    a scaling of τ.
    """
    parameters, tau = model.parameters, np.geomspace(0.13, 7.7, 40)
    # An exponent has no unit, but it sets that of its amplitude, so it keeps its value.
    in_exponent = [index for index, parameter in enumerate(parameters) if parameter.is_signed]
    values = 0.6 + 0.17 * np.arange(len(parameters))
    scaled = [index for index in range(len(parameters)) if index not in in_exponent]

    def log_variance(factors: Array, stretch: float = 1.0) -> Array:
        unknowns = np.array([p.unknown(value) for p, value in zip(parameters, values * factors, strict=True)])
        unknowns[in_exponent] = fitted[in_exponent]
        return np.log(np.abs(model.at(tau * stretch, unknowns)) + 1e-300)

    ones, grown = np.ones(len(parameters)), np.exp(_STEP * np.eye(len(parameters)))
    slopes = np.array([log_variance(grown[index]) - log_variance(1 / grown[index]) for index in scaled]).T / (2 * _STEP)
    mu = (log_variance(ones, np.exp(_STEP)) - log_variance(ones, np.exp(-_STEP))) / (2 * _STEP)
    result: list[tuple[float, float] | None] = [(0.0, 0.0)] * len(parameters)
    wanted = np.column_stack([np.full(tau.size, 2), -mu])
    if scaled and np.isfinite(slopes).all() and np.isfinite(mu).all():
        powers, _, rank, _ = np.linalg.lstsq(slopes, wanted, rcond=1e-7)
        is_settled = rank == len(scaled) and np.allclose(slopes @ powers, wanted, atol=1e-4)
        for index, (of_unit, of_seconds) in zip(scaled, powers.round(3), strict=True):
            result[index] = (float(of_unit), float(of_seconds)) if is_settled else None
    return result
