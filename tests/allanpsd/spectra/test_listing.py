"""A spectrum written as a table."""

import numpy as np
import pytest

import allanpsd as ap

F = ap.FormulaPSD


@pytest.mark.parametrize(
    ("psd", "lost"),
    [("1e-22 + 1e-20*DiracDelta(f - 0.01)", "lines"), ("1e-22 + 1e-18/(1 + 1e9*(f - 0.0105)^2)", "too coarse")],
)
def test_a_table_says_what_it_loses(psd, lost, tmp_path):
    with pytest.warns(ap.AccuracyWarning, match=lost):
        F(psd).to_csv(tmp_path / "s.csv")


def test_a_table_with_a_row_at_a_null_reads_back(tmp_path):
    with pytest.warns(ap.AccuracyWarning, match="too coarse"):
        F("1/f").filtered("1 - exp(-170*s)").to_csv(tmp_path / "s.csv")
    assert ap.read_spectrum(tmp_path / "s.csv")(1e-4) == pytest.approx(4e4 * np.sin(np.pi * 0.017) ** 2)
