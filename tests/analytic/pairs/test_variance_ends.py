"""The leading terms of a long variance come from its spectrum, and equal those of its own series."""

import pickle

import pytest
import sympy as sp

import allanpsd as ap
from analytic import tau
from analytic.algebra import bounded
from numeric.bridge.stable_form import bare, in_short_form

VALUES = {"h": sp.Rational(7, 3), "T": sp.Rational(13, 10)}


def at(expr, place):
    values = {symbol: VALUES[symbol.name] for symbol in expr.free_symbols - {tau}}
    return complex(expr.xreplace(values | {tau: place}).evalf(30))


@pytest.mark.sweep(every=3)
@pytest.mark.parametrize(
    ("psd", "kind", "options"),
    [
        ("h*f^0.5/(1 + T*f)^2", "mdev", {}),
        ("f^-0.3/(1 + f/T) + f^-2.5*exp(-(f/3)^2)", "tdev", {}),
        ("h/(1 + f/T)", "mdev", {"f_high": 0.5}),
        ("f^-1.5*(2/(1 + f) - 2/(1 + 2*f))", "hdev", {}),
    ],
)
def test_the_spectrum_gives_the_ends_of_the_series(psd, kind, options):
    variance = ap.forward(psd, kind, **options)
    assert min(bounded.size(bare(in_short_form(variance, end))) for end in (-1, 1)) < bounded.size(bare(variance)) / 3
    for found, expected in zip(ap.asymptotes(variance), ap.asymptotes(bare(variance)), strict=True):
        for place in (sp.Rational(1, 1000), sp.Integer(1000)):
            assert at(found, place) == pytest.approx(at(expected, place), rel=1e-12)


@pytest.mark.parametrize("slope", ["-4.3", "-0.3", "1.7", "2.4"])
def test_a_symbolic_slope_gives_both_terms_that_may_lead(slope):
    ends = ap.asymptotes(ap.forward("f^a/(1 + f)^2", "hdev"))
    variance = ap.forward(f"f^({slope})/(1 + f)^2", "hdev")
    for end, place in zip(ends, (sp.Rational(1, 10**9), sp.Integer(10**9)), strict=True):
        (a,) = end.free_symbols - {tau}
        assert at(end.xreplace({a: sp.Rational(slope)}), place) == pytest.approx(at(variance, place), rel=1e-4)


def test_a_short_form_follows_values_and_stays_out_of_a_pickle():
    variance = ap.forward("h*f^0.5/(1 + T*f)^2", "mdev")
    (T,) = (symbol for symbol in variance.free_symbols if symbol.name == "T")
    with_value = ap.asymptotes(variance.subs(T, VALUES["T"])).short_tau
    assert not with_value.has(T)
    assert at(with_value, sp.S.One) == pytest.approx(at(ap.asymptotes(variance).short_tau, sp.S.One), rel=1e-12)
    assert b"short_form" not in pickle.dumps(variance)
