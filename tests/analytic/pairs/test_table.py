"""The forward transform of the spectra that people write, against mpmath."""

import random

import mpmath as mp
import numpy as np
import oracle
import pytest
import sympy as sp
from oracle import KINDS
from spectra import delayed_variance, plain_variance

import allanpsd as ap
from analytic import tau
from analytic.algebra import fourier_rows as rows
from analytic.symbols import f

VALUES = {"h": 1.3, "fc": 0.8, "f0": 1.1, "g": 0.4, "T": 0.45, "a": -0.3, "fh": 1.7, "h0": 0.6, "hm1": 0.9, "Q": 0.3}
h, fc, f0, g, T, a, fh, h0, hm1, Q = VALUES.values()


def smooth(density, **options):
    return lambda at, kind: oracle.variance(density, at, kind, analytic_above=3, **options)


def plain(density, *edges):
    return lambda at, kind: plain_variance(density, at, kind, np.union1d(np.linspace(0.05, edges[-1], 25), edges))


def delayed(amplitude):
    return lambda at, kind: delayed_variance(amplitude, T, at, kind)


CLOSED = {
    "h/(f*(1+(f/fc)^2))": smooth(lambda f: h / (f * (1 + (f / fc) ** 2))),
    "h*f^2/(1+f/fc)^2": smooth(lambda f: h * f**2 / (1 + f / fc) ** 2),
    "h/(1+((f-f0)/g)^2)": smooth(lambda f: h / (1 + ((f - f0) / g) ** 2)),
    "f^(1/3)/((1+f)*(1+f^2))": smooth(lambda f: mp.cbrt(f) / ((1 + f) * (1 + f**2))),
    "f^a/(1+(f/fc)^2)^2": smooth(lambda f: f**a / (1 + (f / fc) ** 2) ** 2),
    "1/(f*((1-f^2)^2+(f/Q)^2))": smooth(lambda f: 1 / (f * ((1 - f**2) ** 2 + (f / Q) ** 2))),
    "f^5/(1+f^7)": smooth(lambda f: f**5 / (1 + f**7)),
    "1/(1+f^2+f^6)": smooth(lambda f: 1 / (1 + f**2 + f**6)),
    "4*h*sin(pi*f*T)^2/f": delayed(lambda f: h / f),
    "h*sinc(pi*f*T)^2": delayed(lambda f: h / (2 * mp.pi * f * T) ** 2),
    "4*sin(pi*f*T)^2/(f^3*(1+f^2))": delayed(lambda f: 1 / (f**3 * (1 + f**2))),
    "h*exp(-f/fc)": smooth(lambda f: h * mp.exp(-f / fc)),
    "h*f^2*exp(-(f/fc)^2)": plain(lambda f: h * f**2 * mp.exp(-((f / fc) ** 2)), 6),
    "exp(-f^2)*(1/f + sqrt(f))": plain(lambda f: mp.exp(-(f**2)) * (1 / f + mp.sqrt(f)), 6),
    "h/(f^2+f0^2)^(4/3)": smooth(lambda f: h / (f**2 + f0**2) ** (mp.mpf(4) / 3)),
    "h*f^a*step(fh-f)": smooth(lambda f: h * f**a, high=fh),
    "max(h0, hm1/f)": lambda at, kind: oracle.piecewise_variance([hm1, h0], [-1, 0], [hm1 / h0], at, kind),
    "abs(1/(1+1j*f))^2": smooth(lambda f: 1 / (1 + f**2)),
}


def with_values(variance):
    return variance.subs({s: sp.Rational(str(VALUES[s.name])) for s in variance.free_symbols - {tau}})


def value(variance, at):
    return float(variance.evalf(subs={tau: at}))


@pytest.mark.parametrize("kind", KINDS)
@pytest.mark.parametrize("psd", CLOSED)
@pytest.mark.sweep(every=3)
def test_closed_forms_with_symbols(psd, kind):
    variance = ap.forward(psd, kind)
    assert not variance.has(sp.Integral)
    assert value(with_values(variance), 0.7) == pytest.approx(CLOSED[psd](0.7, kind), rel=1e-9)


