"""Forward integrals in mpmath, from kernels typed out here. Nothing is shared with the package."""

from itertools import pairwise
from pathlib import Path

import mpmath as mp
import numpy as np
import sympy as sp
from scipy.special import spherical_jn

ROOT = Path(__file__).parents[2]
KINDS = ("adev", "hdev", "mdev", "pdev")
MU_RANGE = {"adev": (-2, 2), "hdev": (-2, 4), "mdev": (-4, 2), "pdev": (-4, 2)}

# Further kinds, each as its range of μ, the power of z that it falls with, and the periodic factor.
OTHER_KINDS = {
    "mhdev": ((-4, 4), 4, lambda z, sin: 4 * sin(z) ** 8 / 3),
    "triangle": ((-4, 2), 4, lambda z, sin: 16 * sin(z / 2) ** 4 * sin(z) ** 2),
    "difference(1)": ((-2, 0), 2, lambda z, sin: sin(z) ** 2 / 2),
    "difference(4)": ((-2, 6), 2, lambda z, sin: 8 * sin(z) ** 8 / 5),
    "sample(2, 1.5)": ((-2, 2), 2, lambda z, sin: sin(z) ** 2 * sin(1.5 * z) ** 2),
    "sample(3, 2, 2)": (
        (-2, 2),
        2,
        lambda z, sin: 4 * sin(z / 2) ** 2 * (1 - sin(z) ** 2) * (2 * sin(2 * z) ** 2 + sin(4 * z) ** 2) / 3,
    ),
    "sin(z)^4*sin(z/2)^2/z^4": ((-4, 2), 4, lambda z, sin: sin(z) ** 4 * sin(z / 2) ** 2),
}
MARKOV = "q^2*T^2/tau*(1 - T/(2*tau)*(3 - 4*exp(-tau/T) + exp(-2*tau/T)))"
GYRO = "3*Q^2/tau^2 + N^2/tau + 2*ln(2)/pi*B^2 + K^2*tau/3 + R^2*tau^2/2"


def kernel(kind, z):
    if kind in OTHER_KINDS:
        return OTHER_KINDS[kind][2](z, mp.sin) / z ** OTHER_KINDS[kind][1]
    if kind == "pdev":
        with mp.extradps(30):
            return z**2 if z < 1e-10 else 9 * (2 * mp.sin(z) ** 2 - z * mp.sin(2 * z)) ** 2 / (4 * z**6)
    s = mp.sin(z)
    return {"adev": s**4 / z**2, "hdev": 4 * s**6 / (3 * z**2), "mdev": s**6 / z**4}[kind]


def kernel_on_arrays(kind, z):
    """K for z up to 1."""
    if kind in OTHER_KINDS:
        return OTHER_KINDS[kind][2](z, np.sin) / z ** OTHER_KINDS[kind][1]
    s = np.sin(z)
    if kind == "pdev":  # sin z − z cos z cancels, and is z² j₁(z)
        return 9 * (s * spherical_jn(1, z) / z) ** 2
    return {"adev": s**4 / z**2, "hdev": 4 * s**6 / (3 * z**2), "mdev": s**6 / z**4}[kind]


def harmonics(kind):
    """K = Re Σ factor(z) exp(ikz), as (k, factor)."""
    if kind in OTHER_KINDS:  # from the FFT of one period
        _, power, periodic = OTHER_KINDS[kind]
        weights = np.fft.rfft(periodic(2 * np.pi * np.arange(64) / 64, np.sin)).real / 32
        weights[0] /= 2
        return [
            (k, lambda z, weight=weight: weight / z**power) for k, weight in enumerate(weights) if abs(weight) > 1e-12
        ]
    if kind == "pdev":
        factors = [lambda z: 3 + z**2, lambda z: 4j * z - 4, lambda z: 1 - z**2 - 2j * z]
        return [(2 * n, lambda z, factor=factor: 9 * factor(z) / (8 * z**6)) for n, factor in enumerate(factors)]
    weights, scale, power = {
        "adev": ((3, -4, 1), 8, 2),
        "hdev": ((10, -15, 6, -1), 24, 2),
        "mdev": ((10, -15, 6, -1), 32, 4),
    }[kind]
    return [(2 * n, lambda z, weight=weight: weight / (scale * z**power)) for n, weight in enumerate(weights)]


