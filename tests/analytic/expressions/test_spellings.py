"""Formulas as people copy them from code, papers and datasheets."""

import pytest
import sympy as sp
from hypothesis import given, strategies as st

import allanpsd as ap
from allanpsd.display.latex import latex
from analytic import f, tau
from analytic.expressions.formula import read
from analytic.expressions.text import to_text

a, b, c = sp.symbols("a b c", positive=True)


@pytest.mark.parametrize(
    ("typed", "meant"),
    [
        ("a./sqrt(tau) + b.*tau.^2 + 2./tau", a / sp.sqrt(tau) + b * tau**2 + 2 / tau),
        ("np.sqrt(tau)*math.pi + numpy.exp(-tau)", sp.pi * sp.sqrt(tau) + sp.exp(-tau)),
        ("np.maximum(a, np.power(tau, 2))", sp.Max(a, tau**2)),
        ("min (a, b/tau, c)", sp.Min(a, b / tau, c)),
        ("a if tau < b else c", sp.Piecewise((a, tau < b), (c, True))),
        ("np.where(tau <= b, a, c)", sp.Piecewise((a, tau <= b), (c, True))),
        (
            "a if 1 < tau ≤ 9 else b if tau < 1 else c",
            sp.Piecewise((a, (tau > 1) & (tau <= 9)), (b, tau < 1), (c, True)),
        ),
        (
            "Si(tau) + Ci(tau)*erf(tau)*Heaviside(tau - 1)",
            sp.Si(tau) + sp.Ci(tau) * sp.erf(tau) * sp.Heaviside(tau - 1),
        ),
        (r"\frac{a}{\sqrt{\tau}} + 2 \times 10^{-3} \cdot \tau^{1/2}", a / sp.sqrt(tau) + sp.sqrt(tau) / 500),
        (r"$\left(1 - \mathrm{e}^{-\tau/b}\right)\sqrt[3]{\tau}\,\frac12$", (1 - sp.exp(-tau / b)) * sp.cbrt(tau) / 2),
        (r"\max\left(\ln(2)\pi, \log_{10}(\tau)\right)", sp.Max(sp.pi * sp.log(2), sp.log(tau) / sp.log(10))),
        ("\frac{a}{\tau}", a / tau),  # not a raw string
        ("min*tau + Si", sp.Symbol("min", positive=True) * tau + sp.Symbol("Si", positive=True)),
        ("tau^2/2 + tau^(1/2)", tau**2 / 2 + sp.sqrt(tau)),
    ],
)
def test_spellings(typed, meant):
    assert read(typed, tau) == meant
    assert read(to_text(meant), tau) == meant


@pytest.mark.parametrize("left", ["sigma_y(tau) =", "ADEV=", r"\sigma_y(\tau) =", "σ_y(2, τ) ="])
def test_a_left_side(left):
    assert ap.derive(f"{left} 3/sqrt(tau)").exact == 18


@pytest.mark.parametrize(
    "left", ["sigma_y^2(tau) =", "σ²(τ) =", r"\sigma^{2}_{y}(\tau) =", "sigma(tau)**2 =", "AVAR ="]
)
def test_a_squared_left_side_is_a_variance(left):
    assert ap.derive(f"{left} 3/tau").exact == 6


def test_a_left_side_declares_the_variable_and_is_held_against_the_options():
    assert ap.derive("sigma(t) = 3/sqrt(t)").exact == 18
    assert ap.forward("S_y(f) = 2") == 1 / tau
    with pytest.raises(ap.InputError, match="kind='mdev'"):
        ap.derive("Mod sigma_y(tau) = 1/sqrt(tau)")
    with pytest.raises(ap.InputError, match="`quantity`"):
        ap.forward("S_x(f) = 1/f^2")
    with pytest.raises(ap.InputError, match="right-hand side"):
        ap.derive("log(sigma) = -tau")


@pytest.mark.parametrize(("power", "meant"), [("-1", 1 / tau), ("1", tau), ("3", tau**3)])
def test_a_fraction_after_a_power_keeps_its_meaning_and_warns(power, meant):
    with pytest.warns(ap.AccuracyWarning, match=rf"\(tau\^{power}\)/2.*tau\^\({power}/2\)"):
        d = ap.derive(f"tau^{power}/2", variance=True)
    assert d.variance == meant / 2 and "is read as" in d.notes[-1]


@pytest.mark.parametrize("formula", ["1e-12/sqrt(t)", "a*T^-0.5", "sqrt(1/x + 1)"])
def test_another_name_for_tau_is_refused(formula):
    with pytest.raises(ap.InputError, match="write tau for"):
        ap.derive(formula)


def test_another_name_for_f_is_refused(command):
    assert "write f for w" in command("deviation", "h/(1+w^2)", status=2)
    assert "write f for nu" in command("simulate", "1/nu", "-n", 9, status=2)
    assert ap.FormulaPSD("2*w", {"w": 3})(1) == 6


def test_own_symbols():
    F, h, T, t, nu = sp.symbols("f h tau t nu")
    assert ap.forward(h / F**2, tau=T, f=F).diff(T) == 2 * sp.pi**2 * h / 3
    with pytest.warns(ap.AccuracyWarning, match="replaced"):
        assert ap.forward(h / F**2) == 2 * sp.pi**2 * h * tau / 3
    d = ap.derive(sp.sqrt(h / t + t), tau=t, f=nu)
    assert d.exact == 2 * h + 3 / (2 * sp.pi**2 * nu**2) and list(d.parameters) == ["h"]
    for expr in (d.variance, d.mu, d.B, d.frequency, d.corrected, d.with_values({"h": 2}).continuous):
        assert expr.has(t) and not expr.has(tau, f)
    assert d.asymptotes.low_frequency.free_symbols == {nu}
    assert ap.to_spectrum(d, values={h: 1}).deviation(1) == pytest.approx(2**0.5)


def test_decimals_come_back_as_decimals(command):
    assert r"S_y(f) = 2 \cdot 10^{-26}" in ap.derive("1e-13/sqrt(tau)")._repr_markdown_()
    assert repr(ap.derive("0.3/sqrt(tau)")).endswith("S_y = 0.18")
    assert "S_y = 1.28e-28 π² f²/3 (below 3)" in command("derive", "9.6e-29/tau^2", "--variance", "--f-high", 3)
    assert r"\frac{1.28 \cdot 10^{-28} \, \pi^{2} f^{2}}{3}" in command(
        "derive", "9.6e-29/tau^2", "--variance", "--f-high", 3, "--latex"
    )


@given(st.integers(-(10**40), 10**40), st.integers(0, 40), st.integers(1, 999))
def test_text_holds_every_digit(numerator, places, divisor):
    expr = sp.Rational(numerator, 10**places * divisor) * tau / a
    assert read(to_text(expr), tau) == expr


@pytest.mark.parametrize("formula", ["a*tanh(tau/T)/sqrt(tau)", "a*sqrt((1 - exp(-tau/T))/tau)", "a/sqrt(tau) + a*T"])
def test_common_factors_cancel_in_mu(formula):
    d = ap.derive(formula)
    assert not d.mu.has(a)
    assert (d.mu - tau * d.variance.diff(tau) / d.variance).subs({tau: 2, a: 3, "T": 5}).equals(0)


def test_a_name_is_not_markup():
    names = {"scal": r"\mathrm{scal}", "xdot_hat": r"\mathrm{xdot}_{\mathrm{hat}}", "f_H": "f_{H}", "tau0": r"\tau_{0}"}
    assert {name: latex(sp.Symbol(name)) for name in names} == names
