"""Speed, as ratios measured in one run: ``make bench``.

The baseline is one `scipy.integrate.quad` call for each segment and each tau.
"""

import math
import subprocess
import sys
import time
from collections.abc import Callable
from pathlib import Path

import numpy as np
from scipy.integrate import quad
from sympy.core.cache import clear_cache

import allanpsd as ap

TAU = np.logspace(-3, 3, 101)
SIGMA = np.sqrt(1 / TAU + 1 + TAU)
GYRO = "3*Q^2/tau^2 + N^2/tau + 2*ln(2)/pi*B^2 + K^2*tau/3 + R^2*tau^2/2"
MARKOV = "q^2*T^2/tau*(1 - T/(2*tau)*(3 - 4*exp(-tau/T) + exp(-2*tau/T)))"
LORENTZIAN = "2*q^2*T^2/(1 + (2*pi*f*T)^2)"


def best_time(work: Callable[[], object], repeats: int) -> float:
    times = []
    for _ in range(repeats):
        start = time.perf_counter()
        work()
        times.append(time.perf_counter() - start)
    return min(times)


def integral(alpha: float, low: float, high: float) -> float:
    # With full_output, quad returns its complaints about the oscillation in place of printing them.
    return quad(lambda z: np.sin(z) ** 4 * z ** (alpha - 2), low, high, full_output=True)[0]


def baseline_forward(s: ap.PiecewisePSD) -> np.ndarray:
    edges = [0, *s.nodes, math.inf]
    segments = list(zip(s.h, s.alpha, edges, edges[1:], strict=False))
    variance = [
        sum(2 * h * x ** (-alpha - 1) * integral(alpha, x * low, x * high) for h, alpha, low, high in segments)
        for x in np.pi * TAU
    ]
    return np.sqrt(variance)


def cold(*arguments: str) -> float:
    return best_time(lambda: subprocess.run([sys.executable, *arguments], check=True, capture_output=True), 5)


def report(work: str, ours: float, reference: float, target: str, faster: bool) -> None:
    ratio = f"{reference / ours:.0f} times as fast" if faster else f"{ours / reference:.3g} of the time"
    print(f"{work:22} {1e3 * ours:8.2f} ms against {1e3 * reference:8.1f} ms: {ratio:20} (target: {target})")


def ratios() -> None:
    s = ap.convert(TAU, SIGMA, method="piecewise")
    forward = best_time(lambda: baseline_forward(s), 2)
    report("forward integral", best_time(lambda: s.deviation(TAU), 30), forward, "100, aim 300", True)
    per_segment = best_time(lambda: [integral(alpha, 0, math.inf) for alpha in s.alpha], 5)
    ours = best_time(lambda: ap.convert(TAU, SIGMA, method="piecewise"), 200)
    report("piecewise conversion", ours, per_segment, "100", True)
    uso = ap.read_table(Path(__file__).parents[1] / "examples/uso.csv")
    report("fit of the USO", best_time(lambda: ap.convert(uso), 5), forward, "0.25", False)
    rng = np.random.default_rng(1)
    floor = best_time(lambda: np.fft.irfft(rng.standard_normal(2**20 + 2).view(complex)), 9)
    report("2^20 noise samples", best_time(lambda: s.simulate(2**20, 1, rng), 9), floor, "8", False)
    ours = cold("-m", "allanpsd", "derive", "sqrt(1/tau + 1 + tau)")
    report("cold derive", ours, cold("-c", "import sympy"), "5", False)
    error = np.abs(baseline_forward(s) / s.deviation(TAU) - 1).max()
    print(f"The baseline's forward integral is off by up to {error:.1e}.")


def derivations() -> None:
    works = {
        "gyro": lambda: ap.derive(GYRO, variance=True, f_high="fH"),
        "Markov ADEV → PSD": lambda: ap.derive(MARKOV, variance=True),
        "Lorentzian → ADEV": lambda: ap.forward(LORENTZIAN),
        "Lorentzian → HDEV → PSD": lambda: ap.derive(ap.forward(LORENTZIAN, "hdev"), "hdev", variance=True),
        "resonance, both ways": lambda: ap.derive(ap.forward("h/((f^2 - f0^2)^2 + (f*f0/Q)^2)"), variance=True),
        "sinusoid": lambda: ap.derive("A*sin(pi*f0*tau)^2/(pi*f0*tau)"),
        "no rule": lambda: ap.derive("1/sqrt(1 + tau)"),
    }
    for name, work in works.items():
        clear_cache()
        print(f"{name:26} {best_time(work, 1):.2f} s (target: 2 s)")


if __name__ == "__main__":
    derivations()
    ratios()
