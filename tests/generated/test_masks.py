"""Generated masks. ``make fuzz`` draws others."""

import masks
import pytest


@pytest.mark.sweep(every=11)
@pytest.mark.parametrize("index", range(300))
def test_a_generated_mask(index):
    assert masks.check(masks.draw(0, index)).compared
