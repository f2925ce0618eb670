import numpy as np
import pytest
from hypothesis import given, strategies as st

import allanpsd as ap


def from_slopes(mu, tau, first=1.0, **options):
    deviation = first * np.exp(np.cumsum([0, *(np.array(mu) * np.diff(np.log(tau)) / 2)]))
    return ap.convert(tau, deviation, method="piecewise", **options)


def test_flight_clocks(rafs, uso):
    assert ap.convert(rafs, method="piecewise").round_trip.error == pytest.approx(0.127, abs=5e-4)
    as_adev = ap.convert(rafs.tau, rafs.deviation, "adev", "piecewise")
    assert as_adev.round_trip.error == pytest.approx(0.131, abs=5e-4)
    s = ap.convert(uso, method="piecewise")
    assert s.round_trip.error == pytest.approx(0.189, abs=5e-4)
    assert (np.diff(s.nodes) > 0).all()
    assert s.notes[0].startswith(f"Dropped {14 - s.h.size} ")


def test_the_fictitious_adev_needs_other_taus_than_the_printed_ones():
    mu, printed_f = [-1.5, -1, 0, 1, 1.5], [4.473e-6, 1.053e-3, 0.180, 33.87]
    s = from_slopes(mu, [0.002, 0.02, 2, 200, 2e4, 2e5], 10 ** (-14.5 + 0.75))
    assert s.nodes == pytest.approx(printed_f, rel=2e-3)
    assert np.log10(s(s.nodes[0], "asd")) == pytest.approx(-11.71, abs=0.005)
    assert from_slopes(mu, [0.1, 0.25, 2, 4, 16, 100]).nodes != pytest.approx(printed_f, rel=0.5)


def test_it_converges_to_the_continuous_psd():
    d, f = ap.derive("sqrt(1/tau + 1 + tau)"), np.logspace(-2, 2, 400)
    continuous = ap.to_spectrum(d, "continuous")(f)
    sampled = [ap.to_spectrum(d, "piecewise", tau=np.logspace(-4, 4, n)) for n in (11, 41, 161, 641)]
    errors = np.array([np.abs(s(f) / continuous - 1).max() for s in sampled])
    assert (errors[1:] < errors[:-1] / 8).all()


@pytest.mark.parametrize(("first", "second"), [(-1.5, 1.5), (1.5, -1.5), (-1, 0), (0.2, -0.4)])
def test_two_slope_theorem(first, second):
    residuals = from_slopes([first, second], [1e-8, 1, 1e8]).round_trip.residuals
    assert np.sign(residuals[1]) == np.sign(second - first)
    assert np.abs(residuals[[0, 2]]).max() < 1e-3


@pytest.mark.parametrize("wobble", [0, 1e-13, 1e-8])
def test_collinear_rows_merge_at_the_right_corner(wobble):
    s = from_slopes([-1, -1 + wobble, -1, 1, 1 - wobble], [1, 2, 4, 8, 16, 32])
    corner = from_slopes([-1, 1], [1, 8, 32])
    assert s.nodes == pytest.approx(corner.nodes, rel=1e-7)
    assert not s.notes


def test_a_node_between_close_slopes_tends_to_Z():
    assert from_slopes([0, 2e-6], [1, 10, 100]).nodes[0] == pytest.approx(
        float(ap.analytic.Z(0)) / (10 * np.pi), rel=2e-6
    )


def test_a_slope_out_of_range_names_its_taus():
    with pytest.raises(ap.InputError, match=r"-2.500 from τ = 10 to 100 s"):
        from_slopes([-1, -2.5, 0], [1, 10, 100, 1000])


@given(
    st.lists(st.sampled_from([-1.0, 0.0, 1.0]) | st.floats(-1.95, 1.95), min_size=1, max_size=30), st.floats(1.05, 4)
)
def test_nodes_ascend_and_the_psd_is_continuous(mu, ratio):
    s = from_slopes(mu, ratio ** np.arange(len(mu) + 1))
    assert (np.diff(s.nodes) > 0).all()
    assert s.h[:-1] * s.nodes ** s.alpha[:-1] == pytest.approx(s.h[1:] * s.nodes ** s.alpha[1:], rel=1e-9, abs=0)
