import pytest
import sympy as sp

import allanpsd as ap
from analytic import tau
from analytic.expressions.formula import read
from analytic.expressions.text import to_text


@pytest.mark.parametrize(
    ("typed", "meant"),
    [
        ("tau**2", tau**2),
        ("τ^2", tau**2),
        ("τ²", tau**2),
        ("2tau", 2 * tau),
        ("3 × τ^−1", 3 / tau),
        ("1e-12/sqrt(tau)", sp.Rational(1, 10**12) / sp.sqrt(tau)),
        ("0.1*ln(tau) + log(tau)", 11 * sp.log(tau) / 10),
        ("-tau^2", -(tau**2)),
        ("2^3^2", 512),
    ],
)
def test_formulas_as_people_type_them(typed, meant):
    assert read(typed, tau) == meant
    assert read(to_text(sp.S(meant)), tau) == meant


def test_sympy_names_are_parameters():
    found = ap.derive("N + E + S + Q + I + gamma + beta").parameters
    assert set(found) == {"N", "E", "S", "Q", "I", "gamma", "beta"}
    assert all(symbol.is_positive for symbol in found.values())


def test_an_exponent_takes_either_sign():
    assert ap.to_spectrum(ap.derive("tau^m"), values={"m": -0.5})(3.0) == pytest.approx(2)


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("", "empty"),
        ("9^9^9^9", "exponent"),
        ("(1 + tau)^100000", "exponent"),
        ("1e99999999", "digits|exponent"),
        ("(" * 5000 + "tau" + ")" * 5000, "limit"),
        ("(" * 100 + "tau" + ")" * 100, "nest"),
        ("1/0", "zero"),
        ("sqrt(-1)", "complex"),
        ("0", "positive"),
        ("-1/tau", "positive"),
        ("1/f", "function of tau"),
        ("1/2 tau", "ambiguous"),
        (float("nan"), "finite"),
    ],
    ids=lambda value: str(value)[:20],
)
def test_refusals_name_the_cause(text, cause):
    with pytest.raises(ap.InputError, match=cause):
        ap.derive(text)


@pytest.mark.parametrize("code", ["open('{}', 'w')", "__import__('pathlib').Path('{}').touch()", "tau.__class__"])
def test_text_is_never_run(code, tmp_path):
    with pytest.raises(ap.InputError):
        ap.derive(code.format(tmp_path / "made"))
    assert not list(tmp_path.iterdir())


def test_a_sympy_expression_keeps_its_own_symbols():
    a, t = sp.symbols("a tau")
    with pytest.warns(ap.AccuracyWarning, match="replaced"):
        assert ap.derive(a / sp.sqrt(t)).exact == 2 * a**2


@pytest.mark.parametrize("lists", ["[[0], []], [[0], []]", "((0,), ()), ((0,), ())"])
def test_a_list_of_one_in_meijerg_needs_no_comma(lists):
    assert ap.FormulaPSD(f"meijerg({lists}, f)")(3) == pytest.approx(1 / 4)
