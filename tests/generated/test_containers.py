"""A fixed slice of the tables and records in four formats. ``make fuzz`` draws others."""

import containers
import pytest


@pytest.mark.sweep(every=3)
@pytest.mark.parametrize("index", range(60))
def test_csv_json_yaml_and_mat_read_alike(index):
    assert containers.check(containers.draw(0, index)).compared >= 16