def _mean_and_waves(kind, z):
    """K = mean + Re waves."""
    mean, *waves = (factor(z) * mp.expj(k * z) if k else factor(z) for k, factor in harmonics(kind))
    return mean, sum(waves)


def _in_logs(function, low, high):
    marks = (-4000, -400, -40, -10, -3, 0, 3, 10, 40, 400, 4000)
    low, high = max(mp.log(low), marks[0]) if low else marks[0], min(mp.log(high), marks[-1])
    return mp.quad(lambda u: function(mp.exp(u)) * mp.exp(u), [low, *(m for m in marks if low < m < high), high])


def integral(g, kind, low=0, high=mp.inf, turn=6):
    """∫ g K dz. Beyond z = `turn`, g must be analytic, and the waves are taken up vertical lines."""

    def ray(x):
        return mp.quad(lambda y: 1j * g(x + 1j * y) * _mean_and_waves(kind, x + 1j * y)[1], [0, 2, 25]).real

    with mp.workdps(18):
        total = _in_logs(lambda z: g(z) * kernel(kind, z), low, min(high, 1)) if low < 1 else 0
        if max(low, 1) < min(high, turn):
            for edges in pairwise(mp.linspace(max(low, 1), min(high, turn), int(turn / 3) + 2)):
                total += mp.quad(lambda z: g(z) * kernel(kind, z), edges)
        if high > turn:
            start = mp.mpf(max(low, turn))
            total += _in_logs(lambda z: g(z) * _mean_and_waves(kind, z)[0].real, start, high)
            total += ray(start) - (ray(mp.mpf(high)) if high < mp.inf else 0)
        return total


def variance(density, tau, kind, low=0, high=mp.inf, analytic_above=0):
    """σ² of a density between two frequencies."""
    scale = mp.pi * tau
    turn = 6 + scale * analytic_above
    return float(2 / scale * integral(lambda z: density(z / scale), kind, low * scale, high * scale, turn))


def formula_variance(expr, tau, kind):
    """σ² of a SymPy formula in one symbol, which may be a line, or end at one step."""
    (f,) = expr.free_symbols or {sp.Dummy()}
    for delta in expr.atoms(sp.DiracDelta):
        (frequency,) = sp.solve(delta.args[0])
        return float(2 * expr.subs(delta, 1) * kernel(kind, mp.pi * tau * float(frequency)))
    edges = [float(sp.solve(step.args[0])[0]) for step in expr.atoms(sp.Heaviside)]
    density = sp.lambdify(f, expr.replace(sp.Heaviside, lambda *_: 1), "mpmath")
    return variance(density, tau, kind, high=min(edges, default=mp.inf), analytic_above=3)


def piecewise_variance(h, alpha, nodes, tau, kind, f_high=mp.inf):
    edges = [0, *nodes, f_high]
    return sum(
        level * variance(lambda f, a=slope: f**a, tau, kind, low, high)
        for level, slope, (low, high) in zip(h, alpha, pairwise(edges), strict=True)
    )


def cramer_rao(N, B, K, samples):
    """The least standard errors of N, B and K from a record of unit step, by Whittle's Fisher information."""
    from scipy.special import zeta

    f = np.arange(1, samples // 2) / samples

    def sampled(alpha):
        """The spectrum of the means over each step of S_y = f^alpha, with all its images."""
        return np.sin(np.pi * f) ** 2 / np.pi**2 * (zeta(2 - alpha, f) + zeta(2 - alpha, 1 - f))

    terms = np.array([2 * N**2 * sampled(0), B**2 / np.pi * sampled(-1), K**2 / (2 * np.pi**2) * sampled(-2)])
    slopes = 2 * terms / terms.sum(axis=0) / np.array([[N], [B], [K]])
    return np.sqrt(np.linalg.inv(slopes @ slopes.T).diagonal())
