"""Masks as standards and datasheets print them."""

import json
import pickle

import numpy as np
import pytest
import sympy as sp

import allanpsd as ap
from allanpsd.cli import main
from analytic import f, t, tau
from analytic.joined import masks, solution

a, b, c, D, fH = sp.symbols("a b c D fH", positive=True)
CLOSED = r"\begin{cases} 3 & 0.1<\tau\le 100 \\ 0.03\tau & 100<\tau\le 1000 \\ 30 & 1000<\tau<10000 \end{cases}"
ROUNDED = "Piecewise((1, tau<=30000), (3.33333e-5*tau, tau<=300000), (10, True))"
MASER, CAVITY = "max(a/tau, b/sqrt(tau), c)", "max(a/sqrt(tau), b, D*tau)"


@pytest.fixture(params=["ap.discrete", "d.discrete"])
def discrete(request):
    if request.param == "ap.discrete":
        return ap.discrete
    return lambda text, **options: ap.derive(text, **options).discrete


@pytest.mark.parametrize(
    ("text", "corners"),
    [
        ("max(1.9e-11*tau^-0.9, 6.8e-13*tau^-0.25)", [(1900 / 68) ** (1 / 0.65)]),
        ("max(6.5e-11*tau^-0.5, 3.7e-13, 2e-15*tau^0.3)", [(6500 / 37) ** 2, 185 ** (1 / 0.3)]),
    ],
)
def test_ordinary_numbers(text, corners, capsys):
    assert main(["derive", text, "--json"]) == 0
    found = json.loads(capsys.readouterr().out)["discrete"]["tau"]
    assert [float(ap.parse(corner)) for corner in found] == pytest.approx(corners, rel=1e-12)


def test_printed_limits_become_the_band(discrete):
    r = discrete(CLOSED, kind="tdev")
    assert r.psd == ap.discrete([100, 1000], 3, "tdev", mu=[0, 2, 0]).psd
    assert ap.to_spectrum(r).band == (0.25 / 1e4, 0.5 / 0.1) and "from 0.1 to 10000 s" in repr(r)


def test_a_derivation_takes_the_printed_limits_unless_it_is_given_others():
    d = ap.derive(CLOSED, "tdev")
    assert d.tau_range == (0.1, 1e4) and not [fault for fault in d.faults if "not positive" in fault]
    assert ap.to_spectrum(ap.derive(CLOSED, "tdev", tau_range=(1, 2000)).discrete).band == (0.25 / 2000, 0.5)


def test_one_limit_and_limits_in_symbols(discrete):
    assert (
        ap.to_spectrum(discrete("Piecewise((1/sqrt(tau), (2 < tau) & (tau < 100)), (0.1, tau >= 100))")).band[1] == 0.25
    )
    r = discrete("Piecewise((1/sqrt(tau), tau < 100), (0.1, tau < L))")
    assert ap.to_spectrum(r, values={"L": 500}).band[0] == 0.25 / 500


def test_conditions_as_factors(discrete):
    r = discrete("1e-13*tau.^(-1/2).*(tau<1e4) + 1e-15*(tau>=1e4)")
    assert r.psd == ap.discrete("where(tau < 1e4, 1e-13/sqrt(tau), 1e-15)").psd


def test_a_jump_of_rounding_moves_the_corner(discrete):
    r = discrete(ROUNDED, kind="tdev")
    assert list(map(float, r.tau)) == pytest.approx([1 / 3.33333e-5, 10 / 3.33333e-5], rel=1e-14)
    assert [note.code for note in r.notes] == [ap.Code.ASSUMED] * 2 and "30000.03" in r.notes[0]
    assert set(r.notes) <= set(ap.to_spectrum(r).notes) & set(ap.derive(ROUNDED, "tdev").notes)
    assert float(discrete("where(tau < 100, a/sqrt(tau), 0.105*a)").tau[0]) == pytest.approx(1 / 0.105**2)


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("where(tau < 100, 1/sqrt(tau), 0.106)", "factor of 1.06 at τ = 100"),
        ("where(tau < 100, 1, 1.01)", "same slope"),
        ("Piecewise((1, tau < 100), (0.92*tau^0.01, tau < 200), (0.0686*sqrt(tau), True))", "do not cross between"),
        ("where(tau < T, a, b/sqrt(tau))", "jumps by a factor"),
        ("Piecewise((1, tau < 1), (1/sqrt(tau), tau > 2))", "no value from τ = 1 to 2"),
        ("max(1/tau^1.5, 1)", "μ = −3 below τ = 1"),
        ("min(1/tau, 1)", "μ = −2 above τ = 1"),
        ("min(tau, 1)", "μ = 2 below τ = 1"),
    ],
)
def test_a_derivation_notes_what_discrete_refuses(text, words):
    with pytest.raises(ap.InputError, match=words) as refusal:
        ap.discrete(text)
    for d in (ap.derive(text), pickle.loads(pickle.dumps(ap.derive(text)))):
        assert d.discrete is None and any(words in note and note.code is refusal.value.code for note in d.notes)
        assert repr(d).count(words) <= 1


