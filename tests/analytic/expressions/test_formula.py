"""Values for a formula's parameters, of either sign."""

import pytest
import sympy as sp

import allanpsd as ap
from analytic import tau
from analytic.notes import Code


def test_a_negative_value_makes_its_parameter_real():
    d = ap.derive("10^(a + b*log10(tau))")
    assert ap.to_spectrum(d, values={"a": -11, "b": -0.5})(1) == pytest.approx(2e-22, abs=0)
    assert d.with_values({"b": -0.5}, complete=False).with_values({"a": -11}).exact == sp.Rational(2, 10**22)
    variance = ap.forward("a + b*log10(f)", quantity="dbc", carrier=1e7, values={"a": -100, "b": -20})
    assert variance == 1 / (10**24 * tau)


@pytest.mark.parametrize(
    ("text", "a", "level"),
    [
        ("abs(a)/tau", -3, 6),
        ("sqrt(a^2)/tau", -3, 6),
        ("where(a > 0, 1, 5)/tau", 0, 10),
        ("(2 + max(a, 0))/tau", -1, 4),
    ],
)
def test_nothing_was_simplified_for_a_positive_parameter(text, a, level):
    assert ap.derive(text, variance=True).with_values({"a": a}).exact == level
    assert ap.FormulaPSD(text.replace("/tau", ""), {"a": a})(1) == level / 2


def test_a_negative_spectrum_or_deviation_is_refused():
    for text in ("a/sqrt(tau)", "1/sqrt(tau) + a", "a*erf(tau)"):
        with pytest.raises(ap.InputError, match="negative"):
            ap.derive(text).with_values({"a": -1})
    for make in (ap.forward, ap.FormulaPSD):
        with pytest.raises(ap.InputError, match="negative"):
            make("1 + a/f", values={"a": -1})


def test_e_is_noted_unless_it_is_the_base_of_an_exponential():
    with pytest.warns(ap.AccuracyWarning, match="Euler"):
        d = ap.derive("a + b*tau + c/tau + d/tau^2 + e*tau^2", variance=True, f_high=1)
    assert Code.AMBIGUOUS in [note.code for note in d.notes]
    given = d.with_values({"e": 2}, complete=False)
    assert given.drift == 2 and Code.AMBIGUOUS not in [note.code for note in given.notes]
    assert ap.forward("e^(-f)") == ap.forward("exp(-f)") and ap.forward("np.e") == sp.E / (2 * tau)
