"""The other ways to state a spectrum, and the way back to S_y."""

from typing import NamedTuple

import numpy as np

from analytic.errors import InputError, choice

from . import checks
from .checks import Array


class Quantity(NamedTuple):
    symbol: str
    unit: str

    @property
    def heading(self) -> str:
        """The name of a column, in ASCII so that any program reads it."""
        return f"{self.symbol} ({self.unit})".replace("φ", "phi").replace("²", "^2").replace("√Hz", "Hz^0.5")


QUANTITIES = {
    "sy": Quantity("S_y", "1/Hz"),
    "asd": Quantity("ASD", "1/√Hz"),
    "sx": Quantity("S_x", "s²/Hz"),
    "sphi": Quantity("S_φ", "rad²/Hz"),
    "dbc": Quantity("L(f)", "dBc/Hz"),
}


def _factor(f: Array, quantity: str, carrier: float | None) -> Array | float:
    """The quantity over S_y, before any root or logarithm."""
    if choice(quantity, "quantity", QUANTITIES) in ("sy", "asd"):
        return 1.0
    if quantity == "sx":
        return (2 * np.pi * f) ** -2
    if carrier is None:
        raise InputError(f"{QUANTITIES[quantity].symbol} needs the carrier frequency in Hz: give carrier (--carrier)")
    return (checks.time(carrier, "carrier") / f) ** 2 / (2 if quantity == "dbc" else 1)


def express(f: Array, density: Array, quantity: str, carrier: float | None) -> Array:
    """S_y as another quantity. Where it is zero, L(f) is −∞."""
    scaled = density * _factor(f, quantity, carrier)
    if quantity == "dbc":
        return 10 * np.log10(scaled, out=np.full(np.shape(scaled), -np.inf), where=scaled > 0)
    return np.sqrt(scaled) if quantity == "asd" else scaled


def to_density(f: Array, values: Array, quantity: str, carrier: float | None) -> Array:
    """S_y from another quantity."""
    factor = _factor(f, quantity, carrier)
    if quantity == "dbc":
        checks.refuse_first(np.abs(values) > 900, values, "L(f)", "within ±900 dBc/Hz")
        return 10 ** (values / 10) / factor
    return checks.positive(values, QUANTITIES[quantity].symbol) ** (2 if quantity == "asd" else 1) / factor
