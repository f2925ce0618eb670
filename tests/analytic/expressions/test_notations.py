"""A pasted formula means what its source meant."""

import json
import pickle

import pytest
import sympy as sp
from sympy.physics.units import hertz, kilo, meter, second

import allanpsd as ap
from analytic import f, tau


@pytest.mark.parametrize(
    ("pasted", "notation", "meant"),
    [
        (
            r"\Gamma(1+b) \delta(f-f_0) + \theta(f_0-f) \Delta\nu",
            None,
            "gamma(1+b)*DiracDelta(f-f_0) + step(f_0-f)*Delta_nu",
        ),
        (r"(\tau/\mathrm{s})^{-1/2} + \tau/100\,\mathrm{ms}", None, "1/sqrt(tau) + 10*tau"),
        (
            r"2\ln 2\, h_{-1} + {a \over b+\tau}\sin^{2}(\tau) \left|\tau-1\right|. \label{x}",
            None,
            "2*ln(2)*h_m1 + a/(b+tau)*sin(tau)^2*abs(tau-1)",
        ),
        (
            r"\begin{cases} a & \mbox{if $f< f_1$} \\ b & \text{otherwise} \end{cases} \qquad (3)",
            None,
            "where(f < f_1, a, b)",
        ),
        (r"S_y(f)=2+\frac{1}{2 f \ln 2}+\frac{3}{2 \pi ^2 f^2}.", None, "2 + 1/(2*f*ln(2)) + 3/(2*pi^2*f^2)"),
        (
            r"2 h \frac{ I^\infty(\alpha)}{\pi^{\alpha+1}} \tau^{-\alpha -1}",
            None,
            "2*h*J∞(-alpha-1)/pi^(alpha+1)*tau^(-alpha-1)",
        ),
        (r"\frac{h_0}{2\tau} \,. \label{x}", None, "h_0/(2*tau)"),
        (r"\frac{h_0}{2\tau}\;\text{,}\quad", None, "h_0/(2*tau)"),
        (r"\begin{cases} a\, & f < 1\,, \\ b\,, & f \geq 1\;. \end{cases}", None, "where(f < 1, a, b)"),
        (r"|1/(1 + i f)|^2", "latex", "1/(1 + f^2)"),
        ("abs(1./(1+1i*f/fc)).^2*1d-12;", None, "1e-12/(1 + f^2/fc^2)"),
        ("sinc(f)*2^3^2 + (f < 2).*a", "matlab", "64*sin(pi*f)/(pi*f) + a*where(f < 2, 1, 0)"),
        ("np.sinc(f)*np.hypot(f, 1)*coth(f)", None, "sin(pi*f)/(pi*f)*sqrt(f^2 + 1)/tanh(f)"),
        (
            "Sqrt[1.5*^-13/tau a + Log[2, 8] E^(-tau) b (1 + c)]",
            None,
            "sqrt(1.5e-13*a/tau + ln(8)/ln(2)*exp(-tau)*b*(1 + c))",
        ),
        ("S[f_] := Piecewise[{{a/f, f < 1}, {b, f >= 1 && f < 5}}]", None, "a/f if f < 1 else b if f < 5 else 0"),
        (r"\frac{(q_cT_c)^2 h_2f^2}{\tau_0f}", "latex", "q_c^2*T_c^2*h_2*f/tau_0"),
        (r"\sigma_{\delta N}^2 N_{rf} \tan^{-1}(f)", None, "sigma_deltaN^2*N_rf*atan(f)"),
        (r"\operatorname{E}_{2}^{3}\left(\frac{f}{2}\right)", "latex", "expint(2, f/2)^3"),
        ("h*ones(size(f)) + 1/f", None, "h + 1/f"),
        ("lambda f: h*np.ones_like(f) + 1/f", None, "h + 1/f"),
        ("sinc(f)", None, "sin(f)/f"),
    ],
)
def test_a_spelling_gets_the_meaning_of_its_language(pasted, notation, meant):
    assert ap.parse(pasted, notation) == ap.parse(meant, "plain")


@pytest.mark.parametrize(
    ("pasted", "meant", "other"),
    [
        ("sinc(f).^2", "sin(f)^2/f^2", "MATLAB"),
        (r"\gamma(1+b)", "gamma*(1+b)", "function"),
        (r"\frac{h_2f^2}{1+f}", "h_2f^2/(1+f)", "product h_2 f"),
        (r"\sin(\pi fT)/f", "sin(pi*fT)/f", "write f T"),
        ("E^(-f)", "E^(-f)", "Mathematica"),
        ("2d+1", "2*d + 1", "MATLAB"),
        (r"\sigma^2(\tau) = 1/\tau", "1/tau", "variance=True"),
    ],
)
def test_a_contested_spelling_warns(pasted, meant, other):
    with pytest.warns(ap.AccuracyWarning, match=other):
        assert ap.parse(pasted) == ap.parse(meant, "plain")


@pytest.mark.parametrize("power", [2, -2, sp.Rational(3, 2), sp.Symbol("p", real=True)])
@pytest.mark.parametrize("call", [sp.expint(2, f), sp.erf(f), sp.gamma(1 + f), sp.tanh(f), sp.polygamma(1, f)])
def test_any_power_between_a_function_and_its_bracket(call, power):
    assert ap.parse(sp.latex(call**power), "latex") == call**power


def test_a_power_that_may_mean_the_inverse_function_is_refused():
    with pytest.raises(ap.InputError, match="inverse function"):
        ap.parse(r"\operatorname{erf}^{-1}(f)")


