import json
import pickle

import allantools
import numpy as np
import pytest
from filterpy.kalman import KalmanFilter
from scipy.integrate import quad_vec
from scipy.io import loadmat
from scipy.linalg import expm

import allanpsd as ap
from allanpsd.cli import main

CLOCK = "1e-22*f^2*step(5 - f) + 2e-24 + 1e-28/f^2"


def close(expected, rel=1e-9):
    return pytest.approx(np.array(expected), rel=rel, abs=0)


@pytest.mark.parametrize("dt", [0.1, 1, 86400])
def test_the_usual_clock_gives_the_textbook_matrices(dt):
    m = ap.FormulaPSD(CLOCK).state_space(dt)
    q1, q2 = 1e-24, 2 * np.pi**2 * 1e-28
    assert m.states == ("phase", "frequency")
    assert m.Phi == close([[1, dt], [0, 1]])
    assert m.Q == close([[q1 * dt + q2 * dt**3 / 3, q2 * dt**2 / 2], [q2 * dt**2 / 2, q2 * dt]])
    assert m.H.tolist() == [[1, 0]]
    assert m.R == close(1e-22 * 5 / (4 * np.pi**2))
    assert m.round_trip.error < 1e-6


@pytest.mark.parametrize(
    ("psd", "states", "intensities"),
    [
        ("4", ("phase",), [2]),
        ("4 + 2*0.1^2*30^2/(1 + (2*pi*f*30)^2)", ("phase", "Markov 30 s"), [2, 0.01]),
        ("(22 + 4*(2*pi*f*30)^2)/(1 + (2*pi*f*30)^2)", ("phase", "Markov 30 s"), [2, 0.01]),
        ("2/((2*pi*f)^2*((2*pi*f)^2 + 1/100))", ("phase", "frequency", "integrated Markov 10 s"), [0, 0, 1]),
        ("2*(2*pi*f)^2/((2*pi*f)^2 + 1/100)", ("phase", "phase Markov 10 s"), [0, 1]),
        ("4 + 2e-9/(2*pi*f)^4", ("phase", "frequency", "drift"), [2, 0, 1e-9]),
        ("4 + 2*DiracDelta(f - 0.01)", ("phase", "line 0.01 Hz", "line 0.01 Hz, quadrature"), [2, 0, 0]),
    ],
)
def test_terms_that_map_exactly(psd, states, intensities):
    m = ap.FormulaPSD(psd).state_space(1)
    assert m.states == states
    assert m.Qc.diagonal() == close(intensities)
    assert m.round_trip.error < 1e-6


def test_an_exact_term_stays_exact_beside_flicker():
    m = ap.FormulaPSD("1e-3/f + 2*0.1^2*30^2/(1 + (2*pi*f*30)^2)").state_space(1)
    assert m.Qc.diagonal()[m.states.index("Markov 30 s")] == close(0.01)
    assert m.round_trip.error < 0.005


def test_a_drift_has_a_state_that_starts_at_its_rate():
    m = ap.to_spectrum(ap.derive("sqrt(1e-24/tau + 2e-36*tau^2)")).state_space(10)
    assert m.x0 == close([0, 0, 2e-18])
    assert m.Phi[0] == close([1, 10, 50])


def test_q_is_the_integral_that_defines_it():
    m = ap.FormulaPSD("1/f^2.5").state_space(3, (3, 3000))
    integral = quad_vec(lambda t: expm(m.F * t) @ m.Qc @ expm(m.F * t).T, 0, 3, epsrel=1e-11)[0]
    assert m.Q == pytest.approx(integral, rel=1e-7, abs=1e-14 * integral.max())


@pytest.mark.parametrize(("dt", "band"), [(1, (1, 1e5)), (0.01, (10, 1e6))])
def test_flicker_over_five_decades(dt, band):
    m = ap.FormulaPSD("1e-26/f").state_space(dt, band)
    assert len(m.states) <= 10
    assert m.R == 0
    assert m.target.deviation == close([np.sqrt(2e-26 * np.log(2))] * m.target.tau.size)
    assert m.round_trip.error < 0.005


