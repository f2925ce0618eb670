"""Filters, loops, jitter, holdover and linewidth, each by an independent route."""

import json
import pickle
from itertools import pairwise

import mpmath as mp
import numpy as np
import oracle
import pytest
import sympy as sp
from scipy import signal

import allanpsd as ap
from analytic import tau

SEGMENTS = ap.PiecewisePSD([1e-3, 0.1, 1], [-2, -1, 0], [0.01, 0.1])


def segments_variance(gain, at, kind):
    pieces = zip(SEGMENTS.h, SEGMENTS.alpha, pairwise([0, *SEGMENTS.nodes, mp.inf]), strict=True)
    return sum(
        oracle.variance(lambda f, h=h, a=a: h * f**a * gain(f), at, kind, *ends, analytic_above=0.3)
        for h, a, ends in pieces
    )


@pytest.mark.parametrize(("kind", "at"), [("adev", 0.3), ("hdev", 40), ("mdev", 5), ("pdev", 100)])
def test_a_filtered_fit_against_mpmath(kind, at):
    found = SEGMENTS.filtered("1/(1 + 30*s)").deviation(at, kind) ** 2
    assert found == pytest.approx(segments_variance(lambda f: 1 / (1 + (60 * mp.pi * f) ** 2), at, kind), rel=1e-6)


@pytest.mark.parametrize("response", ["1 - exp(-170*s)", "H(f) = 2*sin(170*pi*f)", 1 - sp.exp(-170.0 * sp.Symbol("s"))])
def test_a_link_is_twice_the_variance_less_the_covariance(response):
    for at in (0.01, 100, 1e4):
        same, delayed = SEGMENTS.covariance([0, 170], at)
        assert SEGMENTS.filtered(response).deviation(at) ** 2 == pytest.approx(2 * (same - delayed), rel=1e-6)


def test_a_formula_stays_one_with_its_lines_drift_and_unit():
    s = ap.FormulaPSD("2 + 3*DiracDelta(f - 1)", drift=0.5, unit="deg/s").filtered("-4/(1 + s/(2*pi))")
    assert (s.lines.tolist(), s.drift, s.unit) == ([[1, pytest.approx(24)]], -2, "deg/s")
    variance = ap.forward(s)
    assert not variance.has(sp.Integral) and float(variance.subs(tau, 0.3)) == pytest.approx(
        s.deviation(0.3) ** 2, rel=1e-6
    )
    assert s.filtered("1 - exp(-s)").drift == 0


@pytest.mark.parametrize("response", ["1/(1 + T*s)", "0", "__import__('os')", None, "1/s"])
def test_bad_responses(response):
    with pytest.raises(ap.InputError):
        ap.FormulaPSD("2", drift=1).filtered(response)


@pytest.mark.parametrize("damping", [None, 0.7])
def test_a_lock_against_scipys_frequency_response(uso, rafs, damping, tmp_path):
    oscillator, reference, omega = ap.convert(uso), ap.convert(rafs), 2 * np.pi * 1e-3
    locked, f = ap.lock(oscillator, reference, 1e-3, damping), np.logspace(-5, -1, 9)
    above = [omega] if damping is None else [2 * damping * omega, omega**2]
    H = signal.freqs(above, [1, *above], 2 * np.pi * f)[1]
    assert locked(f) == pytest.approx(abs(H) ** 2 * reference(f) + abs(1 - H) ** 2 * oscillator(f), rel=1e-9, abs=0)
    link = locked.filtered("1 - exp(-170*s)")
    link.save(tmp_path / "s.json")
    assert ap.load(tmp_path / "s.json") == link == pickle.loads(pickle.dumps(link)) and link.band == locked.band
    assert (2 * link + link).deviation(100) == pytest.approx(3**0.5 * link.deviation(100), rel=1e-9, abs=0)
    measured = ap.Record(link.simulate(2**15, 10, seed=1), 10).table(tau=[10, 160]).deviation
    assert measured == pytest.approx(link.deviation([10, 160]), rel=0.06, abs=0)
    assert locked.state_space(10).round_trip.error < 0.1 and locked.interval(1e-3)[0] < locked(1e-3)


def test_jitter_against_closed_forms():
    s = ap.FormulaPSD("3*f^2 + 5 + 7*DiracDelta(f - 20)")
    assert s.jitter(10, 100) ** 2 == pytest.approx((270 + 5 * 0.09 + 7 / 400) / (4 * np.pi**2), rel=1e-9)
    assert ap.FormulaPSD("f^2/(1 + f^2)").jitter(0, np.inf) ** 2 == pytest.approx(1 / (8 * np.pi), rel=1e-6)
    assert ap.FormulaPSD("2").filtered("1 - exp(-9*s)").jitter(0, np.inf) == pytest.approx(3, rel=1e-6)
    with pytest.raises(ap.InputError, match="diverges"):
        s.jitter(0, 1)


