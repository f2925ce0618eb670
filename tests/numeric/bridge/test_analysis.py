import pytest

from analytic.expressions.formula import read
from analytic.symbols import tau
from numeric.bridge.analysis import analysis_of


@pytest.mark.parametrize(
    ("text", "corners", "peaks", "crossovers"),
    [
        ("max(9/tau, 1)", [9], [], []),
        ("1/tau + 1e-30*tau", [], [], [1e15]),
        ("1/sqrt(1 + tau) + 1e-10", [], [], [1, 1e20]),
        ("exp(-tau/300)", [], [], [300]),
        ("1/(1e-6 + (tau - 2)^2)", [], [2], [1, 2, 2, 4]),
    ],
)
def test_the_places_of_a_formula(text, corners, peaks, crossovers):
    found = analysis_of(read(text, tau), tau)
    assert (found.corners, found.peaks) == (pytest.approx(corners), pytest.approx(peaks))
    assert found.crossovers == pytest.approx(crossovers, rel=1e-6)