def test_the_round_trip_is_that_of_the_matrices_run_forward():
    m, draw = ap.FormulaPSD("3*f^2*step(0.5 - f) + 0.05/f").state_space(1, (1, 100)), np.random.default_rng(1)
    x, phase = np.zeros(len(m.states)), []
    for w in draw.multivariate_normal(x, m.Q, 200_000):
        x = m.Phi @ x + w
        phase.append(m.H[0] @ x)
    phase += np.sqrt(m.R) * draw.normal(size=len(phase))
    measured = allantools.oadev(phase, taus=m.target.tau)[1]
    assert measured == close(m.target.deviation * (1 + m.round_trip.residuals), rel=0.03)


@pytest.mark.parametrize(("name", "error"), [("rafs", 0.03), ("uso", 0.015)])
def test_the_papers_clocks(name, error):
    m = ap.convert(ap.read_table(f"examples/{name}.csv")).state_space(1)
    assert m.round_trip.error < error
    assert len(m.states) <= 10


def test_a_servo_bump_takes_a_resonance():
    m = ap.FormulaPSD("1/((1 - (100*f)^2)^2 + (20*f)^2)").state_space(1)
    assert m.states == ("phase", "resonance 0.01 Hz", "resonance 0.01 Hz, quadrature")
    assert m.round_trip.error < 1e-3


def test_what_no_state_can_follow_is_warned_of():
    with pytest.warns(ap.AccuracyWarning, match="misses the spectrum"):
        ap.FormulaPSD("step(f - 0.01)*step(0.0101 - f)").state_space(1)


def test_filterpy_finds_white_innovations_of_the_predicted_size():
    spectrum = ap.FormulaPSD("1e-22*f^2*step(0.5 - f) + 2e-24 + 3e-25/f + 1e-29/f^2")
    m = spectrum.state_space(1, (1, 1e4))
    kalman = KalmanFilter(len(m.states), 1)
    kalman.F, kalman.Q, kalman.H, kalman.R = m.Phi, m.Q, m.H, np.array([[m.R]])
    kalman.P = m.P0 + 1e-20 * np.diag([name in ("phase", "frequency") for name in m.states])
    innovations = []
    for phase in spectrum.simulate(10_000, 1, seed=2):
        kalman.predict()
        kalman.update(phase)
        innovations.append(kalman.y[0, 0] / np.sqrt(kalman.S[0, 0]))
    z = np.array(innovations[100:])
    assert z.std() == pytest.approx(1, abs=0.025)
    assert max(abs(np.mean(z[lag:] * z[:-lag])) for lag in range(1, 31)) < 4 / np.sqrt(z.size)


def test_each_format_holds_the_same_matrices(tmp_path, capsys):
    m = ap.FormulaPSD(CLOCK).state_space(2, (2, 100))
    for name, read in (("m.json", lambda path: json.loads(path.read_text())), ("m.npz", np.load), ("m.mat", loadmat)):
        assert main(["state-space", CLOCK, "--dt", "2", "--band", "2", "100", "-o", str(tmp_path / name)]) == 0
        saved = dict(read(tmp_path / name))
        for key in ("Phi", "Q", "H", "R", "F", "Qc"):
            assert np.ravel(saved[key]).tolist() == np.ravel(getattr(m, key)).tolist()
    assert "2 states" in capsys.readouterr().out
    assert pickle.loads(pickle.dumps(m)) == m
    with pytest.raises(ap.InputError, match="json"):
        m.save(tmp_path / "m.csv")


@pytest.mark.parametrize(("dt", "band"), [(0, None), (1, (10, 1)), (1, (0.1, 1)), (1, (1, 2, 3)), (1e-9, (1, 1e9))])
def test_a_bad_step_or_band_is_refused(dt, band):
    with pytest.raises(ap.InputError, match=r"dt|band"):
        ap.FormulaPSD("1").state_space(dt, band)
