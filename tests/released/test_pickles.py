"""Pickles that 1.0.0 wrote still load, whole."""

import functools
import pickle

import interface
import pytest
from oracle import ROOT

import allanpsd as ap
from analytic import tau

samples = functools.cache(interface.samples)


def released(name):
    return pickle.loads((ROOT / f"tests/data/v1/pickles/{name}.pickle").read_bytes())


@pytest.mark.parametrize("name", ["table", "record", "tabulated", "formula", "derivation", "explored", "limit_check"])
def test_it_equals_the_same_result_made_today(name):
    old = released(name)
    assert old == samples()[name]
    assert repr(old) == repr(samples()[name])


@pytest.mark.parametrize("name", ["piecewise", "exact", "continuous"])
def test_a_converted_spectrum_keeps_its_values_and_its_source(name):
    old, new = released(name), samples()[name]
    assert (type(old), old.method, old.source.kind) == (type(new), new.method, new.source.kind)
    assert old([1e-3, 0.3]) == pytest.approx(new([1e-3, 0.3]), rel=1e-12, abs=0)
    assert old.round_trip.residuals == pytest.approx(new.round_trip.residuals, abs=1e-9)


def test_a_derivation_still_converts():
    assert ap.to_spectrum(released("derivation"), values={"a": 3, "b": 0})(1) == pytest.approx(18)
    assert ap.to_spectrum(released("symbolic_slope"), values={"b": 1, "m": -1})(1) == pytest.approx(2)


def test_a_round_trip_and_an_integral():
    assert released("round_trip").error == pytest.approx(samples()["round_trip"].error, rel=1e-9)
    old, new = (float(e.evalf(subs={tau: 1})) for e in (released("integral"), samples()["integral"]))
    assert old == pytest.approx(new, rel=1e-9)