@pytest.mark.parametrize("psd", [*list(CLOSED)[:3], *list(CLOSED)[8:10], *list(CLOSED)[11:13], *list(CLOSED)[14:17]])
@pytest.mark.sweep(every=2)
def test_a_closed_form_is_safe_at_any_tau(psd):
    variance, taus = with_values(ap.forward(psd, "pdev")), np.array([1e-7, T / 2, T, 3.0, 1e6])
    used = {name: number for name, number in VALUES.items() if name in map(str, ap.forward(psd).free_symbols)}
    expected = ap.FormulaPSD(psd, used).deviation(taus, "pdev") ** 2
    assert sp.lambdify(tau, variance)(taus) == pytest.approx(expected, rel=1e-5, abs=0)
    slope = (value(variance, 0.70001) - value(variance, 0.69999)) / 2e-5
    assert value(variance.diff(tau), 0.7) == pytest.approx(slope, rel=1e-6)


PLL = "1e-10/(1+(f/1e4)^2)+1e-16"
CUT = [
    ("f^4/(f^2+100)", {"f_high": 10}, lambda f: f**4 / (f**2 + 100), 100, 1.631e-5),
    (
        PLL,
        {"f_high": 100, "quantity": "sphi", "carrier": 1e7},
        lambda f: f**2 * (1e-24 / (1 + f**2 / 1e8) + 1e-30),
        100,
        7.60e-28,
    ),
    ("f^2*sin(pi*f*1e-3)^2", {"f_high": 10}, lambda f: f**2 * mp.sin(mp.pi * f / 1000) ** 2, 10, 2.50e-6),
]


@pytest.mark.parametrize("kind", KINDS)
@pytest.mark.parametrize(("psd", "options", "density", "at", "avar"), CUT)
@pytest.mark.sweep(every=3)
def test_the_cutoff_applies_to_terms_as_they_were_typed(psd, options, density, at, avar, kind):
    found = value(ap.forward(psd, kind, **options), at)
    assert found == pytest.approx(oracle.variance(density, at, kind, high=options["f_high"]), rel=1e-6, abs=0)
    assert kind != "adev" or found == pytest.approx(avar, rel=1e-3, abs=0)


@pytest.mark.parametrize("kind", KINDS)
@pytest.mark.sweep(every=2)
def test_two_integrals_in_one_sum(kind):
    expected = plain(lambda f: mp.exp(-f if f < 1 else -(f**2)), 1, 6)(1, kind)
    assert value(ap.forward("where(f<1, exp(-f), exp(-f^2))", kind), 1) == pytest.approx(expected, rel=1e-8)


def test_the_textbook_forms_stay_unless_numbers_show_them_off():
    markov = "h/(1 + (f/fc)^2)"
    whole = ap.forward(f"h0 + h2*f^2 + {markov}", f_high="fH")
    assert sp.simplify(whole - ap.forward(markov) - ap.forward("h0 + h2*f^2", f_high="fH")) == 0
    steep = "f^2 + 1e6*f^0.9"  # uncut, the second term is 30 % too large at τ = 50/f_high
    assert value(ap.forward(steep, f_high=1), 50) == pytest.approx(ap.FormulaPSD(steep, f_high=1).deviation(50) ** 2)
    spur = ap.forward("f^2 + 1e6*DiracDelta(f - 20.3)", f_high=10)
    assert spur == ap.forward("f^2", f_high=10)


def test_a_wrong_rule_is_caught(monkeypatch):
    right = rows.exponential
    monkeypatch.setattr(rows, "exponential", lambda a, x: right(a, x) * (1 + x / (1000 * rows.b)))
    with pytest.warns(ap.AccuracyWarning, match="does not confirm"):
        variance = ap.forward("1 + exp(-f)")
    assert variance.has(sp.Integral)
    assert value(variance, 1) == pytest.approx(0.5 + oracle.variance(lambda f: mp.exp(-f), 1, "adev"), rel=1e-9)


