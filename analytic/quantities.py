"""The other ways to state a spectrum, each as a factor on S_y."""

from typing import NamedTuple

import sympy as sp

from .algebra import bounded
from .errors import InputError, choice
from .symbols import f

carrier = sp.Symbol("nu_0", positive=True)


class Quantity(NamedTuple):
    """S_y times `factor`, given as it is ("power"), as its "root" or in "decibels"."""

    symbol: str
    unit: str
    factor: sp.Expr
    scale: str = "power"


QUANTITIES = {
    "sy": Quantity("S_y", "1/Hz", sp.S.One),
    "asd": Quantity("ASD", "1/√Hz", sp.S.One, "root"),
    "sx": Quantity("S_x", "s²/Hz", (2 * sp.pi * f) ** -2),
    "sphi": Quantity("S_φ", "rad²/Hz", (carrier / f) ** 2),
    "dbrad": Quantity("S_φ", "dBrad²/Hz", (carrier / f) ** 2, "decibels"),
    "dbc": Quantity("L(f)", "dBc/Hz", (carrier / f) ** 2 / 2, "decibels"),
}


def quantity_of(name: str, has_carrier: bool) -> Quantity:
    """A quantity by name, refused if it needs a carrier and there is none."""
    quantity = QUANTITIES[choice(name, "quantity", QUANTITIES)]
    if quantity.factor.has(carrier) and not has_carrier:
        raise InputError(f"{quantity.symbol} needs the carrier frequency in Hz: give `carrier`")
    return quantity


def density_of(expr: sp.Expr, name: str, nominal: sp.Expr | None) -> sp.Expr:
    """S_y from a formula for another quantity, at the carrier frequency `nominal`."""
    quantity = quantity_of(name, nominal is not None)
    return _linear(expr, quantity.scale) / quantity.factor.xreplace({carrier: nominal})


def _linear(expr: sp.Expr, scale: str) -> sp.Expr:
    if scale == "power":
        return expr
    if isinstance(expr, sp.Piecewise):
        return sp.Piecewise(*((_linear(value, scale), condition) for value, condition in expr.args))
    if scale == "root":
        return bounded.power(expr, sp.Integer(2))
    # Term by term, so that −30 log10(f) becomes a power law.
    factors = []
    for term in sp.Add.make_args(expr / 10):
        if term.has(f):
            factors.append(bounded.apply(sp.exp, term * sp.log(10)))
        else:
            factors.append(bounded.power(sp.Integer(10), term))
    return sp.Mul(*factors)


def expressed(psd: sp.Expr, name: str, nominal: sp.Expr | None, frequency: sp.Symbol = f) -> sp.Expr:
    """A formula for S_y as another quantity. The factor goes into each term and each case."""
    quantity = quantity_of(name, nominal is not None)
    factor = quantity.factor.xreplace({carrier: nominal, f: frequency})

    def times_factor(term: sp.Expr) -> sp.Expr:
        if type(term) is sp.Piecewise:
            return sp.Piecewise(*((times_factor(value), when) for value, when in term.args))
        return sp.Add(*map(times_factor, term.args)) if term.is_Add else factor * term

    power = times_factor(psd)
    if quantity.scale == "power":
        return power
    if power.has(sp.DiracDelta):
        raise InputError(f"a spectral line has no density in {quantity.unit}; give `quantity` as sy, sx or sphi")
    return sp.sqrt(power) if quantity.scale == "root" else 10 * sp.log(power) / sp.log(10)
