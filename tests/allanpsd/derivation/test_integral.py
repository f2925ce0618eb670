"""The exact PSD of a smooth formula, and its expansions."""

import json
import pickle
from dataclasses import replace

import mpmath as mp
import numpy as np
import oracle
import pytest
import sympy as sp

import allanpsd as ap
from analytic import f, tau
from analytic.algebra import mellin_rows
from analytic.paper.kinds import kernel_of
from analytic.paper.mellin import factors
from numeric.inversion import complex_slopes, contour, contour_model

a, b, T, D = sp.symbols("a b T D", positive=True)
AT_ONE_HERTZ = {
    "1/(1 + tau)": (0.57845874, 0.65304030, 0.89292781, 0.46477223),
    "(1 + tau)^-0.6": (0.63405507, 0.74015918, 0.96207949, 0.51375892),
    "sqrt(1 + tau)": (0.79670972, 1.03183220, 1.16083836, 0.65888580),
    "ln(1 + tau)": (0.14872917, 0.26787871, 0.18145345, 0.13284705),
}
FITTED = (
    "a/(tau+T)^0.4",
    "a/sqrt(tau+T) + b",
    "a/(sqrt(tau)+b)",
    "a*tau^(-1/6)/(1+tau/T)^(1/3)",
    "sqrt(b^2 + (A*ln(1+tau/T))^2)",
)


def of_variance(text, kind="adev", **options):
    return ap.derive(text, kind, variance=True, **options)


@pytest.mark.parametrize("text", AT_ONE_HERTZ)
def test_reference_values(text):
    found = [float(of_variance(text, kind).integral.subs(f, 1)) for kind in oracle.KINDS]
    assert found == pytest.approx(AT_ONE_HERTZ[text], abs=1e-8)


@pytest.mark.parametrize(
    ("row", "g", "s"),
    [
        ("(1 + x)^-b", lambda x: (1 + x) ** -0.8, 0.4),
        ("ln(1 + x)", mp.log1p, -0.5),
        ("ln(1 + x)^2", lambda x: mp.log1p(x) ** 2, -1.2),
        ("1/(1 + 2bx + x^2)", lambda x: 1 / (1 + 1.6 * x + x**2), 0.9),
        ("exp(-x)", lambda x: mp.exp(-x), 1.5),
        ("erfc(x)", mp.erfc, 1.5),
        ("1 - tanh(x)", lambda x: 2 / (mp.exp(2 * x) + 1), 1.5),
        ("atan(x)", mp.atan, -0.5),
    ],
)
def test_each_row_of_the_table(row, g, s):
    s, top = complex(s, 0.7), 4 if mellin_rows.ROWS[row].first_far is None else 90
    expected = complex(mp.quad(lambda u: mp.exp(s * u) * g(mp.exp(u)), np.linspace(-90, top, 40)))
    assert complex_slopes.row_function(row)(np.array([s]), 0.8 + 0j)[0] == pytest.approx(expected, rel=1e-9)


@pytest.mark.parametrize("s", [-6.3 + 2j, -0.4 + 9j, 0.5 + 70j, 4 + 0.1j])
def test_eta_at_complex_arguments(s):
    expected = complex(2 ** (1 - s) * mp.gamma(s) * mp.altzeta(s))
    assert complex_slopes.row_function("1 - tanh(x)")(np.array([s]), 0j)[0] == pytest.approx(expected, rel=1e-10)


@pytest.mark.parametrize(
    ("kind", "zero"), [("adev", 9.0647j), ("hdev", -0.98 + 8.93j), ("mdev", 0.54 + 15.26j), ("pdev", -4.39)]
)
def test_the_zeros_of_j(kind, zero):
    assert np.abs(complex_slopes.zeros_of_J(kernel_of(kind), 50) - zero).min() < 0.01


@pytest.mark.sweep(every=4)
@pytest.mark.parametrize("kind", ["adev", "hdev", "mdev"])
@pytest.mark.parametrize("text", FITTED)
def test_a_fitted_formula_has_an_exact_psd_in_symbols(text, kind):
    d = ap.derive(text, kind)
    values = {name: {"a": 3e-12, "b": 2e-13, "A": 7e-14, "T": 86400}[name] for name in d.parameters}
    values |= {"b": 40} if "sqrt(tau)+b" in text else {}
    s = ap.to_spectrum(d, "integral", values)
    assert d.integral.free_symbols == {f, *d.parameters.values()} and s.round_trip.error < 1e-7
    at = {d.parameters[name]: value for name, value in values.items()}
    assert float(d.integral.subs(at | {f: 1e-4})) == pytest.approx(s(1e-4), rel=1e-9)


