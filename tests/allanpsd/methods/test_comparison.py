import pickle

import pytest

import allanpsd as ap
from allanpsd.methods import registry


def test_a_derivation(tmp_path):
    c = ap.compare(ap.derive("sqrt(a/tau + 1 + tau)"), values={"a": 1})
    assert {"exact", "continuous", "corrected", "piecewise", "fit"} <= set(c.spectra) and not c.refused
    assert [c.psd_errors[name] for name in ("continuous", "corrected")] == pytest.approx([0.188, 0.036], abs=5e-4)
    assert "<td>continuous</td><td>18.8 %</td>" in c._repr_html_()
    assert len(c.plot(tmp_path / "c.png").axes[0].lines) == len(c.spectra)
    assert pickle.loads(pickle.dumps(c)) == c


def test_refusals_keep_their_reasons():
    c = ap.compare(ap.derive("1/(tau^-1.5 + tau^1.5)", variance=True))
    assert "folds" in c.refused["continuous"] and "no exact PSD" in c.refused["exact"]
    assert "continuous, corrected: " in repr(c)
    assert c.choose().method == "fit"


def test_a_table(rafs):
    c = ap.compare(rafs)
    assert c.spectra["fit"] == ap.convert(rafs)
    assert "12.7 % at τ = 30 s" in repr(c)
    assert "slope" in ap.compare(ap.Table([1, 10, 100], [1, 0.09, 0.03]), f_high=0.5).refused["piecewise"]


def test_bad_arguments(rafs):
    with pytest.raises(ap.InputError, match="for a derivation"):
        ap.compare(rafs, {"a": 1})
    with pytest.raises(ap.InputError, match="result of derive"):
        ap.compare("1/tau")


def test_one_row_adds_a_method_everywhere(monkeypatch, command):
    def white(formula):
        level = 2 * formula.table.tau[0] * formula.table.deviation[0] ** 2
        return ap.PiecewisePSD([level], [0], [], method="white", source=formula.table)

    monkeypatch.setitem(registry.METHODS, "white", registry.Method(white))
    assert ap.to_spectrum(ap.derive("1/sqrt(tau)"), "white")(1) == pytest.approx(2)
    assert "Wrote the white spectrum" in command("derive", "1/sqrt(tau)", "--method", "white", "-o", "s.json")
