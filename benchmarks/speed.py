"""Speed, as ratios measured within one process, and their median over several fresh processes: ``make bench``.

The baseline is one `scipy.integrate.quad` call for each segment and each tau.
"""

import compileall
import io
import json
import math
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable
from contextlib import redirect_stderr, redirect_stdout
from pathlib import Path
from statistics import median

import numpy as np
import sympy as sp
from scipy.integrate import quad
from scipy.special import sici
from sympy.core.cache import clear_cache

import allanpsd as ap
from allanpsd.cli import main as command

Work = Callable[[], object]

PROCESSES = 7
ROOT = Path(__file__).parents[1]
TAU = np.logspace(-3, 3, 101)
SIGMA = np.sqrt(1 / TAU + 1 + TAU)
BROKEN = "a*tau^(-1/6)/(1 + tau/T)^(1/3)"
GYRO = "3*Q^2/tau^2 + N^2/tau + 2*ln(2)/pi*B^2 + K^2*tau/3 + R^2*tau^2/2"
MARKOV = "q^2*T^2/tau*(1 - T/(2*tau)*(3 - 4*exp(-tau/T) + exp(-2*tau/T)))"
RESONANCE = "h/((f^2 - f0^2)^2 + (f*f0/Q)^2)"
DERIVE_EXACT = ["-m", "allanpsd", "derive", "sqrt(1/tau + 1 + tau)"]
DERIVE_AND_FIT = ["-m", "allanpsd", "derive", "a/(1+tau/T)^p", "--set", "a=1e-15", "T=10", "p=0.7"]
DERIVE_CANCELLING = ["-m", "allanpsd", "derive", "(1-exp(-tau))/tau", "--variance"]
FIRST_SPECTRUM = """
import time, allanpsd as ap
d = ap.derive("tanh(tau)/tau + 0.001", variance=True)
start = time.perf_counter()
ap.to_spectrum(d)
print(time.perf_counter() - start)
"""
BUDGET = ["--lock", "1e-3", "0.7", "--filter", "1-exp(-170*s)", "--time-error", "86400", "--jitter", "1e-4", "0.01"]
LOG_ROWS = 10**6
TARGETS = {
    "a move of a slider": "times drawing that figure anew (target: 0.2 s)",
    "budget of two clocks": "times the fit of both (target: 2 s)",
    "estimate of a log": "times numpy.loadtxt (target: 3.5)",
    "forward integral": "times as fast as quad (target: 300)",
    "piecewise conversion": "times as fast as quad (target: 300)",
    "fit of the USO": "of quad's forward integral (target: 0.25)",
    "2^20 noise samples": "times its normals and FFT (target: 4.5)",
    "cold derive, exact": "times import sympy (target: 4)",
    "cold derive, with a fit": "times import sympy (target: 3.5)",
    "cold derive, cancelling": "times import sympy (target: 3.5)",
    "four of those at once": "times one (target: 3)",
    "to_spectrum of tanh": "times import sympy (target: 1.5 s)",
    "gyro derivation": "times import sympy (target: 2 s)",
    "plain results, lambdified": "times import sympy",
    "five segments in symbols": "times import sympy (target: 2)",
    "I_part on 10^5 points": "times scipy.special.sici (target: 50)",
    "contour integral": "times import sympy (target: 2)",
    "1,000 values of it": "times import sympy (target: 0.1)",
    "parsing": "times sympy.parse_expr",
    "Markov derivation": "times import sympy (target: 2 s)",
    "resonance, both ways": "times import sympy (target: 2 s)",
}


def seconds(work: Work, repeats: int = 1) -> float:
    """The median time of a call."""
    times = []
    for _ in range(repeats):
        start = time.perf_counter()
        work()
        times.append(time.perf_counter() - start)
    return median(times)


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


