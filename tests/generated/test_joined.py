"""A fixed slice of the generated joined power laws. ``make fuzz`` draws others."""

import joined
import pytest


@pytest.mark.sweep(every=4)
@pytest.mark.parametrize("index", range(24))
def test_generated_joined_power_laws(index):
    assert joined.check(joined.draw(0, index)).compared >= 6
