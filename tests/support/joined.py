"""Generated joined power laws, with symbols in every place, and their checks.

The result in symbols is held against the numeric algorithm, and its variance against quadrature.
"""

import pickle
import random
from dataclasses import dataclass

import numpy as np
import oracle
import sympy as sp
from formulas import typed_level
from tally import Tally

import allanpsd as ap

RANGES = oracle.MU_RANGE | {kind: row[0] for kind, row in oracle.OTHER_KINDS.items()}


@dataclass
class Case:
    """`ap.discrete(*arguments, **options)` with these `values` is the rows `tau` and `deviation`, joined."""

    arguments: tuple
    options: dict
    values: dict
    tau: list
    deviation: list

    def __str__(self):
        return f"ap.discrete(*{self.arguments}, **{self.options}).with_values({self.values})"


def _rounded(number):
    return float(f"{number:.4g}")


def draw(seed, index):
    rng = random.Random(f"joined {seed} {index}")
    kind, form = rng.choice([*RANGES, "adev", "adev"]), rng.choice(["paper", "rows", "max", "min", "where", "chords"])
    (low, high), count, values = RANGES[kind], rng.randint(2, 5), {}

    def named(name, number):
        """The number, or a name for it."""
        if rng.random() < 0.5:
            return number
        values[name] = number
        return name

    allowed = [n / 2 for n in range(2 * low + 1, 2 * high)] + [round(rng.uniform(low + 0.1, high - 0.1), 2)]
    slopes = rng.sample(sorted(set(allowed)), min(count, len(set(allowed))))
    slopes = sorted(slopes, reverse=form == "min") if form in ("max", "min") else slopes
    steps = [rng.uniform(-3, 3), *(rng.choice([0.05, 0.5, 2]) for _ in slopes)]
    tau = [_rounded(10**x) for x in np.cumsum(steps)]
    first = rng.choice([1.0, typed_level(rng, -14, -10)])
    deviation = (first * np.cumprod([1, *(np.divide(tau[1:], tau[:-1]) ** (np.array(slopes) / 2))])).tolist()
    options = {"kind": kind}
    if form == "paper":
        options["mu"] = [named(f"m{n}", slope) for n, slope in enumerate(slopes)]
        arguments = [named(f"T{n}", x) for n, x in enumerate(tau[1:-1])], named("Q", deviation[1])
    elif form == "rows":
        arguments = tuple(
            [named(f"{name}{n}", x) for n, x in enumerate(xs)] for name, xs in (("T", tau), ("s", deviation))
        )
    elif form == "chords":
        deviation = [np.sqrt(first * x ** slopes[0] + 2 * x ** slopes[1]) for x in tau]
        text = f"sqrt({named('a', first)}*tau^({slopes[0]}) + 2*tau^({slopes[1]}))"
        arguments = [named(f"T{n}", x) for n, x in enumerate(tau)], text
    elif form == "where":
        corners = [named(f"T{n}", x) for n, x in enumerate(tau[1:-1])]
        level = f"{named('Q', deviation[1])}"
        laws = [f"{level}*(tau/{corners[0]})^({slopes[0] / 2})"]
        for n, corner in enumerate(corners):
            level += f"*({corner}/{corners[n - 1]})^({slopes[n] / 2})" if n else ""
            laws.append(f"{level}*(tau/{corner})^({slopes[n + 1] / 2})")
        text = "".join(f"where(tau < {x}, {law}, " for x, law in zip(corners, laws, strict=False))
        arguments = (text + laws[-1] + ")" * len(corners),)
    else:
        options["variance"] = True
        levels = [sigma**2 / x**slope for x, sigma, slope in zip(tau, deviation, slopes, strict=False)]
        laws = [f"{named(f'B{n}', B)}*tau^({slope})" for n, (B, slope) in enumerate(zip(levels, slopes, strict=True))]
        if len(laws) > 2 and rng.random() < 0.5:  # a further law, which the others hide
            slope, level = (slopes[0] + slopes[1]) / 2, 0.9 if form == "max" else 1.1
            laws.append(f"{named('H', level * deviation[1] ** 2 / tau[1] ** slope)}*tau^({slope})")
        arguments = (f"{form}({', '.join(rng.sample(laws, len(laws)))})",)
    return Case(arguments, options, values, tau, [float(x) for x in deviation])


def _at(expr, values):
    return expr.subs({s: values[s.name] for s in expr.free_symbols if s.name in values})


def _error_of_merging(case):
    """The numeric algorithm makes one chord of slopes within 1e-6 of each other, and is then no exact reference."""
    log_tau = np.log(case.tau)
    bends = np.abs(np.diff(2 * np.diff(np.log(case.deviation)) / np.diff(log_tau)))
    return float(bends[bends <= 1e-6].sum() * np.ptp(log_tau))


def check(case):
    tally, kind = Tally(), case.options["kind"]
    numeric = ap.convert(case.tau, case.deviation, kind, method="piecewise")
    general = ap.discrete(*case.arguments, **case.options)
    assert repr(pickle.loads(pickle.dumps(general))) == repr(general) and sp.latex(general)
    results, f = [general.with_values(case.values)], 0.3 / np.array(case.tau)
    if _at(general.condition, case.values):
        results.append(general)
    else:
        assert _at(general.psd, case.values | {"f": 1}) is sp.nan, "a PSD outside its condition"
        tally.outcome = "outside the condition"
    tau, accuracy = case.tau[1], 1e-6 + _error_of_merging(case)
    variance = oracle.piecewise_variance(numeric.h, numeric.alpha, numeric.nodes, tau, kind)
    for result in results:
        psd = sp.lambdify(ap.analytic.f, _at(result.psd, case.values))
        for found, expected in zip(np.broadcast_to(psd(f), f.shape), numeric(f), strict=True):
            tally.near(found, expected, accuracy, "the PSD")
        tally.near(_at(result.variance, case.values | {"tau": tau}).evalf(), variance, accuracy, "the variance")
        symbols = sorted(result.psd.free_symbols, key=str)
        on_array = sp.lambdify(symbols, result.psd)(*(f if s.name == "f" else case.values[s.name] for s in symbols))
        tally.near(np.ravel(on_array)[0], numeric(f[0]), accuracy, "the lambdified PSD")
        names = sorted(result.variance.free_symbols, key=str)
        numbers = [np.array([(case.values | {"tau": tau})[name.name]]) for name in names]
        on_array = sp.lambdify(names, result.variance)(*numbers)
        tally.near(np.ravel(on_array)[0], variance, accuracy, "the lambdified variance")
    tally.near(ap.to_spectrum(general, values=case.values)(f[1]), numeric(f[1]), accuracy, "the spectrum")
    return tally
