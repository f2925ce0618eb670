"""The exact series of an Allan variance."""

import json
import pickle

import mpmath as mp
import numpy as np
import pytest
import sympy as sp
from oracle import kernel

import allanpsd as ap
from analytic import f, tau

FORMULAS = [
    "1/(tau + 3)",
    "(1 - exp(-tau/2))/tau",
    "1/(sqrt(tau)*(tau + 2))",
    "1/(tau + 1) + 2/(tau + 30) + tau/100",
    "tau/(tau + 1)",
    "1/tau + exp(-tau^2)/10",
    "1/(tau^2 + tau + 1) + 0.1/tau",
    "tau^0.9/(tau + 1) + 1",
]


def forward_integral(density, at):
    """Arch by arch in mpmath, and from there on with the mean of sin⁴, which a smooth fade makes exact."""

    def integrand(z):
        fade = mp.erfc((z - 40) / 6) / 2
        return float(density(float(z / (mp.pi * at)))) * (
            fade * kernel("adev", z) + (1 - fade) * 3 / (8 * z**2) * (z > 1)
        )

    def in_logs(u):
        return integrand(mp.exp(u)) * mp.exp(u)

    arches = mp.quad(integrand, [1, 1.5, 2, 3, *mp.linspace(5, 81, 20)], method="gauss-legendre", maxdegree=3)
    ends = (
        mp.quad(in_logs, edges, method="gauss-legendre", maxdegree=3)
        for edges in ([-40, -20, -8, -4, -2, -1, -0.5, 0], [*mp.linspace(mp.log(81), 12, 9), 40])
    )
    return float(2 * (arches + sum(ends)) / (mp.pi * at))


@pytest.mark.parametrize("variance", FORMULAS)
@pytest.mark.sweep(every=2)
def test_the_forward_integral_of_the_series_is_the_variance(variance):
    d = ap.derive(variance, variance=True)
    s = ap.to_spectrum(d, "series")
    assert d.exact is None and d.series.has(sp.Sum) and s.round_trip.error < 1e-6
    assert float(d.series.subs(f, sp.Rational(3, 10)).evalf()) == pytest.approx(s(0.3), rel=1e-9)
    for at in (0.4, 9):
        assert forward_integral(s, at) == pytest.approx(float(d.variance.subs(tau, at)), rel=1e-7)


def test_a_variance_that_vanishes_at_short_tau_has_the_mirrored_series():
    s = ap.to_spectrum(ap.derive("tau/(tau + 1)", variance=True), "series")
    assert s.deviation([0.1, 9]) ** 2 == pytest.approx([1 / 11, 0.9], rel=1e-6)


@pytest.mark.parametrize(
    "variance",
    [
        "tau/(1 + tau)",
        "tau^2/(1 + tau)",
        "tau^1.5/(1 + tau)",
        "1/(1 + (tau/1e-9)^2) + 1e6/(1 + (tau/1e7)^2)",  # the terms fall, and rise again for the other corner
        "tau^2/(1e-18 + tau^2) + tau^2/(1e14 + tau^2)",
    ],
)
def test_the_series_under_lambdify_stops_neither_early_nor_late(variance):
    d, frequencies = ap.derive(variance, variance=True), [1e-9, 1e-3, 0.6416, 1e3, 1e8]
    expected = ap.to_spectrum(d, "series")(frequencies)
    assert sp.lambdify(f, d.series)(np.array(frequencies)) == pytest.approx(expected, rel=1e-8, abs=0)
    assert sp.lambdify(f, d.series, "mpmath")(mp.mpf(1e3)) == pytest.approx(expected[3], rel=1e-8, abs=0)


def test_the_published_values_with_symbols():
    d = ap.derive("a/sqrt(tau + T)")
    series = d.series.subs(dict.fromkeys(d.parameters.values(), 1))
    assert [float(series.evalf(subs={f: x})) for x in (1, 0.125)] == pytest.approx([0.57845874, 1.64836531], abs=1e-8)
    assert float(series.subs(f, 10**12).evalf()) == pytest.approx(1e-12 / (2 * np.log(2)), rel=1e-7)
    assert sp.lambdify(f, series)(np.array([1.0, 0.125])) == pytest.approx([0.57845874, 1.64836531], abs=1e-8)
    assert r"\sum" in sp.latex(d.series) and pickle.loads(pickle.dumps(d)).series == d.series
    assert "G(f)" in repr(d) and "finite part" in repr(d.steps)


def test_it_is_the_exact_psd_where_there_is_one():
    d = ap.derive("sqrt(1/tau + 1)")
    assert d.series == d.exact and ap.to_spectrum(d, "series")(2) == ap.to_spectrum(d)(2)
    assert "series" not in ap.compare(d).spectra


def test_terms_with_rules_stand_beside_it():
    d = ap.derive("1/(tau + 1) + sin(tau)^4/tau^2 + tau^2/8", variance=True)
    s = ap.to_spectrum(d, "series")
    assert s.round_trip.error < 1e-6 and s.lines[:, 0] == pytest.approx([1 / np.pi]) and s.drift == pytest.approx(0.5)


@pytest.mark.parametrize(
    ("variance", "kind", "reason"),
    [
        ("tau/(tau^2 + 4)", "adev", "negative"),
        ("1/(tau + 1)", "mdev", "only the Allan"),
        ("tanh(tau)/tau", "adev", "no row"),
        ("1/tau^2 + 1/(tau + 1)", "adev", "f_high"),
        ("exp(-2*tau)/tau", "adev", "no spectrum"),
        ("1/(1 + tau) + sin(tau)^2/tau^3", "adev", "does not decay"),
    ],
)
def test_a_note_says_why_there_is_none(variance, kind, reason):
    d = ap.derive(variance, kind, variance=True)
    assert d.series is None and [note for note in d.notes if "no exact series" in note and reason in note]
    with pytest.raises(ap.InputError):
        ap.to_spectrum(d, "series")


def test_a_wrong_series_is_caught(monkeypatch):
    from analytic.pairs import octave_series

    right = octave_series.octave_difference
    monkeypatch.setattr(octave_series, "octave_difference", lambda variance: right(variance) * sp.Rational(101, 100))
    d = ap.derive("1/(tau^2 + 9) + 1/tau", variance=True)
    assert d.series is None and "does not confirm" in d.notes[-1]


def test_compare_takes_it_as_the_truth_and_best_does_not():
    c = ap.compare(ap.derive("1/(tau + 1)", variance=True))
    errors = [c.psd_errors[name] for name in ("continuous", "corrected", "explicit")]
    assert errors == pytest.approx([0.055, 0.010, 0.0008], rel=0.05)
    assert c.choose().method == "fit"


def test_it_saves_adds_and_simulates(tmp_path):
    s = ap.to_spectrum(ap.derive("a/sqrt(tau + T)"), "series", {"a": 1e-12, "T": 3})
    s.save(tmp_path / "s.json")
    assert ap.load(tmp_path / "s.json") == s
    assert (2 * s + ap.FormulaPSD("2e-24")).deviation(1) == pytest.approx(1e-12 * 1.5**0.5, rel=1e-6)
    measured = ap.Record(s.simulate(50_000, 1.0, seed=1), tau0=1).table(tau=[1, 8]).deviation
    assert measured == pytest.approx(1e-12 / np.sqrt([4, 11]), rel=0.04)


def test_the_command_prints_and_saves_it(command):
    data = json.loads(command("derive", "1/sqrt(tau + 1)", "--json", "--method", "series", "-o", "s.json"))
    assert data["series"].startswith("Sum(") and ap.load("s.json")(1) == pytest.approx(0.57845874)