@pytest.mark.sweep(every=2)
@pytest.mark.parametrize("kind", ["adev", "hdev", "pdev", "sample(2, 1.5)"])
def test_it_is_right_along_its_own_line_far_from_the_corner(kind):
    """1/√(1 + τ²) has a ripple that counts. Its poles are at μ = 0, 2, … and −1, −3, …"""
    s = replace(ap.to_spectrum(of_variance("1/sqrt(1 + tau^2)", kind), "integral"), line=-0.5)
    J = sp.lambdify(ap.analytic.mu, factors(kernel_of(kind)).J, "mpmath")
    with mp.workdps(30):
        step = mp.mpf(1) / 30
        slopes = [mp.mpc(s.line, (n + 0.5) * step) for n in range(int(45 / step))]
        terms = [mp.beta(-mu / 2, (1 + mu) / 2) / (4 * mp.pi**mu * J(mu)) * step / mp.pi for mu in slopes]
        for x in (1e-12, 1e-3, 0.3, 1e3, 1e12):
            expected = mp.fsum(term * mp.mpf(x) ** (-mu - 1) for mu, term in zip(slopes, terms, strict=True)).real
            assert s(x) == pytest.approx(float(expected), rel=1e-8)


def test_a_power_law_that_cancels_leaves_no_rounding_behind():
    d = of_variance("(1 - exp(-tau))/tau", "hdev")
    assert float(d.integral.subs(f, 1e12)) == pytest.approx(float(d.asymptotes.high_frequency.subs(f, 1e12)), rel=1e-6)
    assert ap.to_spectrum(of_variance("(1 - exp(-tau))/tau^2", f_high=5), "integral").round_trip.error < 1e-7


def test_it_equals_the_series_and_the_closed_form():
    d, closed = of_variance("1/(1 + tau)"), ap.derive("a/sqrt(tau)")
    grid = np.geomspace(1e-6, 1e6, 13)
    assert ap.to_spectrum(d, "integral")(grid) == pytest.approx(ap.to_spectrum(d, "series")(grid), rel=1e-8)
    assert closed.integral == closed.exact and {"series", "integral"} <= set(ap.compare(d).spectra)


def test_terms_with_a_rule_phase_noise_and_a_drift_beside_it():
    markov = oracle.MARKOV.replace("q", "2").replace("T", "30")
    d = of_variance(f"{markov} + (1 + tau)^-0.6 + 1e-3/tau^2 + 1e-9*tau^2", f_high=1e4)
    s = ap.to_spectrum(d, "integral")
    assert s.deviation(30) ** 2 == pytest.approx(float(d.variance.subs(tau, 30)) - 9e-7, rel=1e-6)
    assert s.drift == pytest.approx(2e-9**0.5)
    assert float(d.integral.subs(f, 200)) == pytest.approx(s(200), rel=1e-9)


def test_derivatives_in_a_time_constant_and_in_an_exponent():
    d = of_variance("(1 + tau/T)^(-p)", "mdev")
    (p,), at = d.integral.free_symbols - {f, T}, {f: 0.02, T: 30.0}
    in_f, in_T = (float(d.integral.diff(x).subs(at | {p: 0.6})) * at[x] for x in (f, T))
    assert in_T - in_f == pytest.approx(float(d.integral.subs(at | {p: 0.6})), rel=1e-8)  # S_y = T·g(fT)
    with_logarithm = of_variance("3*ln(1 + tau/30) + 1", "mdev").integral - of_variance("1", "mdev").exact
    assert float(d.integral.diff(p).subs(at | {p: 0})) == pytest.approx(
        -float(with_logarithm.subs(f, 0.02)) / 3, rel=1e-7
    )
    assert d.integral.subs(at | {p: -2.5}) is sp.nan


def test_a_logarithm_as_a_factor():
    assert ap.to_spectrum(of_variance("9 + tau*ln(tau)/(1 + tau/3)^2", "hdev"), "integral").round_trip.error < 1e-7


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("max(1/(1 + tau), 0.1)", "has a corner"),
        ("ln(1 + tau)/(1 + tau)^0.5", "no row"),
        ("tau*(1 + tau^3)^(-2/3)", "negative at f = 14"),
    ],
)
def test_a_note_says_why_there_is_none(text, words):
    d = of_variance(text)
    assert d.integral is None and any("integral" in note and words in note for note in d.notes)


def test_a_ripple_and_a_band_are_named():
    assert any("ripple of" in note for note in of_variance("erf(tau)/tau").notes)
    d = of_variance("tau/(tau + 1)^2")
    s = ap.to_spectrum(d, "integral")
    assert any("band below 5.8e+06 Hz" in note for note in d.notes) and s.band[1] == pytest.approx(5.8e6, rel=0.01)
    assert s(1e12) == pytest.approx(3 / (2 * np.pi**2 * 1e24), rel=1e-6)


def test_a_planted_fault_is_refused(monkeypatch):
    right = contour.row_function
    monkeypatch.setattr(contour, "row_function", lambda row: lambda s, b: 1.001 * right(row)(s, b))
    d = of_variance("(1.7 + tau)^-0.61")
    contour_model.contour_model.cache_clear()
    contour_model.contour_at.cache_clear()
    assert d.integral is None and any("does not confirm" in note for note in d.notes)