def test_max_and_min_cannot_jump(discrete):
    r = discrete("min(b, max(a/sqrt(tau), c))")
    assert r.B == (b**2, a**2, c**2) and r.condition.subs({a: 1, b: 2, c: 1})
    assert r.with_values({"a": 1, "b": 1, "c": 2}).psd == 1 / (2 * f * sp.log(2))


def test_a_segment_that_no_value_can_show_is_left_out():
    r = ap.discrete("max(1.1e-11*tau^-1.45, a*tau^-1.5, 1.7e-10*tau^-1.5, 1.1e-12*tau^-0.35)", kind="mdev")
    assert r.mu == (-3, sp.Rational(-7, 10)) and r.condition.subs(a, 3e-11) and not r.notes


def test_white_phase_noise_up_to_the_cutoff(discrete):
    r = discrete(MASER, f_high="fH")
    assert (r.alpha[-1], r.h[-1]) == (2, 4 * sp.pi**2 * a**2 / (3 * fH)) and set(r.parameters) == {"a", "b", "c", "fH"}
    assert r.nodes[-1] == b / (sp.pi * a) * sp.sqrt(3 * fH / 2)
    valued = r.with_values({"a": 1, "b": 0.1, "c": 1e-9, "fH": 10})
    ratios = [float(valued.variance.subs(tau, x)) / max(1 / x**2, 0.01 / x) for x in (10, 100, 1000)]
    assert ratios == pytest.approx([1.07559, 1.97534, 1.09753], rel=1e-5)
    assert valued.psd.subs(f, 11) == 0 and ap.to_spectrum(valued).f_high == 10


def test_phase_noise_needs_a_cutoff_above_its_node():
    with pytest.raises(ap.InputError, match="f_high") as refusal:
        ap.discrete(MASER)
    assert refusal.value.code is ap.Code.NEEDS_CUTOFF and ap.derive(MASER).discrete is None
    with pytest.raises(ap.InputError, match="above `f_high`"):
        ap.discrete("max(1/tau, 100/sqrt(tau))", f_high=10)
    with pytest.warns(ap.AccuracyWarning, match="no effect"):
        ap.discrete("max(1/sqrt(tau), 1)", f_high=10)


def test_a_drift_stays_out_of_the_spectrum(discrete):
    r, noise = discrete(CAVITY), ap.discrete("max(a/sqrt(tau), b)")
    values = {a: 1e-13, b: 1e-15, D: 1e-21}
    assert r.drift == sp.sqrt(2) * D and noise.drift == 0
    for name, at in (("psd", {f: 1e-9}), ("variance", {tau: 1e8})):
        assert float(getattr(r, name).subs(values | at)) == pytest.approx(float(getattr(noise, name).subs(values | at)))
    assert ap.to_spectrum(r, values=values).drift == pytest.approx(2**0.5 * 1e-21)
    assert discrete("max(a*sqrt(tau), D*tau^2)", kind="tdev").drift == sp.sqrt(6) * D
    as_hdev = discrete(CAVITY, kind="hdev")
    assert as_hdev.drift == 0 and as_hdev.alpha[0] == -3


def test_a_corner_beyond_the_limits_is_left_out():
    s = ap.to_spectrum(ap.discrete("max(1e-12/tau^0.5, 1e-11/tau^0.45)"))
    assert s.deviation(3) == pytest.approx(1e-11 / 3**0.45) and "1.00e-20 s" in s.notes[0]


