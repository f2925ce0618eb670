"""Generated smooth variances, as people fit them to a plot, for every kind. Their exact PSD must give them back."""

import contextlib
import random
import warnings
from typing import NamedTuple

import formulas
import numpy as np
import oracle
import quadrature
import sympy as sp
from tally import Tally

import allanpsd as ap
from allanpsd.derivation import inversion_of
from numeric.inversion.contour_model import contour_model

F = ap.analytic.f
KINDS = ("adev", "adev", "hdev", "mdev", "pdev", "tdev", *oracle.OTHER_KINDS)

# Each shape of x = (τ/T)^a, with the power of x that it has at short and at long τ. The last two are not in the table.
SHAPES = (
    ("(1 + {x})^(-{b})", 0, "-b"),
    ("(1 + {x})^({b})", 0, "b"),
    ("1/(1 + {x})", 0, -1),
    ("1/((1 + {x})*(3 + {x}))", 0, -2),
    ("1/(1 + 1.3*{x} + {x}^2)", 0, -2),
    ("ln(1 + {x})", 1, 0),
    ("ln(1 + {x})^2", 2, 0),
    ("ln(2 + {x})", 0, 0),
    ("(1 - exp(-{x}))", 1, 0),
    ("(1 + exp(-{x}))", 0, 0),
    ("erf({x})", 1, 0),
    ("(1 + erfc({x}))", 0, 0),
    ("tanh({x})", 1, 0),
    ("atan({x})", 1, 0),
    ("ln(1 + {x})/(1 + {x})", 1, -1),
    ("1/(1 + ln(1 + {x}))", 0, 0),
)


class Case(NamedTuple):
    text: str
    kind: str
    values: dict
    T: float

    def __str__(self):
        return f"ap.derive({self.text!r}, {self.kind!r}, variance=True).with_values({self.values})"


def _term(rng, kind, T):
    """One whose slope is inside the kind's range at both ends, so that it can have a spectrum."""
    low, high = formulas.slope_range(kind, of_deviation=False)
    while True:
        (shape, short, long), a = rng.choice(SHAPES), rng.choice([1, 1, 1, 0.5, 0.45, 1.5, 2, -1])
        b, p = rng.choice([0.5, 0.8, 2, 1 / 3]), rng.choice([-1, 0, 0, 1, -0.5, round(rng.uniform(low, high), 2)])
        slopes = p + a * short, p + a * {"b": b, "-b": -b}.get(long, long)
        if all(low + 0.3 < slope < high - 0.3 for slope in slopes):
            x = f"(tau/{T})" if a == 1 else f"((tau/{T})^({a}))"
            return f"(tau/{T})^({p})*{shape.format(x=x, b=f'{b:.4g}')}"


def draw(seed, index):
    rng = random.Random(f"smooth {seed} {index}")
    kind, T, level = rng.choice(KINDS), rng.choice([1, 3, 170, 86400]), rng.choice([1, formulas.typed_level(rng)])
    values = {"h": level, "T": T} if rng.random() < 0.4 else {}
    terms = [_term(rng, kind, "T" if values else T)]
    terms += rng.choice([[], [], ["0.01"] if kind != "difference(1)" else [], [_term(rng, kind, 40 * T)]])
    text = f"{'h' if values else level}*({' + '.join(terms)})"
    return Case(f"tau^2*{text}" if kind == "tdev" else text, kind, values, T)


def _variance(case, tau):
    return float(formulas.precise_value(formulas.Case("tau", case.text), tau, case.values))


def check(case):
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", ap.AccuracyWarning)
        general = ap.derive(case.text, case.kind, variance=True)
        d = general.with_values(case.values)
    assert repr(general) and general._repr_markdown_()
    if d.integral is None:
        reason = next(note for note in d.notes if "integral" in note or note.code is ap.Code.IMPOSSIBLE)
        assert "no row" in reason or "negative" in reason, reason
        return Tally("not in the table" if "no row" in reason else "negative")
    tally, spectrum = Tally("exact"), ap.to_spectrum(d, "integral")
    kernel = "mdev" if case.kind == "tdev" else case.kind
    for tau in (0.3 * case.T, 7 * case.T):
        found = quadrature.variance(spectrum, tau, kernel)
        expected = _variance(case, tau) * (3 / tau**2 if case.kind == "tdev" else 1)
        tally.agree(found.value, expected, 1e-6 * expected + 10 * found.error, f"the round trip at {tau} s")
    if general.integral is not None:
        symbols = sorted(general.integral.free_symbols, key=str)
        f = np.array([0.02, 5]) / case.T
        in_symbols = sp.lambdify(symbols, general.integral)(*((case.values | {"f": f})[s.name] for s in symbols))
        for found, expected in zip(np.broadcast_to(in_symbols, f.shape), spectrum(f), strict=True):
            tally.near(found, expected, 1e-8, "the integral in symbols")
    if spectrum.band is None and not any("ripple" in note for note in d.notes):
        integral = inversion_of(d).verdict.integral
        contour = integral and contour_model(integral).contour
        for end, f in ((0, 1e-12 / case.T), (sp.oo, 1e10 / case.T)):
            with contextlib.suppress(ap.InputError):
                found = d.expansion(end, 4).removeO().evalf(subs={F: f})
                ripple = contour.ripple(np.array([f]))[0] if contour else 0  # which an expansion leaves out
                tally.agree(float(found), spectrum(f), 3e-3 * spectrum(f) + ripple, f"the expansion at {end}")
    return tally
