"""The octave sum, against spectra that are known and against mpmath quadrature."""

import mpmath as mp
import numpy as np
import pytest
import sympy as sp
from oracle import KINDS, MU_RANGE, integral, variance

import allanpsd as ap
from analytic import f, tau
from analytic.pairs.octaves import octave_sum
from analytic.paper.kernels import KERNELS


@pytest.mark.parametrize(
    ("kind", "terms", "first", "size", "lorentzian", "power_law"),
    [
        ("adev", 9, -5.5, 2.7, 0.7, 0.7),
        ("hdev", 13, -7.5, 2.6, 0.8, 2.4),
        ("mdev", 13, -7.5, 5.5, 0.6, 2.4),
        ("pdev", 13, -7.25, 2.0, 1.0, 5.6),
    ],
)
@pytest.mark.sweep(every=4)
def test_the_table_of_the_manual(kind, terms, first, size, lorentzian, power_law):
    c, w = (np.array(column, dtype=float) for column in octave_sum(KERNELS[kind]))
    assert (c.size, round(np.abs(w).sum(), 1)) == (terms, size)
    assert c == pytest.approx(2.0 ** (first + np.arange(terms)))

    def error_at(mu):  # of the sum at f = 1, for S_y = f^(−μ−1)
        return abs(w @ c**mu * 2 * np.pi**mu * float(integral(lambda z: z ** (-mu - 1), kind)) - 1)

    low, high = MU_RANGE[kind]
    assert max(map(error_at, np.arange(low + 0.5, high, 0.5))) < 1e-11
    outer = np.arange(0.1, 0.31, 0.02)
    assert 100 * max(map(error_at, [*(low + outer), *(high - outer)])) == pytest.approx(power_law, abs=0.06)

    s, frequencies = ap.ExplicitPSD(ap.forward("1/(1 + f^2)", kind), kind), np.logspace(-3, 3, 601)
    assert 100 * np.abs(s(frequencies) * (1 + frequencies**2) - 1).max() == pytest.approx(lorentzian, abs=0.06)
    by_quadrature = [variance(lambda x: 1 / (1 + x**2), node / 0.4, kind, analytic_above=1) for node in c]
    assert s(0.4) == pytest.approx(w @ by_quadrature / 0.4, rel=1e-8)


def test_the_papers_extreme_example():
    d, frequencies = ap.derive("tau^-1.9 + tau^1.9", variance=True), np.logspace(-4, 4, 200)
    assert d.explicit == d.exact
    error = np.abs(ap.ExplicitPSD(d.variance)(frequencies) / ap.to_spectrum(d, "explicit")(frequencies) - 1).max()
    assert round(100 * error, 1) == 0.7


@pytest.mark.parametrize(
    ("formula", "most"),
    [("1/(tau + 3)", 0.001), ("tau/(tau^2 + 4)", 0.005), ("1/(tau^-1.5 + tau^1.5)", 0.025), ("max(9/tau, 1)", 0.04)],
)
def test_round_trips(formula, most):
    assert ap.to_spectrum(ap.derive(formula, variance=True), "explicit").round_trip.error < most


@pytest.mark.parametrize("kind", KINDS)
def test_the_expression_against_quadrature(kind):
    d = ap.derive("a/sqrt(tau + T)", kind)
    density = sp.lambdify(f, d.explicit.subs({d.parameters["a"]: 2, d.parameters["T"]: 3}), "mpmath")
    s = ap.to_spectrum(d, "explicit", {"a": 2, "T": 3})
    assert s(0.1) == pytest.approx(float(density(mp.mpf(0.1))), rel=1e-12)
    assert variance(density, 5, kind) == pytest.approx(s.deviation(5, kind) ** 2, rel=1e-6)
    assert s.deviation(5, kind) ** 2 == pytest.approx(0.5, rel=2e-3)


