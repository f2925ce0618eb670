"""A fixed slice of the printed formulas. ``make fuzz`` draws others."""

import printed
import pytest


@pytest.mark.sweep(every=2)
@pytest.mark.parametrize("index", range(40))
def test_what_each_printer_writes_is_read(index):
    assert printed.check(printed.draw(0, index)).compared >= 4
