"""The forward integral left unevaluated, in a form that still gives a number."""

from collections.abc import Callable
from itertools import pairwise
from typing import Any

import mpmath as mp
import sympy as sp

from .bands import landmarks
from .errors import InputError
from .kernels import Kernel
from .symbols import z

_DIGITS = 12
_DECADES = 24
_MAX_SPLITS = 3000
_FADE = 6  # in z; the oscillation that a smooth spectrum leaks through the fade is exp(−_FADE²)

Function = Callable[[Any], Any]


def _adaptive(function: Function, edges: list[Any]) -> Any:
    """Gauss–Legendre on each interval, halved until its error estimate is negligible in the sum."""

    def piece(a: Any, b: Any) -> tuple[Any, Any, Any, Any]:
        coarse, fine = (
            (b - a) / 2 * mp.fsum(w * function((a + b + (b - a) * x) / 2) for x, w in rule) for rule in rules
        )
        return abs(fine - coarse), fine, a, b

    rules = [mp.calculus.quadrature.GaussLegendre(mp.mp).calc_nodes(degree, mp.mp.prec) for degree in (3, 4)]
    pieces = [piece(a, b) for a, b in pairwise(edges)]
    for _ in range(_MAX_SPLITS):
        worst = max(pieces)
        if worst[0] <= 10.0**-_DIGITS * sum(abs(p[1]) for p in pieces):
            return sum(p[1] for p in pieces)
        pieces.remove(worst)
        a, b = worst[2:]
        pieces += [piece(a, (a + b) / 2), piece((a + b) / 2, b)]
    raise InputError("the forward integral does not settle; evaluate it with FormulaPSD(...).deviation")


def _power_tail(function: Function, edge: Any, outward: float) -> Any:
    """The integral from `edge` out to zero or infinity, continuing the power law there."""
    value, further = function(edge) * edge, function(edge * outward) * edge * outward
    if further == 0:
        return 0
    decay = mp.log(abs(value / further)) / abs(mp.log(outward))
    if decay < 1e-6:
        raise InputError("the forward integral diverges")
    return value / decay


def _integrate(density: Function, K: Function, mean: Function, low: Any, high: Any, sharp: list[Any]) -> Any:
    """∫ density · K dz. The kernel fades into its mean, except near zero, the ends and the `sharp` places."""
    places = [0, *(place for place in (low, high, *sharp) if 0 < place < mp.inf)]

    def integrand(z: Any) -> Any:
        faded = mp.fprod(mp.erfc(12 - abs(z - p) / _FADE) / 2 for p in places if abs(z - p) < 24 * _FADE)
        with mp.extradps(-4 * min(0, int(mp.log10(z)))):  # a kernel may cancel near zero
            return density(z) * (mean(z) if faded == 1 else K(z) + faded * (mean(z) - K(z)) * (faded > 1e-25))

    start, end = (
        low or min(high, 1) * mp.mpf(10) ** -_DECADES,
        min(high, max(low, 1) * mp.mpf(10) ** _DECADES),
    )
    edges = {start, end, *(mp.mpf(4) ** n for n in range(-4 * _DECADES, 4 * _DECADES))}
    edges |= {place + _FADE * n for place in places for n in range(-24, 25)}
    total = _adaptive(integrand, sorted(edge for edge in edges if start <= edge <= end))
    total += _power_tail(integrand, start, 0.5) if low == 0 else 0
    return total + (_power_tail(integrand, end, 2) if high == mp.inf else 0)


class KernelAt(sp.Function):
    """K(z), kept whole inside an integral. Its arguments are z, and the kernel and its mean as Lambdas."""

    def doit(self, **hints: Any) -> sp.Expr:
        return self.args[1](self.args[0])

    def _eval_evalf(self, prec: int) -> sp.Expr:
        return self.doit()._eval_evalf(prec)

    def _sympystr(self, printer: Any) -> str:
        return f"({printer._print(self.doit())})"

    _latex = _pythoncode = _mpmathcode = _numpycode = _sympystr

    @classmethod
    def of(cls, argument: sp.Expr, kernel: Kernel) -> sp.Expr:
        mean = sp.Add(*(c * z**p for c, p, k in kernel.harmonics if not k))
        return cls(argument, sp.Lambda(z, kernel.expr), sp.Lambda(z, mean))


class ForwardIntegral(sp.Integral):
    """∫ S_y K df with no closed form. Once τ and the parameters have values, ``evalf`` gives ten digits.

    Plain quadrature fails on the slowly decaying oscillation, so this integral brings its own.
    """

    def _eval_evalf(self, prec: int) -> sp.Expr | None:
        if self.free_symbols:
            return None
        x, low, high = self.limits[0]
        (wave,) = self.function.atoms(KernelAt)
        scale = wave.args[0] / x
        density = (self.function.xreplace({wave: 1}) / scale).xreplace({x: x / scale})
        functions = [sp.lambdify(x, expr, "mpmath") for expr in (density, wave.args[1](x), wave.args[2](x))]
        with mp.workdps(_DIGITS + 8):
            ends = [mp.mpf((scale * end).evalf(20)) if end.is_finite else mp.inf for end in (low, high)]
            value = _integrate(functions[0], functions[1], functions[2], ends[0], ends[1], landmarks(density, x))
        return sp.Float(value, min(15, mp.libmp.prec_to_dps(prec)))
