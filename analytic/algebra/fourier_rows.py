"""F(a, x) = ∫₀^∞ f^a g(f) exp(ixf) df for each shape g, at x ≥ 0. A new shape is a new function here.

F is Hadamard's finite part: the powers and logarithms that diverge at either end are left out. They cancel in any sum
that converges. That is the analytic continuation in a, and at a pole the constant term of its Laurent series.

Each shape has one positive parameter b. Only an explicit i is imaginary, so that the real and the imaginary part of a
row, the cosine and the sine transform, are analytic in b and hold for a complex b too.
"""

from collections.abc import Callable
from functools import cache, partial

import sympy as sp
from sympy import I

from . import bounded

Row = Callable[[sp.Expr, sp.Expr], sp.Expr]
"""Takes a and x."""

b = sp.Dummy("b", positive=True)
HALF = sp.S.Half


def _power_of_i(quarters: sp.Expr) -> sp.Expr:
    """i^quarters."""
    return sp.cos(sp.pi * quarters / 2) + I * sp.sin(sp.pi * quarters / 2)


def _gamma_times_power(a: sp.Expr, size: sp.Expr, angle: sp.Expr, s: sp.Expr) -> sp.Expr:
    """∫₀^∞ f^a exp(−sf) df = Γ(a + 1) s^(−a−1), where s = size · exp(−i angle). That is Euler's integral for Γ.

    At a = −n − 1, Γ has a pole. The constant term there is (−s)ⁿ/n! · (Hₙ − γ − ln s), with the harmonic number Hₙ.
    """
    if not a.is_Integer:
        phase = (a + 1) * angle
        return sp.gamma(a + 1) * bounded.power(size, -a - 1) * (sp.cos(phase) + I * sp.sin(phase))
    if a >= 0:
        return sp.factorial(a) * sp.expand(s.xreplace({I: -I}) ** (a + 1)) / size ** (2 * a + 2)
    n = -a - 1
    return (-s) ** n / sp.factorial(n) * (sp.harmonic(n) - sp.EulerGamma - sp.log(size**2) / 2 + I * angle)


def power(a: sp.Expr, x: sp.Expr) -> sp.Expr:
    """g = 1: F = ∫₀^∞ f^a exp(ixf) df = Γ(a + 1) (−ix)^(−a−1).

    It is Euler's integral at s = −ix. At x = 0 a pure power has no scale, and its finite part is 0.
    """
    return sp.S.Zero if x == 0 else _gamma_times_power(a, x, sp.pi / 2, -I * x)


def exponential(a: sp.Expr, x: sp.Expr) -> sp.Expr:
    """g = exp(−bf): F = Γ(a + 1) (b − ix)^(−a−1), which is Euler's integral at s = b − ix."""
    return _gamma_times_power(a, sp.sqrt(b**2 + x**2), sp.atan(x / b), b - I * x)


def _taylor_coefficient(function: Callable[[sp.Symbol], sp.Expr], order: sp.Expr) -> sp.Expr:
    """What integration by parts leaves at f = 0."""
    f = sp.Dummy()
    if order < 0:
        return sp.S.Zero
    # SymPy would simplify a derivative of higher order, which takes far longer than the derivative.
    return function(f).diff(f, order, simplify=False).xreplace({f: sp.S.Zero}) / sp.factorial(order)


def _of_imaginary(above: sp.Expr, below: sp.Expr, y: sp.Expr) -> sp.Expr:
    """₁F₁(above; below; iy) as its even and odd terms, which are real functions."""
    even = sp.hyper([above / 2, (above + 1) / 2], [HALF, below / 2, (below + 1) / 2], -(y**2) / 4)
    odd = sp.hyper([(above + 1) / 2, above / 2 + 1], [3 * HALF, (below + 1) / 2, below / 2 + 1], -(y**2) / 4)
    return even + I * above / below * y * odd


def edge(a: sp.Expr, x: sp.Expr) -> sp.Expr:
    """g = 1 below f = b: F = ∫₀^b f^a exp(ixf) df = b^(a+1)/(a + 1) · ₁F₁(a + 1; a + 2; ibx).

    That follows from the power series of the exponential, term by term. For a whole a, integration by parts gives
    n F(n − 1) + ix F(n) = [fⁿ exp(ixf)] between the ends. It leads to a = 0, or to a = −1, which defines Ci and Si.
    """
    if x == 0:
        return sp.log(b) if a == -1 else b ** (a + 1) / (a + 1)
    if not a.is_Integer or a > bounded.MAX_EXPONENT:
        return b ** (a + 1) / (a + 1) * _of_imaginary(a + 1, a + 2, b * x)
    bounded.check_exponent(a)
    if a == -1:
        return sp.Ci(b * x) - sp.EulerGamma - sp.log(x) + I * sp.Si(b * x)
    n = a if a >= 0 else a + 1
    ends = b**n * sp.exp(I * b * x) - _taylor_coefficient(lambda f: sp.exp(I * x * f), -n)
    if a < 0:
        return (ends - I * x * edge(n, x)) / n
    return (ends - (n * edge(n - 1, x) if n else 0)) / (I * x)