def run_python(arguments: list[str], copies: int = 1) -> None:
    running = [subprocess.Popen([sys.executable, *arguments], stdout=subprocess.DEVNULL) for _ in range(copies)]
    statuses = [process.wait() for process in running]
    if any(statuses):
        raise RuntimeError(f"{arguments} failed")


def numeric_figures() -> dict[str, tuple[float, float]]:
    """The time and the ratio of each piece of work. The forward integral comes first, while memory is cold."""
    s = ap.convert(TAU, SIGMA, method="piecewise")
    forward = seconds(lambda: s.deviation(TAU), 31)
    quad_forward = seconds(lambda: baseline_forward(s))
    piecewise = seconds(lambda: ap.convert(TAU, SIGMA, method="piecewise"), 501)
    quad_piecewise = seconds(lambda: [integral(alpha, 0, math.inf) for alpha in s.alpha], 5)
    uso = ap.read_table(ROOT / "examples/uso.csv")
    fit = seconds(lambda: ap.convert(uso), 7)
    rng = np.random.default_rng(1)
    noise = seconds(lambda: s.simulate(2**20, 1, rng), 7)
    floor = seconds(lambda: np.fft.irfft(rng.standard_normal(2**20 + 2).view(complex)), 7)
    x, points = sp.Symbol("x"), np.geomspace(1e-3, 1e3, 10**5)
    incomplete = sp.lambdify(x, ap.analytic.I_part(-0.5, x))
    on_points = seconds(lambda: incomplete(points), 5)
    return {
        "I_part on 10^5 points": (on_points, on_points / seconds(lambda: sici(points), 5)),
        "forward integral": (forward, quad_forward / forward),
        "piecewise conversion": (piecewise, quad_piecewise / piecewise),
        "fit of the USO": (fit, fit / quad_forward),
        "2^20 noise samples": (noise, noise / floor),
    }


def derivation_seconds(work: Work) -> float:
    clear_cache()
    return seconds(work)


def plain_results() -> None:
    """Results that cannot cancel, from the text to their values on an array."""
    d = ap.derive("sqrt(1/tau + 1 + tau)")
    for expr in (d.exact, d.mu, d.frequency, d.continuous, d.corrected):
        sp.lambdify(list(expr.free_symbols), expr, "numpy")(TAU)


def five_segments() -> object:
    r = ap.discrete(sp.symbols("T1:5"), sp.Symbol("Q"), mu=sp.symbols("mu1:6"))
    return r.h, r.nodes, r.psd, r.weights, r.variance, r.condition


def symbolic_figures() -> dict[str, tuple[float, float]]:
    sympy = seconds(lambda: run_python(["-c", "import sympy"]), 3)
    times = {
        "cold derive, exact": seconds(lambda: run_python(DERIVE_EXACT)),
        "cold derive, with a fit": seconds(lambda: run_python(DERIVE_AND_FIT)),
        "cold derive, cancelling": seconds(lambda: run_python(DERIVE_CANCELLING)),
        "to_spectrum of tanh": float(subprocess.check_output([sys.executable, "-c", FIRST_SPECTRUM])),
        "gyro derivation": derivation_seconds(lambda: ap.derive(GYRO, variance=True, f_high="fH")),
        "plain results, lambdified": derivation_seconds(plain_results),
        "five segments in symbols": derivation_seconds(five_segments),
        "contour integral": derivation_seconds(lambda: ap.derive(BROKEN, "hdev").integral),
        "1,000 values of it": values_of_integral(),
        "Markov derivation": derivation_seconds(lambda: ap.derive(MARKOV, variance=True)),
        "resonance, both ways": derivation_seconds(lambda: ap.derive(ap.forward(RESONANCE), variance=True)),
    }
    four = seconds(lambda: run_python(DERIVE_AND_FIT, copies=4))
    figures = {name: (taken, taken / sympy) for name, taken in times.items()}
    parsing = seconds(lambda: ap.parse(GYRO), 51)
    names = {name: sp.Symbol(name) for name in "QNBKR"}
    figures["parsing"] = parsing, parsing / seconds(lambda: sp.parse_expr(GYRO.replace("^", "**"), names), 51)
    return figures | {"four of those at once": (four, four / times["cold derive, with a fit"])}


