"""What people write is read as they mean it, or with a warning, or not at all."""

import json
import pickle

import pytest

import allanpsd as ap
from allanpsd.cli import main
from analytic.expressions.notations import Typed

MEANT = [
    (r"3\,\mathrm{s}^{1/2}/\sqrt{\tau}", None, "3/sqrt(tau)"),
    (r"4\,\mathrm{Hz}^{-1}", None, "4"),
    (r"\frac{\tau}{1\,\mu\mathrm{s}}", None, "1e6*tau"),
    (r"\tau/(5\,\mathrm{min})", None, "tau/300"),
    (r"\tau/10^{3}\,\mathrm{ms} + 2\,\mathrm{ns}/\sqrt{\mathrm{ks^2}}", None, "tau + 2e-12"),
    (r"1e-12\,\mathrm{s}/\tau", None, "1e-12/tau"),
    (r"\mathrm{ARW}/\sqrt{\tau}", None, "ARW/sqrt(tau)"),
    (r"h_0^{\rm LO}+h_0^{\rm at}", None, "h_0_LO + h_0_at"),
    (r"h_0^{(1)}+h^{(2)}_0 + f^{(2)}", None, "h_0_1 + h_0_2 + f^2"),
    (r"h\coth\frac{a}{f}", None, "h/tanh(a/f)"),
    (r"\operatorname{erf} f", None, "erf(f)"),
    (r"\mathit{Si}/\tau", None, "Si/tau"),
    (r"\Gamma[\alpha-1] \psi(-\mu-2)", "latex", "gamma(alpha - 1)*polygamma(0, -mu - 2)"),
    ("E_{1}(f)", None, "expint(1, f)"),
    (r"\frac{h}{|1+2\pi j f T|^2}", None, "h/(1 + 4*pi^2*f^2*T^2)"),
    (r"\frac{h}{|1 + jfT|^2}", None, "h/(1 + f^2*T^2)"),
    (r"1.5(10)^{-12}/\sqrt\tau", None, "1.5e-12/sqrt(tau)"),
    (r"a(1 + b\tau) + c\left(\frac{\tau}{T}\right)^2", None, "a*(1 + b*tau) + c*tau^2/T^2"),
    (r"h0 + b \[Nu]0^2/f^2", None, "h0 + b*nu0^2/f^2"),
    ("Abs[1/(1+I f)]^2", None, "1/(1 + f^2)"),
    ("Log [2] h", None, "ln(2)*h"),
    ("1d-12./sqrt(tau)", None, "1e-12/sqrt(tau)"),
    ("2*scipy.constants.e*I0", None, "2*1.602176634e-19*I0"),
]


@pytest.mark.parametrize(("text", "notation", "meant"), MEANT)
def test_it_is_read_as_it_is_meant(text, notation, meant):
    assert ap.parse(text, notation) == ap.parse(meant, "plain")


@pytest.mark.parametrize(
    ("text", "meant", "words"),
    [
        (r"4.8(3)\times10^{-17}/\sqrt{\tau}", "4.8e-17/sqrt(tau)", "uncertainty"),
        (r"48(3)\times10^{-18}/\sqrt{\tau}", "4.8e-17/sqrt(tau)", "uncertainty"),
        ("4.8(3)e-17/sqrt(tau)", "4.8e-17/sqrt(tau)", "uncertainty"),
        ("4.8(3)*^-17/Sqrt[tau]", "4.8e-17/sqrt(tau)", "uncertainty"),
        (r"b\tau^{1/2}      (3)", "b*sqrt(tau)", "label"),
        (r"b\tau^{1/2} (3)", "3*b*sqrt(tau)", "read as a factor"),
        ("h_{2}(f)^2", "h_2*f^2", "not as a function"),
        (r"J_{0}(2\pi f)", "J_0*2*pi*f", "not as a function"),
        ("J0 (f)", "J0*f", "no function has this name"),
        (r"3\,\mathrm{deg}/\sqrt{\tau}", "3*deg/sqrt(tau)", "not a known unit"),
        (r"\tau/\mathrm{h}", "tau/h", "For the unit"),
        (r"\psi(1 + f)", "psi*(1 + f)", "For the function"),
        (r"h_{0}^{LO} f", "h_0^LO*f", "For a label"),
        (r"\tanh f\, T", "tanh(f)*T", "ending at the space"),
        (r"2\frac{1}{2} f", "f", "not added"),
    ],
)
def test_another_reading_is_shown(text, meant, words):
    with pytest.warns(ap.AccuracyWarning, match=words):
        assert ap.parse(text) == ap.parse(meant, "plain")