def pole(a: sp.Expr, x: sp.Expr) -> sp.Expr:
    """g = 1/(f + b), with a = 0 or a fraction: F = ∫₀^∞ f^a exp(ixf)/(f + b) df.

    Since f/(f + b) = 1 − b/(f + b), F obeys dF/dx + ibF = i Γ(a + 1) (−ix)^(−a−1). A power series solves that as
    Γ(a) (−ix)^(−a) ₁F₁(1; 1 − a; −ibx). To it adds exp(−ibx) times the Beta integral F(x = 0) = −π b^a / sin πa.
    For a = 0, the change to u = f + b gives exp(−ibx) ∫ exp(ixu)/u du from b up, which defines Ci and Si.
    """
    if a == 0:
        return sp.exp(-I * b * x) * (I * (sp.pi / 2 - sp.Si(b * x)) - sp.Ci(b * x)) if x != 0 else -sp.log(b)
    residue = -sp.pi * b**a * sp.exp(-I * b * x) / sp.sin(sp.pi * a)
    return residue + power(a - 1, x) * _of_imaginary(sp.S.One, 1 - a, -b * x) if x != 0 else residue


def lorentzian(a: sp.Expr, x: sp.Expr) -> sp.Expr:
    """g = 1/(f² + b²), with a = 0, 1 or a fraction: F = ∫₀^∞ f^a exp(ixf)/(f² + b²) df.

    By partial fractions, g = [1/(f − ib) − 1/(f + ib)]/(2ib), so F is the difference of two rows `pole`, with ∓ib for
    b. For the pole below the axis the path rotates onto the imaginary axis, and gives Γ(−a, bx), or E₁ for a whole a.
    For the pole above it, the residue adds the term in exp(−bx). At x = 0, F is a Beta integral.
    """
    y = b * x
    if x == 0:
        return -sp.log(b) if a == 1 else sp.pi * b ** (a - 1) / (2 * sp.cos(sp.pi * a / 2))
    if a.is_Integer:
        below = (I * b) ** a * (-1) ** a * sp.exp(y) * sp.expint(1, y)
        above = (I * b) ** a * sp.exp(-y) * (I * sp.pi - sp.Ei(y))
    else:
        below = sp.gamma(a + 1) * b**a * _power_of_i(a) * sp.exp(y) * sp.uppergamma(-a, y)
        above = power(a - 1, x) * sp.hyper([1], [1 - a], -y)
        above -= sp.pi * b**a * _power_of_i(-a) * sp.exp(-y) / sp.sin(sp.pi * a)
    return (above - below) / (2 * I * b)


@cache
def gaussian(a: sp.Expr, x: sp.Expr) -> sp.Expr:
    """g = exp(−f²/b²): F = ∫₀^∞ f^a exp(ixf − f²/b²) df.

    Each term of the power series of exp(ixf) is a Γ function. The even terms sum to one ₁F₁, and the odd terms to
    another. At a = 0 and a = −1 those are erfi and erf, and any other whole a goes there by parts.
    """
    y = b * x / 2
    if not a.is_Integer:
        if x == 0:
            return b ** (a + 1) * sp.gamma((a + 1) / 2) / 2
        even = sp.gamma((a + 1) / 2) / 2 * sp.hyper([(a + 1) / 2], [HALF], -(y**2))
        return b ** (a + 1) * (even + I * y * sp.gamma(a / 2 + 1) * sp.hyper([a / 2 + 1], [3 * HALF], -(y**2)))
    if a == 0:
        return sp.sqrt(sp.pi) * b / 2 * sp.exp(-(y**2)) * (1 + I * sp.erfi(y))
    if a == -1:
        cosine = sp.log(b) - sp.EulerGamma / 2 - y**2 * sp.hyper([1, 1], [3 * HALF, 2], -(y**2))
        return cosine + I * sp.pi / 2 * sp.erf(y)
    # n F(n − 1) + ix F(n) − 2 F(n + 1)/b² + the term at zero = 0
    n = a - 1 if a > 0 else a + 1
    middle = I * x * gaussian(n, x) + _taylor_coefficient(lambda f: sp.exp(I * x * f - f**2 / b**2), -n)
    if a > 0:
        return b**2 * (n * gaussian(n - 1, x) + middle) / 2
    return (2 * gaussian(n + 1, x) / b**2 - middle) / n


def _matern(nu: sp.Expr, a: sp.Expr, x: sp.Expr) -> sp.Expr:
    """g = (1 + f²/b²)^(−ν): F = ∫₀^∞ f^a g(f) exp(ixf) df.

    The Mellin transform of f^a g is a Beta function, and those of the cosine and the sine are ratios of Γ functions. By
    Parseval's formula F is a contour integral of their product, which defines Meijer's G. Written as the sum of two
    ₁F₂, it would cancel as exp(bx). At x = 0, F is the Beta function itself.
    """
    p = (a + 1) / 2
    if x == 0:
        beta = sp.gamma(p) * sp.gamma(nu - p) / sp.gamma(nu)
        return SINGULAR if beta.has(sp.zoo, sp.nan) else b ** (a + 1) * beta / 2

    def transform(first: sp.Expr, last: sp.Expr) -> sp.Expr:
        if sp.gamma(p + first) is sp.zoo:
            return SINGULAR
        return sp.meijerg([[1 - p], []], [[first, nu - p], [last]], (b * x) ** 2 / 4)

    weight = sp.sqrt(sp.pi) * b ** (a + 1) / (2 * sp.gamma(nu))
    return weight * (transform(sp.S.Zero, HALF) + I * transform(HALF, sp.S.Zero))


SINGULAR = sp.Dummy("singular", real=True)
"""Stands for a part of a row whose finite part is not known."""


@cache
def matern(nu: sp.Expr) -> Row:
    """g = (1 + f²/b²)^(−ν)."""
    return partial(_matern, nu)