@pytest.mark.parametrize(
    "formula",
    [
        "a/sqrt(tau+T)",
        "a*sqrt(tau)/(tau+T)",
        "a/(1+tau/T)^p",
        "a*tanh(tau/T)/sqrt(tau)",
        "a*sqrt((1-exp(-tau/T))/tau)",
        "max(a/sqrt(tau), b)",
    ],
)
def test_published_shapes(formula, command, tmp_path):
    d = ap.derive(formula)
    assert d.explicit.free_symbols == {f, *d.parameters.values()}
    shown = d._repr_markdown_()
    assert (r"\sum_j w_j" in shown) != ("exact as an integral" in shown)
    report = command("derive", formula, "--steps")
    assert "S_y ≈ (1/f) Σⱼ wⱼ" in report and "approximate" in report and "-0.0019462" in report
    values = {name: {"a": 1e-12, "T": 10, "p": 0.7, "b": 1e-14}[name] for name in d.parameters}
    s = ap.to_spectrum(d, "explicit", values)
    known = d.explicit.subs({d.parameters[name]: value for name, value in values.items()})
    assert sp.lambdify(f, known)(np.array([1e-3, 0.1])) == pytest.approx(s([1e-3, 0.1]), rel=1e-9, abs=0)
    assert float(known.diff(f).subs(f, 0.1)) * 2e-6 == pytest.approx(np.diff(s([0.099999, 0.100001]))[0], abs=1e-36)
    s.save(tmp_path / "s.json")
    assert ap.load(tmp_path / "s.json")(0.1) == pytest.approx(s(0.1), rel=1e-12, abs=0)
    assert s.simulate(99, 1, seed=1).std() > 0


def test_drift_phase_noise_and_lines_keep_their_rules(tmp_path):
    markov = ap.forward("1/(1 + f^2)")  # it has a τ⁻² term of its own, which is no phase noise
    noise = 3 / tau**2 + sp.sin(sp.pi * tau) ** 4 / (sp.pi * tau) ** 2 + markov + 1 / (1 + tau)
    d = ap.derive(noise + tau**2 / 2, variance=True, f_high=100)
    s = ap.to_spectrum(d, "explicit", tau=[10.5, 100.5, 1000.5])
    assert s.drift == 1 and s.lines.tolist() == [[1, 0.5]] and s.round_trip.error < 0.002
    assert s(99) - s(101) == pytest.approx(4 * np.pi**2 * 99**2 / 100, rel=1e-6)
    s.save(tmp_path / "s.json")
    assert ap.load(tmp_path / "s.json")([3, 200]) == pytest.approx(s([3, 200]), rel=1e-12)


def test_phase_noise_without_a_cutoff_is_not_dropped():
    d = ap.derive("1/tau^2 + 1/(1 + tau)", variance=True)
    with pytest.warns(ap.AccuracyWarning, match="f_H stands"):
        assert "f_H" in str(d.explicit)
    with pytest.raises(ap.InputError, match="f_high"):
        ap.to_spectrum(d, "explicit")


def test_a_negative_sum_is_located_and_never_a_spectrum():
    d = ap.derive("1 if tau < 10 else 3")
    with pytest.raises(ap.InputError, match=r"negative at f = [\d.]+ Hz"):
        ap.to_spectrum(d, "explicit")
    with pytest.warns(ap.AccuracyWarning, match="negative at f ="):
        assert d.explicit.has(f)
    assert "negative at f =" in repr(d)


@pytest.mark.parametrize("formula", ["tau^3", "1/sqrt(tau) + tau^1.5", "1/tau^2", "exp(-tau)", "tau^2*tanh(tau)"])
def test_an_impossible_formula_is_answered_at_once(formula, command, monkeypatch):
    monkeypatch.setattr("allanpsd.methods.fit.fit", None)
    assert "No spectrum can have this deviation" in command("derive", formula)
    assert "No spectrum can have this deviation" in command("derive", formula, "-o", "s.json", status=2)
    with pytest.raises(ap.InputError, match="No spectrum can"):
        ap.to_spectrum(ap.derive(formula))


def test_a_spectrum_that_is_nearly_too_steep_for_a_float():
    s = ap.ExplicitPSD("tau^9.5 + tau^9", "difference(6)")
    assert s.deviation(100, "difference(6)") ** 2 == pytest.approx(1.1e19, rel=1e-5)


def test_a_variance_that_grows_too_fast_is_converted_only_where_it_is_asked_for():
    d = ap.derive("1/(1 + tau) + 1e-9*(1 + tau^2)^4", variance=True)
    with pytest.raises(ap.InputError, match="range of a float"):
        ap.to_spectrum(d, "explicit", tau=[0.01, 0.1, 1]).deviation(1)
