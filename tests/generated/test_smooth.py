"""A fixed slice of the generated smooth variances. ``make fuzz`` draws others."""

import pytest
import smooth


@pytest.mark.sweep(every=5)
@pytest.mark.parametrize("index", range(20))
def test_a_generated_smooth_variance(index):
    tally = smooth.check(smooth.draw(0, index))
    assert tally.compared >= 2 or tally.outcome != "exact"
