"""What the rows of a table and the ends of a band may be taken for."""

import numpy as np
import pytest

from analytic.paper.kinds import kernel_of
from numeric.inversion import screening
from numeric.inversion.fit import TABLE, log_error

TAU = np.array([1.0, 2, 4])


@pytest.mark.parametrize(("error", "is_phase_noise"), [(0.001, True), (0.1, False)])
def test_a_start_is_steeper_than_white_noise_only_beyond_its_errors(error, is_phase_noise):
    assert screening.falls_faster(TAU, TAU**-0.7, np.full(3, error), TAU**-0.5) == is_phase_noise


def test_beyond_the_knots_the_band_grows_as_a_slope_that_walks_at_random():
    knots, width, steps = np.exp([0, 0.01]), 0.01, 300
    spread = np.array([knots, [0, 0], [0, 0]])
    by_steps = TABLE.stiffness**2 * np.sum((width * np.arange(steps + 1)) ** 2)
    assert log_error(spread, np.exp([-width * steps])) ** 2 == pytest.approx([by_steps], rel=0.01)


def test_a_row_is_unmatched_only_beyond_its_error():
    assert screening.unmatched(np.array([0.2, 0.2]), np.array([0.01, 0.2])).tolist() == [True, False]


def test_a_typo_in_the_second_row_stands_out_alone():
    tau = 2.0 ** np.arange(7)
    spikes = screening.spikes(tau, np.where(tau == 2, 3, 1) / np.sqrt(tau), np.full(7, 0.01))
    assert spikes == pytest.approx([0, np.log(3), 0, 0, 0, 0, 0])


@pytest.mark.parametrize(("step", "is_scatter"), [(2.0, True), (10.0, False)])
def test_a_floor_turns_into_a_drift_within_a_decade_but_not_within_an_octave(step, is_scatter):
    tau, deviation = step ** np.arange(4), np.array([1, 1, 1, step])
    assert screening.ends_in_scatter(tau, deviation, np.full(4, 0.01), kernel_of("adev")) == is_scatter
