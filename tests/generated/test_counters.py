"""A fixed slice of the generated logs of counters. ``make fuzz`` draws others."""

import counters
import pytest


@pytest.mark.sweep(every=4)
@pytest.mark.parametrize("index", range(16))
def test_generated_logs_of_counters(index):
    assert counters.check(counters.draw(0, index)).compared >= 5


@pytest.mark.parametrize("index", [1, 3, 11], ids=["an HDEV that ends steeply", "a short gate", "a bare table"])
def test_a_fault_that_the_generator_found(index):
    assert counters.check(counters.draw(301, index)).compared >= 5
