"""The named noise models, term by term."""

from functools import cache
from typing import NamedTuple

import sympy as sp

from ..algebra.bands import Band
from ..isolation import isolated
from ..pairs.forward import transformed
from ..paper.kernels import Kernel, drift_variance
from ..symbols import F_HIGH, f


class NoiseTerm(NamedTuple):
    """S_y = factor · parameter^power · f^alpha; or, if `alpha` is None, a drift whose rate is the parameter."""

    name: str
    meaning: str
    alpha: int | None
    factor: sp.Expr = sp.S.One
    power: int = 2
    is_usual: bool = True
    """A term that is not gives way to one that is, where either would fit."""
    own_seconds: float | None = None
    """See `seconds`. It is given for a term that is no power law."""

    @property
    def symbol(self) -> sp.Symbol:
        return sp.Symbol(self.name, positive=True)

    @property
    def seconds(self) -> float:
        """The power of seconds in the parameter's unit, beside the deviation's unit to the term's `power`."""
        if self.own_seconds is not None:
            return self.own_seconds
        return -1 if self.alpha is None else (1 + self.alpha - int(self.factor.has(F_HIGH))) / self.power


_T = sp.Symbol("T", positive=True)
_WHITE = NoiseTerm("N", "white noise", 0, sp.Integer(2))
_WALK = NoiseTerm("K", "rate random walk", -2, 1 / (2 * sp.pi**2))
MARKOV = NoiseTerm("sigma", "Gauss–Markov bias", 0, 4 * _T / (1 + (2 * sp.pi * f * _T) ** 2), own_seconds=0)
CORRELATION_TIME = NoiseTerm(_T.name, "its correlation time", 0, sp.S.Zero, power=0, own_seconds=1)
SENSOR_MODELS = "imu", "markov"

MODELS = {
    "clock": (
        NoiseTerm("h2", "white phase noise", 2, power=1),
        NoiseTerm("h1", "flicker phase noise", 1, power=1, is_usual=False),
        NoiseTerm("h0", "white frequency noise", 0, power=1),
        NoiseTerm("hm1", "flicker frequency noise", -1, power=1),
        NoiseTerm("hm2", "random-walk frequency noise", -2, power=1),
        NoiseTerm("drift", "linear frequency drift", None, is_usual=False),
    ),
    # IEEE 952 gives two-sided spectra, which are half of these.
    "imu": (
        NoiseTerm("Q", "quantisation noise", 2, 4 * sp.pi**2 / F_HIGH, is_usual=False),
        _WHITE,
        NoiseTerm("B", "bias instability", -1, 1 / sp.pi),
        _WALK,
        NoiseTerm("R", "rate ramp", None, is_usual=False),
    ),
    "markov": (_WHITE, MARKOV, CORRELATION_TIME, _WALK),
}
DRIFTING_MODELS = tuple(name for name, terms in MODELS.items() if terms[-1].alpha is None)


def density_of_term(term: NoiseTerm) -> sp.Expr:
    """The term's S_y, with phase noise cut off at f_H."""
    if term.alpha is None:
        return sp.S.Zero
    return Band(term.factor * term.symbol**term.power * f**term.alpha, high=F_HIGH if term.alpha > 0 else sp.oo).expr()


@cache
@isolated
def variance_of_term(term: NoiseTerm, kernel: Kernel) -> sp.Expr:
    """The term's variance, with phase noise in the form that holds for τ ≫ 1/(2π f_H)."""
    if term.alpha is None:
        return term.symbol**2 * drift_variance(kernel)
    return transformed(density_of_term(term), kernel, asymptotic=True).variance if term.power else sp.S.Zero
