"""A fixed slice of the generated logs of counters. ``make fuzz`` draws others."""

import counters
import pytest


@pytest.mark.sweep(every=4)
@pytest.mark.parametrize("index", range(16))
def test_generated_logs_of_counters(index):
    assert counters.check(counters.draw(0, index)).compared >= 5
