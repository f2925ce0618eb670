"""A fixed slice of the generated spectra. ``make fuzz`` draws others."""

import budgets
import pytest


@pytest.mark.sweep(every=2)
@pytest.mark.parametrize("index", range(8))
def test_a_generated_spectrum(index):
    tally = budgets.check(budgets.draw(0, index))
    assert tally.outcome == "answered" and tally.compared >= 8 and not tally.limits