def test_outside_its_range_a_closed_form_is_nan():
    variance = ap.forward("f^a/(1 + f^2)")
    (slope,) = variance.free_symbols - {tau}
    assert all(variance.evalf(subs={slope: x, tau: 1}) is sp.nan for x in (-3.5, 3.2))
    for whole in (0, -1, 2):
        assert value(variance.subs(slope, whole), 1) == pytest.approx(value(ap.forward(f**whole / (1 + f**2)), 1))
    assert ap.forward("step(f - f1)*step(f2 - f)", values={"f1": 2, "f2": 1}) == 0


@pytest.mark.parametrize("order", [(1, 1, 1), (1, 0.01, 1), (1, 100, 1), (3, 1e-9, 1e-3)])
def test_a_mask_holds_in_whatever_order_its_corners_come(order):
    mask, values = "max(h0, hm1/f, hm2/f^2)", dict(zip(("h0", "hm1", "hm2"), order, strict=True))
    variance = ap.forward(mask)
    found = variance.subs({s: values[s.name] for s in variance.free_symbols - {tau}})
    assert value(found, 0.8) == pytest.approx(ap.FormulaPSD(mask, values).deviation(0.8) ** 2, rel=1e-6)


FACTORS = [
    lambda r: f"1/(1 + (f/{r()})^2)",
    lambda r: f"1/(1 + f/{r()})^2",
    lambda r: f"1/(1 + ((f - {r()})/{r()})^2)",
    lambda r: f"exp(-f/{r()})",
    lambda r: f"exp(-(f/{r()})^2)",
    lambda r: f"(f^2 + {r()})^(-4/3)",
    lambda r: f"sin(pi*f*{r()})^2",
    lambda r: f"sinc(f*{r()})^2",
    lambda r: f"step({r()} - f)",
    lambda r: f"max(1, {r()}/sqrt(f))",
]


@pytest.mark.parametrize("seed", range(24))
@pytest.mark.sweep(every=3)
def test_random_products_and_sums(seed):
    rng = random.Random(seed)

    def number():
        return round(rng.uniform(0.3, 3), 1)

    def term():
        factors = [factor(number) for factor in rng.sample(FACTORS, rng.choice([1, 1, 2]))]
        return "*".join([f"{number()}*f^({rng.choice(['-2', '-1', '-1/2', '0', '1/3'])})", *factors])

    psd, kind, f_high = f"{term()} + {term()}", KINDS[seed % 4], rng.choice([None, 4])
    variance, at = ap.forward(psd, kind, f_high), 10 ** rng.uniform(-1, 0.5)
    assert value(variance, at) == pytest.approx(ap.FormulaPSD(psd, f_high=f_high).deviation(at, kind) ** 2, rel=2e-6)


@pytest.mark.parametrize(
    "psd",
    ["f/(4 + f^2)^2 + 3", "1/(2 + f) + 1/(1 + f^2)", "exp(-2*f)/f", "exp(-f^2) + 1/f", "sin(3*f)^2/f^3", "sin(f)^2"],
)
def test_derive_knows_these_variances_again(psd):
    exact = ap.derive(ap.forward(psd), variance=True).exact
    assert ap.FormulaPSD(exact)([0.1, 1, 7]) == pytest.approx(ap.FormulaPSD(psd)([0.1, 1, 7]), rel=1e-10)


def test_a_butterworth_filter_with_a_symbol_for_its_corner():
    variance = ap.forward("1/(1 + (f/c)^6)")
    assert not variance.has(sp.Integral)
    found = variance.subs({sp.Symbol("c", positive=True): 2, tau: 1}).evalf()
    assert float(found) == pytest.approx(ap.FormulaPSD("1/(1 + (f/2)^6)").deviation(1) ** 2, rel=1e-6)
