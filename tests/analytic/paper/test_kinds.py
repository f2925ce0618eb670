"""Variances beyond the usual four, held against the time domain, where no kernel is needed."""

import json
import pickle
import subprocess
import sys
from itertools import combinations, product

import numpy as np
import oracle
import pytest
import sympy as sp

import allanpsd as ap
from analytic import I_inf, J_inf, Z, alpha, check_limits, mu, special_points, tau

R = sp.Symbol("r", positive=True)
TAUS = np.geomspace(1, 1e4, 9)


def in_time_domain(N, r, M, slope):
    """The N-sample variance, up to a constant, of a noise whose mean square change of phase is |t|^(μ + 2)."""

    def average(n):
        return [(n * r + m * r / M + end / M, 2 * end - 1) for m in range(M) for end in (0, 1)]

    total = 0
    for first, second in combinations(range(N), 2):
        taps = [*average(second), *((t, -weight) for t, weight in average(first))]
        total -= sum(a * b * abs(s - t) ** (slope + 2) for (s, a), (t, b) in product(taps, taps))
    return total / (N * (N - 1))


@pytest.mark.parametrize(("N", "r", "M"), [(10, 1, 1), (2, 2, 1), (2, 1.5, 16), (5, 1.25, 3), (30, 2, 1)])
@pytest.mark.parametrize("slope", [-1.5, -1, 0.4, 1])
def test_n_samples_with_dead_time_against_the_time_domain(N, r, M, slope):
    kind, expected = f"sample({N}, {r}, {M})", in_time_domain(N, r, M, slope) / in_time_domain(2, 1, 1, slope)
    assert float(J_inf(slope, kind) / J_inf(slope)) == pytest.approx(expected, rel=1e-9)
    assert ap.numeric.J_inf(slope, kind) / ap.numeric.J_inf(slope) == pytest.approx(expected, rel=1e-9)
    s = ap.FormulaPSD(f"f^({-slope - 1})")
    assert (s.deviation(3, kind) / s.deviation(3)) ** 2 == pytest.approx(expected, rel=1e-8)


