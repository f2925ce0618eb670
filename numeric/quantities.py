"""The other ways to state a spectrum on arrays, and the way back to S_y."""

import numpy as np

from analytic import quantities
from analytic.statistics import Statistic
from analytic.symbols import f as F, tau as TAU

from . import checks
from .bridge.on_arrays import plain_function
from .checks import Array

_MAX_DECIBELS = 900


def _factor(f: Array, quantity: quantities.Quantity, carrier: float | None) -> Array:
    nominal = checks.time(carrier, "carrier") if carrier is not None and quantity.factor.has(quantities.carrier) else 1
    return plain_function(quantity.factor, F, quantities.carrier)(f, nominal)


def express(f: Array, density: Array, name: str, carrier: float | None) -> Array:
    """S_y as another quantity. Where it is zero, that is −∞ dB."""
    quantity = quantities.quantity_of(name, carrier is not None)
    scaled = density * _factor(f, quantity, carrier)
    if quantity.scale == "decibels":
        return 10 * np.log10(scaled, out=np.full(np.shape(scaled), -np.inf), where=scaled > 0)
    return np.sqrt(scaled) if quantity.scale == "root" else scaled


def to_density(f: Array, values: Array, name: str, carrier: float | None) -> Array:
    """S_y from another quantity."""
    quantity = quantities.quantity_of(name, carrier is not None)
    if quantity.scale == "decibels":
        need = f"within ±{_MAX_DECIBELS} {quantity.unit}"
        checks.refuse_first(np.abs(values) > _MAX_DECIBELS, values, quantity.symbol, need)
        return 10 ** (values / 10) / _factor(f, quantity, carrier)
    return checks.positive(values, quantity.symbol) ** (2 if quantity.scale == "root" else 1) / _factor(
        f, quantity, carrier
    )


def deviation_factor(tau: Array, statistic: Statistic) -> Array:
    """A deviation over that of its kernel."""
    return np.sqrt(plain_function(statistic.factor, TAU)(tau))
