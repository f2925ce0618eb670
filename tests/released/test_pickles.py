"""Pickles that 1.0.0 (v1), 1.1.0 (v2) and 1.2.0 (v3) wrote still load, whole."""

import pickle

import numpy as np
import pytest
import sympy as sp
from interface import DATA, samples

import allanpsd as ap
from analytic import f, mu, tau


def released(name):
    folder, sample = name.split("/")
    return pickle.loads((DATA / folder / "pickles" / f"{sample}.pickle").read_bytes())


def both(name):
    return released(name), samples()[name.split("/")[1]]


FOLDERS = "v1", "v2", "v3"


def in_each_release(*names):
    """These samples, from every release that has them."""
    found = [f"{path.parts[-3]}/{name}" for name in names for path in sorted(DATA.glob(f"v*/pickles/{name}.pickle"))]
    assert {name.split("/")[1] for name in found} == set(names)
    return found


@pytest.mark.parametrize(
    "name",
    in_each_release(
        *("table", "record", "tabulated", "formula", "derivation", "explored", "limit_check", "tdev", "gapped"),
        *("steps", "closed_form", "series_derivation", "ranged", "ends", "shown", "special_point", "bridged"),
    ),
)
def test_it_equals_the_same_result_made_today(name):
    old, new = both(name)
    assert old == new
    assert repr(old) == repr(new)


@pytest.mark.parametrize(
    "name", in_each_release("piecewise", "exact", "continuous", "explicit", "fit", "estimated", "series")
)
def test_a_converted_spectrum_keeps_its_values_and_its_source(name):
    old, new = both(name)
    assert (type(old), old.method, old.source.kind, old.unit) == (type(new), new.method, new.source.kind, new.unit)
    assert old([1e-3, 0.3]) == pytest.approx(new([1e-3, 0.3]), rel=1e-7, abs=0)
    assert old.round_trip.residuals == pytest.approx(new.round_trip.residuals, abs=1e-7)
    assert old.deviation(1, "mdev") == pytest.approx(new.deviation(1, "mdev"), rel=1e-7, abs=0)
    assert (old.band, old.has_interval) == (new.band, new.has_interval)


@pytest.mark.parametrize("folder", FOLDERS)
def test_a_derivation_still_converts(folder):
    assert ap.to_spectrum(released(f"{folder}/derivation"), values={"a": 3, "b": 0})(1) == pytest.approx(18)
    assert ap.to_spectrum(released(f"{folder}/symbolic_slope"), values={"b": 1, "m": -1})(1) == pytest.approx(2)


@pytest.mark.parametrize("folder", FOLDERS[1:])
def test_a_derivation_keeps_its_sum_and_its_verdict(folder):
    old, new = both(f"{folder}/summed")
    assert old.explicit.subs(f, 1) == pytest.approx(new.explicit.subs(f, 1), rel=1e-12)
    assert old.series.subs(f, 1).evalf() == pytest.approx(new.series.subs(f, 1).evalf(), rel=1e-12)
    assert released(f"{folder}/denied").denials and released(f"{folder}/negative").denials and not old.denials


@pytest.mark.parametrize("name", in_each_release("sum", "filtered", "locked"))
def test_a_combined_spectrum_keeps_its_parts(name):
    old, new = both(name)
    assert [type(part) for part in old.parts] == [type(part) for part in new.parts]
    assert (old.band, old.has_interval) == (new.band, new.has_interval)
    assert old.deviation([1, 30]) == pytest.approx(new.deviation([1, 30]), rel=1e-6, abs=0)


def test_a_note_keeps_its_code():
    old, new = both("v3/note")
    assert old.code is new.code


@pytest.mark.parametrize("name", in_each_release("round_trip"))
def test_a_round_trip(name):
    old, new = both(name)
    assert old.error == pytest.approx(new.error, rel=1e-9)


@pytest.mark.parametrize(
    "name",
    in_each_release("integral", "markov", "band", "folding", "open_integral", "complex_pole", "matern", "series_sum"),
)
def test_an_expression_has_the_same_value(name):
    old, new = (float(e.subs(dict.fromkeys(e.free_symbols - {tau}, 1)).evalf(subs={tau: 0.01})) for e in both(name))
    assert old == pytest.approx(new, rel=1e-9)


def test_a_special_function_still_differentiates():
    assert released("v2/closed_form").diff(mu).subs(mu, 0) == sp.diff(ap.analytic.Z(mu), mu).subs(mu, 0)


@pytest.mark.parametrize("name", in_each_release("estimate", "formula_estimate", "markov_estimate"))
def test_an_estimate(name):
    old, new = both(name)
    assert (old.table, old.units, list(old.limits)) == (new.table, new.units, list(new.limits))
    assert old.values == pytest.approx(new.values, rel=1e-6)
    assert np.array(list(old.interval().values())) == pytest.approx(np.array(list(new.interval().values())), rel=1e-4)
    assert old.spectrum.deviation(7) == pytest.approx(new.spectrum.deviation(7), rel=1e-6)
    assert repr(old).splitlines()[:4] == repr(new).splitlines()[:4]


@pytest.mark.parametrize("name", in_each_release("state_space"))
def test_a_state_space_model(name):
    old, new = both(name)
    assert (old.states, old.band, old.notes) == (new.states, new.band, new.notes)
    assert np.hstack([old.Phi, old.Q]) == pytest.approx(np.hstack([new.Phi, new.Q]), rel=1e-12)


@pytest.mark.parametrize("name", in_each_release("comparison", "table_comparison", "series_comparison"))
def test_a_comparison(name):
    old, new = both(name)
    assert set(old.spectra) <= set(new.spectra)
    assert dict(old.psd_errors) == pytest.approx({method: new.psd_errors[method] for method in old.spectra}, abs=1e-6)
    assert old.choose().method == new.choose().method


@pytest.mark.parametrize("folder", FOLDERS)
def test_every_sample_loads_and_shows(folder):
    names = {path.stem for path in (DATA / folder / "pickles").iterdir()}
    assert names <= set(samples())
    assert all(repr(released(f"{folder}/{name}")) for name in names)