def test_it_works_where_a_derivation_does(tmp_path):
    r, values = ap.discrete(CAVITY), {"a": 1e-13, "b": 1e-15, "D": 1e-21}
    s = ap.to_spectrum(r, values=values)
    for kind in ("adev", "mdev", "hdev"):
        variance = ap.forward(r, kind, values=values)
        assert float(variance.subs(tau, 3e6)) == pytest.approx(s.deviation(3e6, kind, drift=True) ** 2, rel=1e-8)
    with pytest.warns(ap.AccuracyWarning, match="drift"):
        R = ap.covariance(r, values=values)
    assert float(R.subs({t: 5000, tau: 1e4})) == pytest.approx(s.covariance(5000, 1e4), rel=1e-6)
    assert float(ap.as_quantity(r.with_values(values), "sx").subs(f, 0.1)) == pytest.approx(s(0.1, "sx"))
    assert ap.compare(r, values).spectra["piecewise"](0.1) == s(0.1)
    (panel,) = (panel for panel in r.plot(tmp_path / "a.png", values).axes if panel.get_label() == "residual")
    assert panel.get_lines()[-1].get_ydata()[-1] == pytest.approx(0, abs=0.1)


def test_it_reads_like_the_paper():
    rows = ap.discrete(["T1", "T2", "T3", "T4"], ["s1", "s2", "s3", "s4"])
    assert repr(rows).count("ln(T2/T1)") == 1 and "1/(π T2) · (J∞(μ₁)/J∞(μ₂))^(1/(μ₂ − μ₁))" in repr(rows)
    assert r"\frac{1}{\pi T_{2}} \left(\frac{J^{\infty}\left(\mu_{1}\right)}" in sp.latex(rows)
    shown = ap.show(ap.discrete(["T1", "T2"], "Q", mu=[-1, 0, 1]).psd)
    assert sp.latex(shown).endswith(r"\end{cases} \quad \text{for } T_{1} < T_{2}")
    assert "corners in order" in repr(shown) and "converges" not in repr(shown)
    assert "converges" in repr(ap.show(ap.forward("f^a"))) and "sharp" not in repr(ap.derive("max(1/sqrt(tau), b)"))
    sentences = ap.discrete([sp.Symbol("$x$"), "T"], 1, mu=[-1, 0, 1])._repr_markdown_().split("$$")[-1]
    assert "x" in sentences and "$" not in sentences


def test_a_long_sequence_is_refused_before_it_is_listed():
    with pytest.raises(ap.InputError, match="limit of 200"):
        ap.discrete(range(1, 10**12), range(1, 10**12))


def test_equal_slopes_in_floats():
    def value(r, **values):
        symbols = sorted(r.psd.free_symbols, key=str)
        return sp.lambdify(symbols, r.psd)(*(values[symbol.name] for symbol in symbols))

    assert np.isnan(value(ap.discrete("max(a*tau^m, b*tau^n)"), a=1.0, b=2.0, f=0.1, m=0.25, n=0.25))
    r = ap.discrete(["T1", "T2"], "Q", mu=["m", "n", "p"])
    assert value(r, T1=1.0, T2=9.0, Q=1.0, f=0.1, m=-1.0, n=-1.0, p=-1.0) == pytest.approx(2)


@pytest.mark.parametrize(
    ("module", "name", "text"),
    [
        (solution, "cut_off_variance", "max(1/tau, 0.1/sqrt(tau))"),
        (solution, "drift_variance", "max(1/tau, 0.1, 1e-5*tau)"),
        (masks, "_product", "max(1/tau, 0.1/sqrt(tau))"),
    ],
)
def test_a_planted_fault_is_refused(module, name, text, monkeypatch):
    right = getattr(module, name)

    def doubled(*arguments):
        result = right(*arguments)
        return result._replace(B=2 * result.B) if name == "_product" else 2 * result

    monkeypatch.setattr(module, name, doubled)
    with pytest.raises(ap.InputError, match="does not confirm"):
        ap.discrete(text, f_high=10)


def test_a_level_that_the_order_of_the_corners_decides():
    r = ap.discrete("min(b*tau^(-0.7), max(a*tau^0.7, c*tau^(-0.7)))")
    assert r.B == tuple(r.parameters[name] ** 2 for name in "cab")
