"""MDEV, TDEV and PDEV of a record, and bridged gaps."""

import json

import allantools
import numpy as np
import pytest
from sensors import RATE, filtered, walk, white, with_losses

import allanpsd as ap

PHASE = ap.FormulaPSD("2 + 1e-3/f^2").simulate(3000, 0.5, seed=1) + 1e3 * np.arange(3000)
TAU = [0.5, 1, 2.5, 16, 100]


def parabolic(x, m, tau):
    weights = (m - 1) / 2 - np.arange(m)
    terms = [weights @ (x[i : i + m] - x[i + m : i + 2 * m]) for i in range(x.size - 2 * m)]
    return np.sqrt(72 * np.nanmean(np.square(terms)) / (m**4 * tau**2))


def test_against_allantools_and_the_definition():
    record = ap.Record(PHASE, 0.5)
    assert record.table("mdev", TAU).deviation == pytest.approx(allantools.mdev(PHASE, 2, taus=TAU)[1], rel=1e-8)
    assert record.table("tdev", TAU).deviation == pytest.approx(record.table("mdev", TAU).deviation)
    defined = [record.table(tau=[0.5]).deviation[0], *(parabolic(PHASE, int(2 * tau), tau) for tau in TAU[1:])]
    assert record.table("pdev", TAU).deviation == pytest.approx(defined, rel=1e-8)


def test_a_gap_spoils_only_the_terms_that_touch_it():
    phase = np.where(np.arange(PHASE.size) == 700, np.nan, PHASE)
    assert ap.Record(phase, 0.5, gaps="skip").table("pdev", [4]).deviation[0] == pytest.approx(parabolic(phase, 8, 4))


@pytest.mark.parametrize("kind", ["mdev", "pdev"])
@pytest.mark.parametrize("psd", ["2", "1/f^2"])
def test_error_bars_are_the_scatter(kind, psd):
    tables = [ap.Record(x, 1).table(kind, [2, 16, 128]) for x in ap.FormulaPSD(psd).simulate(4096, 1, seed=2, count=80)]
    scatter = np.std([table.deviation for table in tables], axis=0)
    assert np.mean([table.errors for table in tables], axis=0) == pytest.approx(scatter, rel=0.25)


@pytest.mark.parametrize("kind", ["mdev", "tdev", "pdev"])
def test_convert_and_estimate_take_them(command, kind):
    command("simulate", "2e-24", "-n", "20000", "--seed", "3", "-o", "x.txt")
    measured = json.loads(command("measure", "x.txt", "--kind", kind, "--tau", "64", "128", "--json", "-o", "t.csv"))
    assert measured["kind"] == kind and ap.read_table("t.csv").stated_kind == kind
    assert measured["deviation"][0] == pytest.approx(ap.FormulaPSD("2e-24").deviation(64, kind), rel=0.1)
    assert ap.convert(ap.read_record("x.txt"), kind=kind)(0.01) == pytest.approx(2e-24, rel=0.15)
    assert json.loads(command("estimate", "x.txt", "--kind", kind, "--json"))["values"]["h0"] == pytest.approx(
        2e-24, rel=0.1
    )


@pytest.mark.parametrize("burst", [1, 8])
@pytest.mark.parametrize("kind", ["adev", "mdev"])
@pytest.mark.parametrize("rates", [white(1) + walk(1, 0.05), filtered(white(2), 4, 7), walk(3, 1)], ids=range(3))
def test_bridged_gaps(rates, kind, burst):
    whole = ap.Record.from_frequency(rates, 1 / RATE).table(kind)
    bridged = ap.Record.from_frequency(with_losses(4, rates, 0.01, burst), 1 / RATE, gaps="bridge").table(kind)
    assert bridged.tau == pytest.approx(whole.tau)
    # The lost samples take their own noise with them, which moves a row by a tenth of its error.
    assert (np.abs(bridged.deviation - whole.deviation) < np.maximum(0.02 * whole.deviation, 0.3 * whole.errors)).all()


def test_skipping_names_the_bridge_and_a_long_gap_is_not_bridged():
    rates = white(5, 40_000)
    assert "gaps='bridge'" in repr(ap.Record.from_frequency(with_losses(5, rates, 0.001), 1, gaps="skip").table())
    rates[20_000:21_000] = np.nan
    rates[21_000:] += 50
    skipped, bridged = (ap.Record.from_frequency(rates, 1, gaps=gaps).table() for gaps in ("skip", "bridge"))
    assert bridged.deviation == pytest.approx(skipped.deviation)


def test_a_tau_is_rounded_and_a_step_is_round(tmp_path):
    table = ap.Record(PHASE, 0.3).table(tau=[1, 10])
    assert table.tau == pytest.approx([0.9, 9.9]) and "1 to 0.9 s" in table.notes[-1]
    days = 60500.713154 + np.arange(120) / 86400
    np.savetxt(tmp_path / "y.dat", np.column_stack([days, 1e-14 * white(6, 120)]), "%.6f %e", header="MJD frequency")
    assert ap.read_record(tmp_path / "y.dat").tau0 == 1


@pytest.mark.parametrize("kind", ["adev", "mdev", "hdev", "pdev"])
@pytest.mark.parametrize("noise", ["white phase", "tone"])
def test_bridging_adds_under_a_tenth_to_any_row(noise, kind):
    rng = np.random.default_rng(0)
    white = rng.standard_normal(50_001)
    whole = np.diff(white) if noise == "white phase" else white + 300 * np.sin(np.arange(white.size) / 5.3)
    gapped = np.where(rng.random(whole.size) < 0.01, np.nan, whole)
    with pytest.warns(ap.AccuracyWarning, match="gaps are skipped"):
        table = ap.Record.from_frequency(gapped, 1, gaps="bridge").table(kind)
    expected = ap.Record.from_frequency(whole, 1).table(kind, table.tau).deviation
    assert table.tau[-1] >= 64 and (np.abs(table.deviation - expected) < 0.06 * expected + 3 * table.errors).all()
    assert any("gaps are skipped" in note for note in table.notes)