def test_it_saves_its_line_and_pickles(tmp_path):
    d = ap.derive("2e-12/sqrt(tau + 3) + 1e-14", "hdev")
    s = ap.to_spectrum(d, "integral")
    s.save(tmp_path / "s.json")
    assert json.loads((tmp_path / "s.json").read_text())["line"] == s.line and ap.load(tmp_path / "s.json") == s
    assert pickle.loads(pickle.dumps(d)).integral == d.integral and (2 * s)(1) == pytest.approx(2 * s(1))
    comparison = pickle.loads(pickle.dumps(ap.compare(d, methods=["integral", "continuous"])))
    assert 0.01 < comparison.psd_errors["continuous"] < 0.2


def test_the_report_gives_it_as_the_answer(command):
    text = command("derive", "a/(tau+T)^0.4", "--set", "a=1", "T=3", "--terms", 2)
    assert "exact as an integral" in text and "M(μ) = " in text and "Re μ = " in text and "O(" in text
    assert "octave sum (approximate)" not in text and "octave sum (approximate)" in command(
        "derive", "a/(tau+T)^0.4", "--steps"
    )
    data = json.loads(command("derive", "a/(tau+T)^0.4", "--json", "--terms", 1))
    assert data["explicit"] and data["weights"] and "gamma" in data["mellin"] and data["expansion"]["low_frequency"]
    assert r"\int" in sp.latex(ap.show(ap.derive("a/(tau+T)^0.4").integral))


def test_expansions_at_high_f():
    d = ap.derive("a/sqrt(tau+T)")
    assert d.expansion(sp.oo, 2).removeO() == a**2 / (2 * T * f * sp.log(2)) - 3 * a**2 / (2 * sp.pi**2 * T**2 * f**2)
    assert d.expansion(sp.oo, 2).getO() == sp.Order(f**-4, (f, sp.oo))
    general = of_variance("(1 + tau)^(-p)").expansion(sp.oo).removeO()
    (p,) = general.free_symbols - {f}
    assert sp.expand(general.coeff(f, -4) - 5 * p * (p + 1) * (p + 2) / (28 * sp.pi**4)) == 0


def test_a_logarithm_at_low_f_where_two_poles_meet():
    d, omega = of_variance("1/(1 + tau)^2"), 2 * sp.pi * f
    expected = 16 * omega**2 * (-sp.log(omega) - sp.EulerGamma - sp.S.Half + sp.log(2) / 7) / 7
    for found in (d.expansion(0, 1).removeO(), d.asymptotes.low_frequency):
        assert float(found.subs(f, 0.01)) == pytest.approx(float(expected.subs(f, 0.01)), rel=1e-13)


@pytest.mark.sweep(every=2)
@pytest.mark.parametrize("kind", oracle.KINDS)
def test_the_error_of_an_expansion_falls_as_its_order_says(kind):
    d = of_variance("(1 + tau)^-0.6", kind)
    for end, x in ((0, 2e-3), (sp.oo, 8)):
        errors = [abs(float((d.expansion(end, n).removeO() - d.integral).subs(f, x))) for n in (1, 2, 4)]
        assert errors[1] < errors[0] / 5 and errors[2] < errors[1] / 5


def test_an_expansion_stops_where_it_is_not_known():
    found = of_variance("1/((1 + tau)*(1 + sqrt(tau))^0.5)").expansion(0, 8)
    assert len(found.removeO().args) == 4 and found.getO() == sp.Order(f**2)
    assert ap.derive("sqrt(1/tau + 1)").expansion(0) == 2 + 1 / (2 * f * sp.log(2))
    assert of_variance(ap.forward("1/(1 + f^2)")).expansion(0, 2) == 1 - f**2 + sp.Order(f**4)


@pytest.mark.parametrize(
    ("text", "arguments", "words"),
    [
        ("(1 + tau)^(-p)", [0], "give it a value"),
        ("max(1, 1/tau)", [0], "corner"),
        ("1", [1], "0 or sympy.oo"),
        ("1", [0, 0], "terms"),
    ],
)
def test_refusals_of_an_expansion(text, arguments, words):
    with pytest.raises(ap.InputError, match=words):
        of_variance(text).expansion(*arguments)


def test_the_top_of_the_range_is_a_drift():
    d = ap.derive("sqrt(a^2/tau + D^2*tau^4/6)", "hdev")
    assert (d.exact, d.drift) == (2 * a**2, 0) and any("quadratic drift, y = D t²/2" in note for note in d.notes)
    s = ap.to_spectrum(d, values={"a": 1e-12, "D": 1e-22})
    assert s(1e-9) == pytest.approx(2e-24) and any("quadratic drift" in note for note in s.notes)
    assert ap.forward(d, "mhdev").coeff(tau, 4) == D**2 / 6
    with pytest.warns(ap.AccuracyWarning, match="leaves out"):
        assert ap.forward(d, "adev") == a**2 / tau
