"""A fixed slice of the generated clocks. ``make fuzz`` draws others."""

import clocks
import pytest


@pytest.mark.sweep(every=3)
@pytest.mark.parametrize("start", [0, 20, 40])
def test_both_fits_hold_the_truth_of_most_clocks(start):
    held, warned = clocks.rates([clocks.check(clocks.draw(0, start + index)).trial for index in range(20)])
    assert min(held[name] for name in ("h2", "h1", "h0", "hm1", "hm2", "drift", "band")) >= 0.8
    assert warned["either"] <= 0.1