def values_of_integral() -> float:
    """At new values of the parameters, so with the search for the line and the residues."""
    integral = ap.derive(BROKEN, "hdev").integral
    function = sp.lambdify(sorted(integral.free_symbols, key=str), integral)
    return seconds(lambda: function(86400.0, 3e-12, np.geomspace(1e-11, 1e1, 1000)))


def budget_figures() -> dict[str, tuple[float, float]]:
    """The command after start-up, on two saved fits."""
    tables = [ap.read_table(ROOT / f"examples/{name}.csv") for name in ("uso", "rafs")]
    fits = seconds(lambda: [ap.convert(table) for table in tables], 3)
    with tempfile.TemporaryDirectory() as folder, redirect_stdout(io.StringIO()), redirect_stderr(io.StringIO()):
        paths = [f"{folder}/{number}.json" for number in range(2)]
        for table, path in zip(tables, paths, strict=True):
            ap.convert(table).save(path)
        taken = seconds(lambda: command(["budget", *paths, *BUDGET]))
    return {"budget of two clocks": (taken, taken / fits)}


def slider_figures() -> dict[str, tuple[float, float]]:
    d, values = ap.derive("a/sqrt(tau + T)"), {"a": 1e-12, "T": 3}
    slider = ap.explore(d, values).children[0]
    moved = seconds(lambda: setattr(slider, "value", 1.3 * slider.value), 7)
    return {"a move of a slider": (moved, moved / seconds(lambda: ap.explore(d, values)))}


def log_figures() -> dict[str, tuple[float, float]]:
    """`estimate` on a log of six axes, as a whole command, against NumPy's reading of it."""
    with tempfile.TemporaryDirectory() as folder:
        path, names = f"{folder}/log.csv", ["gx", "gy", "gz", "ax", "ay", "az"]
        rows = np.column_stack([np.arange(LOG_ROWS) / 200, np.random.default_rng(1).standard_normal((LOG_ROWS, 6))])
        np.savetxt(path, rows, "%.9f", ",", header=",".join(["time (s)", *names]), comments="")
        sensors = [
            "--gyro",
            *names[:3],
            "--gyro-unit",
            "deg/s",
            "--accelerometer",
            *names[3:],
            "--accelerometer-unit",
            "g",
        ]
        command = seconds(lambda: run_python(["-m", "allanpsd", "estimate", path, *sensors]))
        loadtxt = seconds(lambda: np.loadtxt(path, delimiter=",", skiprows=1))
    return {"estimate of a log": (command, command / loadtxt)}


def main() -> None:
    for package in ("allanpsd", "analytic", "numeric"):  # as an installation does, and as SymPy is
        compileall.compile_dir(ROOT / package, quiet=1)
    runs = [json.loads(subprocess.check_output([sys.executable, __file__, "once"])) for _ in range(PROCESSES)]
    print(f"The median of {PROCESSES} fresh processes, and the range of the ratio")
    for name, meaning in TARGETS.items():
        times, ratios = zip(*(run[name] for run in runs), strict=True)
        spread = f"({min(ratios):.3g} to {max(ratios):.3g})"
        print(f"{name:24} {1e3 * median(times):8.2f} ms {median(ratios):8.3g} {spread:21} {meaning}")
    s = ap.convert(TAU, SIGMA, method="piecewise")
    error = np.abs(baseline_forward(s) / s.deviation(TAU) - 1).max()
    print(f"The baseline's forward integral is off by up to {error:.1e}.")


if __name__ == "__main__":
    if sys.argv[1:]:
        print(json.dumps(numeric_figures() | budget_figures() | symbolic_figures() | log_figures() | slider_figures()))
    else:
        main()