def test_a_symbol_with_a_value_is_a_parameter():
    assert (
        ap.FormulaPSD(r"\Gamma(1+b)\Delta\nu \mathrm{s}", {"Gamma": 2, "b": 2, "Delta": 1, "nu": 3, "s": 2}).expr == 36
    )
    assert ap.FormulaPSD(r"\frac{h_2f}{h_1f}", {"h_2": 3, "h_1f": 2}, f_high=1).expr == 3 * f / 2
    assert ap.FormulaPSD("2i + 20d-12", {"i": 1, "d": 1}).expr == 10


def test_saved_text_keeps_its_meaning(tmp_path):
    document = ap.FormulaPSD("b", {"b": 3}).to_document() | {"formula": r"\gamma(1+b)", "version": 3}
    (tmp_path / "old.json").write_text(json.dumps(document))
    old = ap.load(tmp_path / "old.json")
    assert old(1) == pickle.loads(pickle.dumps(old))(1) == 6
    for s in (old, ap.FormulaPSD(r"\Gamma(1+b)", {"b": 3}), ap.FormulaPSD("6*np.sinc(f - 0.5)^2*pi^2/4")):
        s.save(tmp_path / "new.json")
        assert ap.load(tmp_path / "new.json")(1) == pytest.approx(6) == pickle.loads(pickle.dumps(s))(1)


def test_the_pickle_of_an_earlier_derivation_keeps_its_meaning():
    state = ap.derive("Gamma*(1+b)/sqrt(tau)").__getstate__()
    state["_given"] = state["_given"]._replace(formula=r"\Gamma(1+b)/\sqrt{\tau}")
    old = object.__new__(ap.Derivation)
    old.__setstate__(state)
    assert old.with_values({"b": 2}, complete=False).with_values({"Gamma": 2}).exact == 72


def test_sympy_units_and_a_carrier_named_nu():
    assert ap.derive(3 / sp.sqrt(tau / second)).exact == 18
    assert ap.FormulaPSD(f / (kilo * hertz), f_high=10)(2) == 0.002
    with pytest.raises(ap.InputError, match="meter"):
        ap.derive(meter / tau)
    b, nu = sp.symbols("b nu", positive=True)
    assert ap.forward("b/f^2", quantity="sphi", carrier="nu") == b / (2 * nu**2 * tau)


def test_a_filter_with_an_edge_has_a_closed_form():
    variance = ap.forward("1/(1 + f^2)", f_high=5, asymptotic=False)
    assert not variance.has(sp.Integral) and float(variance.subs(tau, 0.7)) == pytest.approx(0.4742468, rel=2e-7)
    band = "step(f - 1)*step(9 - f)/(f*(1 + f))"
    found, s = ap.forward(band, "mdev"), ap.FormulaPSD(band)
    assert not found.has(sp.Integral) and float(found.subs(tau, 300)) == pytest.approx(
        s.deviation(300, "mdev") ** 2, rel=1e-6
    )


def test_a_negative_spectrum_warns():
    with pytest.warns(ap.AccuracyWarning, match="negative"):
        ap.forward("h*(1 - 5/(1 + f^2))")


def test_other_quantities_in_symbols(command):
    assert ap.as_quantity("h/f", "sphi", "nu") == ap.parse("h*nu^2/f^3")
    assert float(ap.as_quantity(ap.derive("1e-12/sqrt(tau)"), "dbc", 1e7).subs(f, 1)) == pytest.approx(-100)
    assert "S_x = a²/(2π²f²)" in command("derive", "a/sqrt(tau)", "--quantity", "sx")
    data = json.loads(command("derive", "a/sqrt(tau)", "--quantity", "sphi", "--carrier", "nu", "--json"))
    assert (data["exact"], data["in_quantity"]) == ("2*a^2", "2*a^2*nu^2/f^2")


def test_the_notation_of_a_command_and_idle_options(command):
    data = json.loads(
        command("covariance", "sinc(f)^2", "--notation", "matlab", "--tau", 1, "--lags", 0, "--size", 3, "--json")
    )
    assert data["covariance"] == pytest.approx([ap.FormulaPSD("np.sinc(f)^2").deviation(1) ** 2])
    assert data["warnings"] == ["--size has no effect with --lags."]


def test_the_variance_of_ar1_has_a_closed_form():
    d = ap.derive(
        "(tau - 3*phi - tau*phi^2 + 4*phi^(tau+1) - phi^(2*tau+1))/(tau^2*(1-phi)^2*(1-phi^2))", variance=True
    )
    assert any("phi < 1" in note for note in d.notes)
    assert float(d.exact.subs({d.parameters["phi"]: 0.9, f: 0.01})) == pytest.approx(
        ap.to_spectrum(d, values={"phi": 0.9})(0.01)
    )


def test_a_rounded_constant_leaves_no_false_term():
    ieee = "({}+3*ln(2*pi*fh*tau))*h1/(4*pi^2*tau^2)"
    d = ap.derive(ieee.format(1.038), variance=True, f_high="fh")
    assert not d.exact.has(f**2) and any("rounded" in note for note in d.notes)
    assert "S_y = h₁ f (below fh)" in repr(ap.derive(ieee.format(1.04), variance=True))
    assert ap.derive(ieee.format(1.041), variance=True, f_high="fh").exact.has(f**2)


def test_a_report_without_a_bandwidth_does_not_say_exact():
    d = ap.derive("sqrt(3*Q^2/tau^2 + N^2/tau)")
    with pytest.warns(ap.AccuracyWarning, match="f_H"):
        assert not d.explicit.has(sp.Float) and "exact" not in repr(d)