def test_jitter_against_a_manufacturers_example():
    # Analog Devices MT-008: a 100 MHz clock with a floor of −150 dBc/Hz from 10 kHz to 200 MHz has 1 ps.
    s = ap.FormulaPSD.from_quantity("-150", "dbc", carrier=1e8)
    assert s.jitter(1e4, 2e8) == pytest.approx(1e-12, rel=0.01, abs=0)
    # The method of Maxim's note 3359, as Sam Wetterlin's worksheet applies it at 600 MHz: 1.99 ps.
    f, dbc = np.array([10, 100, 1e3, 1e4]), np.array([-60, -75, -85, -95])
    s = ap.TabulatedPSD(f, 2 * 10 ** (dbc / 10) * (f / 6e8) ** 2)
    assert s.jitter(10, 1e4) == pytest.approx(1.99e-12, rel=0.005, abs=0)


@pytest.mark.parametrize(("t", "T"), [(10, 10), (1000, 3), (3, 1e4)])
@pytest.mark.parametrize(
    ("psd", "D"),
    [("1", lambda t: t / 2), ("1/f", lambda t: -(t**2) * mp.log(t)), ("1/f^2", lambda t: -(mp.pi**2) * t**3 / 3)],
)
def test_time_error_against_closed_forms(psd, D, t, T):
    r = mp.mpf(t) / T
    expected = (1 + r) * D(t) + r * (1 + r) * D(T) - r * D(t + T)
    assert ap.FormulaPSD(psd).time_error(t, T) ** 2 == pytest.approx(float(expected), rel=1e-6)


def test_time_error_against_simulation_with_a_drift():
    s = ap.FormulaPSD("2 + 0.1/f + 5*DiracDelta(f - 0.01)", drift=0.02).filtered("1/(1 + 3*s)")
    x = s.simulate(101, 1, seed=1, count=4000, drift=True)
    errors = x[:, [30, 100]] - x[:, [20]] - np.outer(x[:, 20] - x[:, 0], [0.5, 4])
    assert s.time_error([10, 80], 20) == pytest.approx(np.sqrt(np.mean(errors**2, axis=0)), rel=0.04)
    assert SEGMENTS.time_error(50) == pytest.approx(2**0.5 * 50 * SEGMENTS.deviation(50), rel=1e-9)
    for psd in ("1/f^3", "f^2"):
        with pytest.raises(ap.InputError, match="time error diverges"):
            ap.FormulaPSD(psd).time_error(1)


def test_the_beta_line_of_white_and_flicker_noise():
    assert ap.FormulaPSD("1e-24").linewidth(1e14, 100, method="beta") == pytest.approx(np.pi * 1e4, rel=1e-6)
    edge = np.pi * np.sqrt(1e6 / (8 * np.log(2)))
    flicker = ap.FormulaPSD("1e6/f", unit="Hz")
    assert flicker.linewidth(None, 10, method="beta") == pytest.approx(
        np.sqrt(8 * np.log(2) * 1e6 * np.log(10 * edge)), rel=1e-6
    )
    for psd, cause in (("1e-40", "does not apply"), ("1e-24*f^2", "diverges"), ("1e-24*DiracDelta(f - 2)", "spur")):
        with pytest.raises(ap.InputError, match=cause):
            ap.FormulaPSD(psd).linewidth(1e14, 1, method="beta")


def test_each_warns_of_extrapolation(rafs, uso):
    s = ap.convert(rafs)
    s.time_error(1000), s.jitter(1e-4, 1e-2)
    for asked in (lambda: s.time_error(1e8), lambda: s.jitter(1, 10), lambda: ap.convert(uso).linewidth(1e15, 1)):
        with pytest.warns(ap.AccuracyWarning, match="depends on extrapolation"):
            asked()


def test_the_command(command):
    report = command("budget", "2e-24", "1e-28/f", "--tau", "1", "1e5", "--time-error", "86400", "--plot", "b.png")
    assert (
        "The largest part is 2e-24 from τ = 1 to 7.5e+03 s, 1e-28/f from" in report
        and "Time error after 86400 s" in report
    )
    options = (
        "--set",
        "h=1e-30",
        "T=3",
        "--lock",
        "1e-3",
        "0.7",
        "--filter",
        "1/(1 + T*s)",
        "--jitter",
        "1",
        "9",
        "--tau",
        "5",
    )
    data = json.loads(command("budget", "h/f^2", "2e-24", *options, "--json", "-o", "sum.json"))
    locked = ap.lock(ap.FormulaPSD("1e-30/f^2"), ap.FormulaPSD("2e-24"), 1e-3, 0.7)
    expected = locked.filtered("1/(1 + 3*s)")
    figures = [expected.deviation(5), expected.jitter(1, 9)]
    assert [*data["deviation"], data["jitter"]] == pytest.approx(figures, rel=1e-9, abs=0)
    assert "1.26e+05 Hz, at half maximum" in command(
        "budget", "sum.json", "1e-24", "--linewidth", "1", "--carrier", "2e14"
    )
    assert "two inputs" in command("budget", "1", "--lock", "1", status=2)
    assert "never overwritten" in command("budget", "1", "sum.json", "-o", "sum.json", status=2)
