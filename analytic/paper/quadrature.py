"""The special points checked by routes that share nothing with their derivation but the kernel."""

import math
from dataclasses import dataclass, field
from functools import cache, lru_cache

import mpmath as mp
import sympy as sp

from ..algebra.precise import Precise
from ..isolation import isolated
from ..notebook import Rows, as_mathematics
from ..pickling import pickled_by_name
from ..symbols import mu, z
from .closed_forms import SpecialPoint, special_points
from .kernels import Kernel
from .kinds import kernel_of
from .mellin import factors

TOLERANCE = 1e-15
_DIGITS = 20
_STEP = sp.Rational(1, 10**25)


@cache
def _harmonics(kernel: Kernel) -> list[tuple[mp.mpc, int, mp.mpf]]:
    return [(mp.mpc(*c.evalf(3 * _DIGITS).as_real_imag()), p, mp.mpf(k.p) / k.q) for c, p, k in kernel.harmonics]


@lru_cache(maxsize=10_000)  # each moment comes back to the same nodes
def _waves(kernel: Kernel, x: mp.mpc) -> mp.mpc:
    return mp.fsum(c * x**p * mp.expj(k * x) for c, p, k in _harmonics(kernel) if k and k * x.imag < 6 * _DIGITS)


def moment(kernel: Kernel, alpha: int, logs: int) -> Precise:
    """∫₀^∞ K(z) z^α lnᵏz dz: directly up to a small z₀, then each harmonic up the line z₀ + iy, where it decays."""
    start = mp.mpf(4) / kernel.highest_k
    K = sp.lambdify(z, kernel.expr, "mpmath")

    def head(x: Precise) -> Precise:
        with mp.extradps(3 * _DIGITS):  # a kernel may cancel near zero
            return K(x) * x**alpha * mp.log(x) ** logs

    def steady(u: Precise) -> Precise:
        return sum(c.real * mp.exp(u * (alpha + p + 1)) for c, p, k in _harmonics(kernel) if not k) * u**logs

    def oscillating(y: Precise) -> Precise:
        x = mp.mpc(start, y)
        return (1j * _waves(kernel, x) * x**alpha * mp.log(x) ** logs).real

    last = 80 / float(kernel.lowest_k)
    heights = [0, *(2 * start * 20**n for n in range(math.ceil(math.log(last / (2 * start), 20)))), last]
    with mp.extradps(kernel.low_power + 3):  # the harmonics cancel at z₀
        total = mp.quad(head, [0, start]) + mp.quad(steady, [mp.log(start), 8, 80]) + mp.quad(oscillating, heights)
    return +total  # rounded to the caller's digits


@pickled_by_name
@dataclass(frozen=True)
class LimitCheck:
    """I∞ or Z at one special point: its exact value beside three numerical ones."""

    point: SpecialPoint
    quantity: str
    exact: sp.Expr
    from_below: float
    from_above: float
    quadrature: float
    difference: float = field(compare=False, repr=False)  # where the check agrees, this is a rounding error
    """The relative difference of the quadrature from the exact value."""
    agrees: bool

    def _cells(self) -> dict[str, str]:
        cells = {"α": str(self.point.alpha), "quantity": self.quantity.replace("_inf", "∞")}
        cells["exact"] = as_mathematics(sp.expand_func(self.exact))
        numbers = {"from below": self.from_below, "from above": self.from_above, "quadrature": self.quadrature}
        return cells | {name: f"{x:.12f}" for name, x in numbers.items()} | {"agrees": "yes" if self.agrees else "NO"}


@isolated
def check_limits(kind: str = "adev") -> tuple[LimitCheck, ...]:
    """Compare each exact I∞ and Z with its limits from either side in α, and with mpmath quadrature.

    Parameters
    ----------
    kind
        The variance: "adev", or any other kind in the manual except "tdev".

    Returns
    -------
    tuple of LimitCheck
        One of I∞ and one of Z at each special point.

    Raises
    ------
    InputError
        If the kind is not known.

    Examples
    --------
    >>> all(check.agrees for check in check_limits())
    True
    """
    kernel = kernel_of(kind)
    checks = []
    for point in special_points(kind):
        with mp.workdps(_DIGITS):
            integral = moment(kernel, int(point.alpha), 0)
            node_factor = mp.exp(moment(kernel, int(point.alpha), 1) / integral)
            cases = (
                ("I_inf", point.I_inf, factors(kernel).J, integral),
                ("Z", point.Z, factors(kernel).Z, node_factor),
            )
            for name, exact, generic, quadrature in cases:
                sides = [generic.xreplace({mu: (point.mu + s).evalf(100)}).evalf(100) for s in (_STEP, -_STEP)]
                found = [*(mp.mpf(side) for side in sides), quadrature]
                gaps = [float(abs(value / mp.mpf(exact.evalf(30)) - 1)) for value in found]
                below, above, integrated = map(float, found)
                checks.append(LimitCheck(point, name, exact, below, above, integrated, gaps[2], max(gaps) < TOLERANCE))
    return Rows(checks)
