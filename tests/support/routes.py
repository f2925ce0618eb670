"""Each formula of a derivation, evaluated in every way that users do, far from its corners too."""

import functools
import math
import re

import formulas
import mpmath as mp
import numpy as np
import sympy as sp

import allanpsd as ap
from numeric.bridge.stable_form import bare

_ACCURACY, _DIGITS = 1e-6, 250
_STEP = mp.mpf(10) ** -40
_SHIFT = 1e-14  # a value that moves by much of the accuracy under this shift is not one that floats determine


def by_each_route(expr, values):
    """The value by exact `subs`, by float `subs`, and by `lambdify` for NumPy and for mpmath."""
    symbols = sorted(expr.free_symbols, key=str)
    if not symbols:  # there is nothing to put in
        return {"evalf": expr.evalf()}
    numbers = [float(values[symbol.name]) for symbol in symbols]
    # As in a plot: an array for the variable, and plain numbers for the parameters.
    mixed = [
        np.array([x, x]) if s.name in ("tau", "f") else np.float64(x) for s, x in zip(symbols, numbers, strict=True)
    ]
    with np.errstate(all="ignore"):
        return {
            "exact subs": expr.subs({s: sp.Rational(repr(x)) for s, x in zip(symbols, numbers, strict=True)}).evalf(),
            "float subs": expr.subs(dict(zip(symbols, numbers, strict=True))).evalf(),
            "NumPy": np.ravel(sp.lambdify(symbols, expr, "numpy")(*mixed))[0],
            "mpmath": sp.lambdify(symbols, expr, "mpmath")(*map(mp.mpf, numbers)),
        }


def hold_each_route(tally, expr, values, oracle, what, floor=0.0):
    """`oracle` takes the values. `floor` is the size below which an error is absolute."""
    expected = oracle(values)
    moved = oracle({name: x * (1 + _SHIFT * (n + 1)) for n, (name, x) in enumerate(values.items())})
    allowed = _ACCURACY * max(abs(expected), floor)
    if 1e-200 < allowed < 1e200 and abs(moved - expected) < allowed / 10:
        for route, found in by_each_route(expr, values).items():
            tally.agree(complex(found).real, expected, allowed, f"{what} by {route} at {values}")


def _local(case, values):
    """σ², μ and dμ/d ln τ from the formula's text. All are NaN where it is not a positive number."""
    power = 1 if case.is_variance else 2
    try:
        with mp.workdps(_DIGITS):
            tau = mp.mpf(str(values["tau"]))
            stated = [formulas.precise_value(case, tau * mp.exp(n * _STEP), values) for n in (-1, 0, 1)]
            if not all(1e-100 < x**power < 1e100 and x > 0 for x in stated):
                return math.nan, math.nan, math.nan
            before, here, after = (power * mp.log(x) for x in stated)
            return (
                float(mp.exp(here)),
                float((after - before) / (2 * _STEP)),
                float((after - 2 * here + before) / _STEP**2),
            )
    except (ArithmeticError, ValueError, mp.libmp.NoConvergence):
        return math.nan, math.nan, math.nan


def _along_the_curve(case, values):
    """The paper's results, from the formula's text and from J∞ and Z on arrays."""
    (variance, mu, change), tau = _local(case, values), values["tau"]
    found = dict.fromkeys(("frequency", "continuous", "corrected"), math.nan)
    found |= {"mu": mu, "B": variance / tau**mu if abs(mu * math.log(tau)) < 200 else math.nan}
    kind, (low, high) = case.kind, formulas.slope_range(case.kind, of_deviation=False)
    if kind == "tdev":
        kind, variance, mu = "mdev", 3 * variance / tau**2, mu - 2
    if low + 0.02 < mu < high - 0.02:
        below, Z, above = ap.numeric.Z([mu - 1e-6, mu, mu + 1e-6], kind)
        g = 1 - math.log(above / below) / 2e-6 * change
        found["frequency"] = Z / (math.pi * tau)
        if g > 0.1:
            found["continuous"] = variance / (2 * found["frequency"] * ap.numeric.J_inf(mu, kind) * Z**mu)
            found["corrected"] = found["continuous"] / math.sqrt(g)
    return found


def _with_many_digits(expr):
    """The bare terms, at a precision that outlasts their cancellation."""
    terms = bare(expr).replace(sp.DiracDelta, lambda *_: 0)
    symbols = sorted(terms.free_symbols, key=str)
    function = sp.lambdify(symbols, terms, [{"polygamma": mp.psi}, "mpmath"], cse=not terms.has(sp.Piecewise))

    def oracle(values):
        try:
            with mp.workdps(_DIGITS):
                return float(mp.re(function(*(mp.mpf(str(values[symbol.name])) for symbol in symbols))))
        except (ArithmeticError, ValueError, mp.libmp.NoConvergence):
            return math.nan

    return oracle


def far_point(case, values, rng):
    """A τ up to twelve decades from one of the formula's time constants."""
    scales = [values.get(name, name) for name in re.findall(r"tau/([\w.]+)\)", case.text)]
    return float(f"{float(rng.choice(scales or [1])) * 10 ** rng.uniform(-12, 12):.4g}")


def check_results(tally, case, d, values, tau):
    """Every symbolic result at τ, or at the frequency that goes with it."""
    in_tau, in_f = values | {"tau": tau}, values | {"f": float(f"{0.3 / tau:.4g}"), "f_H": 1e7}
    along_the_curve = functools.cache(lambda *items: _along_the_curve(case, dict(items)))

    def curve(at):
        return along_the_curve(*at.items())

    for name, expected in curve(in_tau).items():
        if math.isfinite(expected):
            floor = 1.0 if name == "mu" else 0.0
            hold_each_route(tally, getattr(d, name), in_tau, lambda at, name=name: curve(at)[name], name, floor)
    if d.denials or math.isnan(curve(in_tau)["mu"]):
        return
    psd = d.explicit.replace(sp.DiracDelta, lambda *_: 0)
    hold_each_route(tally, psd, in_f, _with_many_digits(psd), "explicit" if d.exact is None else "exact")
    if d.exact is None and d.series is not None and d.with_values(values).series is not None:
        spectrum = ap.to_spectrum(d, "series", values)
        series = d.series.replace(sp.DiracDelta, lambda *_: 0)
        hold_each_route(tally, series, in_f, lambda at: float(spectrum(at["f"])), "series")