def test_a_simulated_record_with_dead_time():
    s = ap.FormulaPSD("1 + 0.3/f + 0.01/f^2")
    readings = np.diff(s.simulate(200_001, 1, seed=0))[::3]
    assert np.sqrt(np.mean(np.diff(readings) ** 2) / 2) == pytest.approx(s.deviation(1, "sample(2, 3)"), rel=0.01)
    averages = readings[: readings.size // 4 * 4].reshape(-1, 4).mean(axis=1)
    assert np.sqrt(np.mean(np.diff(averages) ** 2) / 2) == pytest.approx(s.deviation(4, "sample(2, 3, 4)"), rel=0.02)


@pytest.mark.parametrize(
    ("kind", "other", "slope", "value"),
    [
        ("sample(10)", "adev", 1, 5),
        ("sample(10)", "adev", 0, 1.846),
        ("sample(2, 2)", "adev", 1, 2.5),
        ("sample(2, 2)", "adev", 0, 1.566),
        ("sample(2, 2, 4)", "sample(2, 2)", 1, 0.8125),
    ],
)
def test_the_bias_functions_of_barnes(kind, other, slope, value):
    assert float(J_inf(slope, kind) / J_inf(slope, other)) == pytest.approx(value, abs=5e-4)


def test_the_power_laws_of_the_named_kinds():
    assert ap.forward("1", "mhdev") == 2 / (9 * tau)
    expected = 2 / (3 * tau) + 24 * sp.log(2) - 27 * sp.log(3) / 2 + 23 * sp.pi**2 * tau / 30
    assert sp.expand(ap.forward("1 + 1/f + 1/f^2", "triangle") - expected) == 0


def test_a_dead_time_that_is_a_symbol():
    assert sp.simplify(J_inf(1, "sample(2, r)") / J_inf(1) - (3 * R - 1) / 2) == 0
    assert ap.forward("1/f^2", "sample(2, r)").subs(R, 2) == ap.forward("1/f^2", "sample(2, 2)")
    assert float(sp.limit(J_inf(mu, "sample(2, r)") / J_inf(mu), mu, 0).subs(R, 2)) == pytest.approx(1.566, abs=5e-4)
    assert J_inf(mu, "sample(2, r)").diff(R).subs({mu: 1, R: 2}) == sp.pi / 2
    with pytest.raises(ap.InputError, match="give r"):
        ap.forward("1/(1 + f^2)", "sample(2, r)")
    with pytest.raises(ap.InputError, match="give r"):
        ap.derive("1/tau", "sample(2, r)")


@pytest.mark.parametrize("function", [J_inf, Z])
@pytest.mark.parametrize("slope", [-1, 0, sp.Rational(1, 2)])
@pytest.mark.parametrize("r", [1, 2])
def test_a_symbolic_dead_time_takes_its_values(function, slope, r):
    expected = float(function(slope, f"sample(3, {r})"))
    assert float(function(slope, "sample(3, r)").subs(R, r)) == pytest.approx(expected, rel=1e-12)
    assert float(function(mu, "sample(3, r)").subs(R, r).subs(mu, slope)) == pytest.approx(expected, rel=1e-12)


@pytest.mark.sweep(every=4)
@pytest.mark.parametrize("kind", [*oracle.OTHER_KINDS, "difference(8)"])
def test_the_limits_of_each_kind(kind):
    assert [check.agrees for check in check_limits(kind)] == [True] * 2 * len(special_points(kind))


@pytest.mark.parametrize("kind", oracle.OTHER_KINDS)
def test_each_kind_works_wherever_a_kind_does(kind, tmp_path):
    expected = oracle.variance(lambda f: 1 / (1 + f**2), 0.7, kind, analytic_above=3)
    assert float(ap.forward("1/(1 + f^2)", kind).subs(tau, 0.7)) == pytest.approx(expected, rel=1e-7)
    assert ap.derive(ap.forward("3 + 1/(1 + f^2)", kind), kind, variance=True).exact.subs(ap.analytic.f, 0) == 4
    comparison = ap.compare(ap.derive("1/(tau + 3)^0.7/tau^0.3", kind, variance=True))
    errors = {name: s.round_trip.error for name, s in comparison.spectra.items()}
    assert max(errors["explicit"], errors["fit"]) < 0.01 and errors["corrected"] < errors["continuous"] < 0.2
    table = ap.Table(TAUS, ap.FormulaPSD("2e-24 + 2e-26/f^0.5").deviation(TAUS, kind), kind=kind)
    assert ap.convert(table, method="piecewise").round_trip.error < 0.04
    white = ap.Table(TAUS, ap.FormulaPSD("2e-24").deviation(TAUS, kind), kind=kind)
    assert ap.estimate(white).values["h0"] == pytest.approx(2e-24, rel=1e-3)
    ap.convert(table).save(tmp_path / "s.json")
    loaded = ap.load(tmp_path / "s.json")
    assert loaded.source == table and loaded(0.003) == pytest.approx(2e-24 + 2e-26 / 0.003**0.5, rel=0.01)
    table.to_csv(tmp_path / "t.csv")
    assert ap.read_table(tmp_path / "t.csv").kind == kind


def test_a_usual_kernel_under_another_name():
    assert ap.derive("1/(tau + 1)", "difference(2)", variance=True).series is not None
    assert ap.Table([1, 2], [2, 1], kind="sample(2)").kind == "adev"
    assert I_inf(alpha, "4/3*sin(z)^6/z^2") == I_inf(alpha, "hdev")


def test_a_pickle_loads_in_another_process():
    d = ap.derive("1/sqrt(tau + 3)", "sin(z)^4*sin(z/2)^2/z^4")
    sent = d, d.frequency, Z(mu, "sample(3, 1.5)"), ap.forward("exp(-f^4)", "sample(2, 1.5)")
    code = "import pickle, sys; d, *e = pickle.load(sys.stdin.buffer)\n"
    code += "print([float(x.subs(*x.free_symbols, 0.5)) for x in e])"
    run = subprocess.run([sys.executable, "-c", code], input=pickle.dumps(sent), capture_output=True, cwd=oracle.ROOT)
    assert json.loads(run.stdout) == pytest.approx([float(x.subs(*x.free_symbols, 0.5)) for x in sent[1:]])


def test_a_deviation_with_dead_time_becomes_the_true_adev(command, write):
    assert ap.forward(ap.derive("1/tau + tau", "sample(2, 2)", True), "adev") == 1 / tau + 2 * tau / 5
    assert "ADEV: σ² = 3/(4τ)" in command("derive", "1/tau", "--variance", "--kind", "triangle", "--to", "adev")
    rows = "".join(f"{n} {t:g} 100 {t**0.5:.6e}\n" for n, t in enumerate(TAUS, 1))
    path = write(
        f"STATISTICS FOR FILE: x.dat\nSigma Type: Normal Allan\nDeadtime T/Tau: 2.00\n\nAF Tau # Sigma\n{rows}"
    )
    refusal = command("convert", path, status=2)
    assert "--gate" in refusal and "--kind" in refusal
    command("convert", path, "--kind", "sample(2, 2)", "-o", "s.json")
    found = json.loads(command("deviation", "s.json", "--kind", "adev", "--tau", "100", "--json"))["deviation"]
    assert found == pytest.approx([(100 / 2.5) ** 0.5], rel=0.002)


@pytest.mark.parametrize(
    ("kind", "cause"),
    [
        ("sin(z)^4*(0.5 + cos(z))/z^2", "negative near z = 2.1"),
        ("-sin(z)^4/z^2", "negative"),
        ("sin(z)^2*exp(-z)", "finite sum"),
        ("sin(pi*z)^4/z^2", "rational k"),
        ("a*sin(z)^4/z^2", "finite sum"),
        ("1 + sin(z)^2", "no convergent slope"),
        ("sample(1)", "N in sample"),
        ("sample(2, 0.5)", "1 or more"),
        ("sample(2, 1, 2, 3)", "write"),
        ("difference(9)", "from 1 to 8"),
        ("sample(300, 1.1)", "limit of 400"),
        ("sample(100000)", "limit of 400"),
        ("totdev", "unknown kind"),
    ],
)
def test_a_kind_that_is_no_variance_is_refused(kind, cause, command):
    assert cause in command("limits", f"--kind={kind}", status=2)


def test_a_record_says_that_it_does_not_measure_them():
    with pytest.raises(ap.InputError, match="not measured on a record"):
        ap.Record(np.arange(99.0) ** 1.5, 1).table("triangle")
