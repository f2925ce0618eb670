"""From the text of a `kind` to its kernel: a name, one of two families, or a formula in z."""

import math
import re
from functools import lru_cache

import sympy as sp

from ..errors import InputError, excerpt
from ..expressions.parser import parse
from ..isolation import isolated
from ..notes import Code
from ..symbols import z
from .kernels import KERNELS, MAX_HARMONICS, MAX_ORDER, Kernel, difference, kernel_with

FORMS = 'adev, hdev, mdev, pdev, mhdev, triangle, "difference(n)", "sample(N, r, M)", or a kernel as a formula in z'
_NAMED = {"mhdev": ("MHDEV", "4/3*sin(z)^8/z^4"), "triangle": ("triangle deviation", "16*sin(z/2)^4*sin(z)^2/z^4")}
_OF_TIME = {"tdev": "mdev", "htdev": "mhdev"}
_POINTS_PER_PERIOD, _MOST_POINTS = 24, 4000  # in the search for a negative value


def _n_sample(N: int, r: sp.Expr, M: int) -> sp.Expr:
    """K = N/(2(N − 1)) · sinc²(z/M) · D_M(rz/M)² · (1 − D_N(rz)²), with D_n(x) = sin nx / (n sin x).

    The N averages over τ start every rτ, and each is the mean of M readings. As a sum of squares, which cannot cancel,
    1 − D_n(x)² is 4/n² Σ (n − j) sin²(jx).
    """

    def complement(n: int, x: sp.Expr) -> sp.Expr:
        return sp.Add(*(sp.Rational(4 * (n - j), n**2) * sp.sin(j * x) ** 2 for j in range(1, n)))

    sinc = sp.sin(z / M) / (z / M)
    return sp.Rational(N, 2 * (N - 1)) * sinc**2 * (1 - complement(M, r * z / M)) * complement(N, r * z)


def _whole(number: sp.Expr, name: str, low: int, high: int) -> int:
    if not (number.is_Integer and low <= number <= high):
        raise InputError(f"{name} must be a whole number from {low} to {high}, not {excerpt(number)}")
    return int(number)


def _of_family(family: str, texts: list[str]) -> sp.Expr:
    first, *others = (parse(text, z) for text in texts)
    if len(others) > (2 if family == "sample" else 0):
        raise InputError("write difference(n), or sample(N), sample(N, r) or sample(N, r, M)")
    if family == "difference":
        return difference(_whole(first, "n in difference(n)", 1, MAX_ORDER))
    r, M = *others, *[sp.S.One] * (2 - len(others))
    if not ((r.is_Rational and r >= 1) or (r.is_Symbol and r.name not in ("z", "tau", "f"))):
        raise InputError(f"r in sample(N, r) is T/τ, which must be 1 or more, or a name; it is {excerpt(r)}")
    if first.is_Integer and M.is_Integer and first * M > MAX_HARMONICS:
        raise InputError(f"the kernel has more harmonics than the limit of {MAX_HARMONICS}", Code.TOO_LARGE)
    return _n_sample(
        _whole(first, "N in sample(N)", 2, MAX_HARMONICS), r, _whole(M, "M in sample(N, r, M)", 1, MAX_HARMONICS)
    )


def _negative_place(kernel: Kernel) -> float | None:
    """A z at which K is negative: near zero, in the first periods of its harmonics, or in as many far out."""
    if kernel.laurent(kernel.low_power) < 0:
        return 0.0
    terms = [(complex(c), p, float(k)) for c, p, k in kernel.harmonics]
    period = 2 * math.pi / float(sp.gcd([h.k for h in kernel.harmonics]))
    step = 2 * math.pi / (_POINTS_PER_PERIOD * kernel.highest_k)
    near = [n * step for n in range(1, min(round(2 * period / step), _MOST_POINTS) + 1)]
    for x in (*near, *(x + 1000 * period for x in near)):
        values = [(c * complex(math.cos(k * x), math.sin(k * x))).real * x**p for c, p, k in terms]
        if sum(values) < -1e-10 * sum(abs(c) * x**p for c, p, _ in terms):
            return x
    return None


@lru_cache(maxsize=64)
@isolated
def _read(kind: str) -> Kernel:
    if family := re.fullmatch(r"\s*(sample|difference)\s*\((.*)\)\s*", kind):
        arguments = [text.strip() for text in family[2].split(",")]
        kernel = kernel_with(_of_family(family[1], arguments), f"{family[1]}({', '.join(arguments)})")
    elif kind in _NAMED:
        kernel = kernel_with(parse(_NAMED[kind][1], z), _NAMED[kind][0])
    elif re.search(r"(?<![a-z])z\b", kind):
        kernel = kernel_with(parse(kind, z), f"K = {excerpt(kind.strip(), 60)}")
        if kernel.parameters:
            raise InputError(f"a kernel is a formula in z alone, but this one holds {kernel.parameters[0]}")
        if not kernel.expr.is_nonnegative and (place := _negative_place(kernel)) is not None:
            raise InputError(
                f"the kernel {kernel.name} is negative near z = {place:.3g}, and a squared response cannot be"
            )
    else:
        raise InputError(f"unknown kind '{excerpt(kind)}'; choose from {FORMS}")
    return kernel


def kernel_of(kind: str, symbolic: bool = False) -> Kernel:
    """The kernel of a `kind`. Only if `symbolic` may its dead time be a name."""
    if not isinstance(kind, str):
        raise InputError(f"unknown kind '{excerpt(kind)}'; choose from {FORMS}")
    if kind in _OF_TIME:
        raise InputError(
            f"{kind.upper()} has no kernel of its own, as it is {_OF_TIME[kind].upper()} times a multiple of τ; "
            f"give `kind='{_OF_TIME[kind]}'`"
        )
    kernel = KERNELS.get(kind) or _read(kind)
    if kernel.parameters and not symbolic:
        raise InputError(
            f"give {kernel.parameters[0]} in {kernel.name} a number. A name serves only in analytic.I_inf, J_inf and "
            "Z, and in forward of power laws"
        )
    return kernel