@pytest.mark.parametrize(
    ("text", "notation", "words"),
    [
        ("J_{0}(f)", None, "'J_0' is not a known function"),
        ("BesselJ[0, f]", "mathematica", "not a known function"),
        (r"a \[Times] f", None, "is not known"),
        ("scipy.constants.g*f", None, "not a known function or constant"),
        (r"\sin \pi f", None, "in brackets"),
        (r"\ln 2\pi f", None, "in brackets"),
        (r"1\,000 f", None, "operator is missing"),
        (r"\frac{a}{f", None, "never closed"),
        ("^".join("2" * 2000), "matlab", "nests deeper"),
        ("{" * 2000, "latex", "nests deeper"),
        (r"\sqrt" * 900 + "2", "latex", "nests deeper"),
    ],
    ids=lambda value: str(value)[:20],
)
def test_what_has_no_usual_meaning_is_refused(text, notation, words):
    with pytest.raises(ap.InputError, match=words):
        ap.parse(text, notation)


def test_a_symbol_with_a_value_is_no_function_unit_or_label():
    values = {"erf": 2, "J_0": 3, "min": 5, "a": 2, "n": 3, "j": 7}
    s = ap.FormulaPSD(r"\operatorname{erf} f + J_{0}(f) + 2\,\mathrm{min} + a^{\rm n} + |j|", values, f_high=9)
    assert s(1) == 2 + 3 + 10 + 8 + 7


PASTED, READ_AS = r"\frac{a}{\sqrt{\tau/1\,\mathrm{ms}}}", "Read as: sqrt(10)*a/(100*sqrt(tau))"


def test_a_result_keeps_what_was_read():
    table = ap.Table([1, 10, 100], [1, 10**-0.5, 0.1])
    for result in (
        ap.derive(PASTED),
        ap.derive(PASTED).with_values({"a": 2}),
        ap.discrete(PASTED),
        ap.estimate(table, PASTED),
    ):
        assert [note for note in result.notes if note.code is ap.Code.READ_AS] == [READ_AS]
    assert ap.FormulaPSD("h./f", {"h": 2}).notes == ("Read as: h/f",)
    assert not ap.derive("a/sqrt(tau)").notes and not ap.FormulaPSD("1/f").notes


def test_a_command_shows_it_first_and_keeps_it_out_of_data(capsys):
    main(["derive", PASTED, "--set", "a=2"])
    out, err = capsys.readouterr()
    assert out.startswith(READ_AS) and out.count("Read as") == 1 and not err
    main(["derive", PASTED, "--json"])
    out, err = capsys.readouterr()
    assert err == READ_AS + "\n" and json.loads(out)["warnings"] == []
    main(["simulate", "1./f", "-n", "4", "--seed", "1"])
    out, err = capsys.readouterr()
    assert "Read as" not in out and err.count("Read as: 1/f") == 1


def test_a_file_and_a_pickle_hold_the_plain_notation(tmp_path):
    s = ap.FormulaPSD(r"h\coth\frac{a}{f}", {"h": 2, "a": 3}, f_high=1)
    document = s.to_document()
    assert (document["formula"], document["pasted"]) == ("h/tanh(a/f)", s.formula) and document["values"] == s.values
    s.save(tmp_path / "s.json")
    for copy in (ap.load(tmp_path / "s.json"), pickle.loads(pickle.dumps(s))):
        assert copy == s and copy.to_document() == document
    d = pickle.loads(pickle.dumps(ap.derive(r"\left|a\right|/\tau", variance=True)))
    assert d.__getstate__()["_given"].formula == "Abs(a)/tau" and d.with_values({"a": -3}).exact == 6


def test_a_pickle_of_the_last_release_takes_the_product_that_it_took():
    text = Typed(r"\alpha(\tau)")
    text.__setstate__({"notation": None})
    state = ap.derive("alpha*tau", variance=True).__getstate__()
    old = object.__new__(ap.Derivation)
    old.__setstate__(state | {"_given": state["_given"]._replace(formula=text)})
    assert old.with_values({"alpha": 2}).variance == pickle.loads(pickle.dumps(old)).with_values({"alpha": 2}).variance
    assert old.with_values({"alpha": 2}).variance == 2 * ap.analytic.tau


@pytest.mark.parametrize("text", ["exp()", "power()", "sqrt()", r"\exp^2()"])
def test_a_function_without_an_argument_is_refused(text):
    with pytest.raises(ap.InputError, match="not 0"):
        ap.parse(text)
