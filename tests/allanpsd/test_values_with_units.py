"""From a datasheet's figures, in its units, to a spectrum and its uses."""

import json
import math

import datasheets
import numpy as np
import pint
import pytest
from oracle import ROOT

import allanpsd as ap

GYRO = "sqrt(N^2/tau + 2*ln(2)/pi*B^2)"
VALUES = {"N": "0.06 deg/sqrt(h)", "B": "0.5 deg/h"}
N, B = math.radians(0.06) / 60, math.radians(0.5) / 3600
USO = ROOT / "examples/uso.csv"


def near(value):
    return pytest.approx(value, rel=1e-9, abs=0)


@pytest.mark.sweep(every=3)
@pytest.mark.parametrize("index", range(24))
def test_a_generated_datasheet_gives_the_same_spectrum_as_its_values_in_si(index):
    assert datasheets.check(datasheets.draw(0, index)).compared == 3


def test_the_unit_goes_through_to_the_files_and_the_other_commands(command):
    report = command("derive", GYRO, "--set", "N=0.06 deg/sqrt(h)", "B=0.5 deg/h", "-o", "gyro.json")
    assert "1.745e-5 rad/√s" in report and "2.424e-6 rad/s" in report
    s = ap.load("gyro.json")
    assert s.unit == "rad/s" and s(0.1) == near(2 * N**2 + B**2 / (0.1 * math.pi))
    assert json.loads(command("simulate", "gyro.json", "-n", 4, "--json"))["unit"] == "rad"
    assert "phase in rad" in command("state-space", "gyro.json", "--dt", 1, "--band", 1, 100)


def test_a_pint_quantity_is_a_value():
    quantity = pint.UnitRegistry().Quantity
    s = ap.to_spectrum(ap.derive("N/sqrt(tau)"), values={"N": quantity(0.06, "degree/hour**0.5")})
    assert s.unit == "rad/s" and s(1) == near(2 * N**2)
    assert ap.derive("1/tau", f_high=quantity(10, "kHz")).f_high == 10000
    with pytest.raises(ap.InputError, match="Hz"):
        ap.derive("1/tau", f_high=quantity(10, "rad/s"))
    with pytest.raises(ap.InputError, match="offset"):
        ap.derive("a").with_values({"a": quantity(1, "degC")})


@pytest.mark.parametrize(
    ("formula", "kind", "values", "unit"),
    [
        ("sqrt(N^2/tau + 1e-10)", "adev", {"N": "1 °/√h"}, "rad/s"),
        ("sqrt(N^2/tau + B^2)", "adev", {"N": 1e-3, "B": "1 mg"}, "m/s²"),
        ("sqrt(1e-24*T/tau + B^2)", "adev", {"T": "1 day", "B": "1 deg/h"}, "rad/s"),
        ("1e-12/sqrt(tau + T)", "adev", {"T": "1 day"}, ""),
        ("B/sqrt(1 + w*tau)", "adev", {"B": "1 mg", "w": "2 rad/s"}, "m/s²"),
        ("B*(tau/T)^p", "adev", {"B": "1 Hz", "T": "1 h", "p": -0.25}, "Hz"),
        ("x*sqrt(tau/T)", "tdev", {"x": "1 ns", "T": "1 s"}, ""),
        ("x*sqrt(tau/T)", "tdev", {"x": "1 deg", "T": "1 s"}, "rad/s"),
    ],
)
def test_the_terms_give_the_unit(formula, kind, values, unit):
    assert ap.derive(formula, kind).with_values(values).unit == unit


@pytest.mark.parametrize(
    ("formula", "values", "cause"),
    [
        ("sqrt(N^2/tau + B^2)", {"N": "1 °/√h", "B": "1 mg"}, "B² is in m²/s.4, but N²/τ is in rad²/s²"),
        ("sqrt(N^2/tau + B^2)", {"N": "1 deg/h", "B": "1 deg/h"}, "rad²/s³"),
        ("1/sqrt(tau + T)", {"T": "1 Hz"}, "T is in Hz, but τ is in s"),
        ("tanh(tau/T)/sqrt(tau)", {"T": "1 Hz"}, "argument of a function"),
        ("B", {"B": "1 mG"}, "gravity or gauss"),
        ("B", {"B": "1 mg/day"}, "g is gravity only"),
        ("B", {"B": "1 blorp"}, "known unit"),
    ],
)
def test_units_that_cannot_hold_are_refused(formula, values, cause):
    with pytest.raises(ap.InputError, match=cause):
        ap.derive(formula).with_values(values)


