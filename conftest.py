"""What holds for the tests and for the examples in the docstrings alike."""

import zlib
from collections import defaultdict

import pytest

from allanpsd.methods.registry import METHODS
from analytic.statistics import STATISTICS

_approx = pytest.approx


def strict_approx(expected, rel=None, abs=None, nan_ok=False):
    """pytest's own accepts anything within 1e-12, so that no check of a variance near 1e-24 could fail."""
    if abs is None:
        return _approx(expected, 1e-6 if rel is None else rel, 0, nan_ok)
    return _approx(expected, rel, abs, nan_ok)


pytest.approx = strict_approx


def pytest_addoption(parser):
    parser.addoption("--sweep", action="store_true", help="run every case of the tests that are marked sweep")


def _kinds_and_methods(item):
    values = getattr(getattr(item, "callspec", None), "params", {}).values()
    return {value for value in values if isinstance(value, str) and value in (*STATISTICS, *METHODS)}


def _left_out(cases):
    """All but one case in so many, chosen by name and not by position. Each kind and each method keeps a case."""
    cases = sorted(cases, key=lambda item: zlib.crc32(item.nodeid.encode()))
    count = -(-len(cases) // cases[0].get_closest_marker("sweep").kwargs["every"])
    covered = set().union(*map(_kinds_and_methods, cases[:count]))
    for item in cases[count:]:
        if _kinds_and_methods(item) <= covered:
            yield item
        covered |= _kinds_and_methods(item)


def pytest_collection_modifyitems(config, items):
    """Thin out the long sweeps over seeds and kinds, unless all are asked for."""
    sweeps = defaultdict(list)
    for item in items:
        if item.get_closest_marker("sweep") and not config.getoption("sweep"):
            sweeps[item.nodeid.partition("[")[0]].append(item)
    dropped = {item for cases in sweeps.values() for item in _left_out(cases)}
    items[:] = [item for item in items if item not in dropped]
    config.hook.pytest_deselected(items=list(dropped))


@pytest.fixture(autouse=True)
def examples_write_to_a_scratch_folder(request):
    if isinstance(request.node, pytest.DoctestItem):
        request.getfixturevalue("monkeypatch").chdir(request.getfixturevalue("tmp_path"))