def test_values_that_come_one_at_a_time_must_agree_too():
    d = ap.derive(GYRO).with_values({"N": VALUES["N"]}, complete=False)
    assert d.with_values({"B": VALUES["B"]}).unit == "rad/s"
    with pytest.raises(ap.InputError, match="do not agree"):
        d.with_values({"B": "1 mg"})


def test_a_converted_value_is_printed_short():
    assert "S_y = 6.09235e-10 + 1.87042e-12/f" in repr(ap.derive(GYRO).with_values(VALUES))


def test_the_level_of_a_psd_may_have_the_unit_that_the_reports_print():
    s = ap.FormulaPSD("h", {"h": "4 (deg/s)²/Hz"})
    assert s.unit == "rad/s" and s(1) == near(math.radians(2) ** 2)


def test_a_formula_keeps_its_meaning():
    assert ap.derive("a").with_values({"a": "2 pi"}).variance.evalf() == near(4 * math.pi**2)
    assert [str(ap.derive("1/tau", f_high=text).f_high) for text in ("2 B", "1/T", "10 kHz")] == ["2*B", "1/T", "10000"]


def test_every_taker_of_values_takes_units(command):
    assert float(ap.forward("2*N^2", values={"N": VALUES["N"]}).subs(ap.analytic.tau, 1)) == near(N**2)
    assert ap.explore(ap.derive("N/sqrt(tau)"), {"N": VALUES["N"]}).children[0].value == near(N)
    assert ap.FormulaPSD("f^2", f_high="2 kHz").f_high == 2000
    for name in ("deviation", "budget"):
        data = json.loads(command(name, "2*N^2", "--set", "N=0.06 °/√h", "--tau", 1, "--unit", "deg/h", "--json"))
        assert data["deviation"] == near([0.06 * 60])
    with pytest.raises(ap.InputError, match="rad/s, and not in deg/s"):
        ap.FormulaPSD("2*N^2", {"N": VALUES["N"]}, unit="deg/s")


def test_a_table_of_deviations_goes_straight_to_its_use(command):
    command("convert", USO, "-o", "uso.json")
    for name, *options in (("simulate", "-n", 8, "--seed", 1), ("covariance", "--tau", 10), ("state-space", "--dt", 1)):
        key = {"simulate": "values", "covariance": "covariance", "state-space": "Q"}[name]
        direct, saved = (json.loads(command(name, source, *options, "--json"))[key] for source in (USO, "uso.json"))
        assert np.ravel(direct) == near(np.ravel(saved))


@pytest.mark.parametrize(("ageing", "rate"), [("1e-10/day", 1e-10 / 86400), ("-5 ppb per year", -5e-9 / 31557600)])
def test_ageing_takes_the_place_of_the_spectrums_drift(ageing, rate, command):
    command("derive", "sqrt(1e-60/tau + 1e-30*tau^2)", "-o", "s.json")
    options = "-n", 3, "--dt", 100, "--series", "frequency", f"--ageing={ageing}", "--json"
    assert np.diff(json.loads(command("simulate", "s.json", *options))["values"]) == near([100 * rate] * 2)
    assert "replaces" in command.err
    assert sum(json.loads(command("state-space", "1e-24", "--dt", 1, f"--ageing={ageing}", "--json"))["x0"]) == near(
        rate
    )


@pytest.mark.parametrize("options", [("1e-10",), ("1e-10/month",), ("1/day", "--unit", "deg/h"), ("1 deg/h/day",)])
def test_ageing_that_is_not_clear_is_refused(options, command):
    error = command("simulate", "1e-24", "-n", 3, "--ageing", *options, status=2)
    assert "--ageing" in error or "cannot be converted" in error
