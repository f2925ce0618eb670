import json

import numpy as np
import oracle
import pytest
import sympy as sp

import allanpsd as ap
from allanpsd.cli import main
from analytic import covariance, f, t, tau

a, b, c, T = sp.symbols("a b c T", positive=True)
LN2, THREE = sp.log(2), "max(a/sqrt(tau), b, c*sqrt(tau))"


def test_white_noise_with_a_floor():
    r = ap.derive("max(a/sqrt(tau), b)").discrete
    assert (r.mu, r.B, r.tau, r.alpha) == ((-1, 0), (a**2, b**2), (a**2 / b**2,), (-1, 0))
    assert r.psd == sp.Piecewise((b**2 / (2 * f * LN2), f < b**2 / (4 * a**2 * LN2)), (2 * a**2, True))
    assert r.condition is sp.true and "11.5 % above" in repr(r)
    assert ap.derive("sqrt(1/tau + 1)").discrete is None and ap.derive("max(1/(1 + tau), 0.1)").discrete is None


@pytest.mark.parametrize(
    ("kind", "slopes", "weights", "ratio"),
    [
        ("adev", (-1, 0), (0.6262716, 0.6159345), 1.242206),
        ("adev", (0, 1), (0.7263019, 0.5751264), 1.301428),
        ("adev", (-1, 1), None, 1.501136),
        ("adev", (-1.5, 1.5), None, 1.74948),
        ("hdev", (-1, 0), None, 1.190889),
        ("hdev", (-1.5, 1.5), None, 1.545789),
    ],
)
def test_one_corner(kind, slopes, weights, ratio):
    r, mirrored = (ap.discrete([T], a, kind, mu=order) for order in (slopes, slopes[::-1]))
    found, other = (float(x.variance.subs({tau: 7, T: 7, a: 1})) for x in (r, mirrored))
    assert found == pytest.approx(ratio, rel=3e-6) and found + other == pytest.approx(2, rel=1e-12)
    assert not weights or [float(w.subs(tau, T)) for w in r.weights] == pytest.approx(weights, rel=2e-7)
    taus = np.geomspace(0.07, 700, 101)
    given = (taus / 7) ** np.where(taus < 7, *slopes)
    assert np.argmax(sp.lambdify(tau, r.variance.subs({T: 7, a: 1}))(taus) / given) == 50


@pytest.mark.parametrize(("slopes", "sign"), [([-1.5, -1, 0, 0.5, 1], 1), ([1, 0.5, 0, -1, -1.5], -1)])
def test_a_convex_variance_is_bounded_below_and_a_concave_one_above(slopes, sign):
    r, taus = ap.discrete([1, 30, 1000, 30000], 1, mu=slopes), np.geomspace(0.01, 1e6, 200)
    laws = np.array([float(B) * taus ** float(slope) for B, slope in zip(r.B, r.mu, strict=True)])
    assert (sign * sp.lambdify(tau, r.variance)(taus) > (sign * laws).max(axis=0)).all()


def test_the_inverse_of_a_hidden_floor_would_show_and_is_dropped():
    r = ap.discrete(THREE)
    assert r.condition == (a**2 / b**2 < b**2 / c**2)
    assert sp.simplify(r.nodes[0] / r.nodes[1] * r.tau[1] / r.tau[0]) == 12 * LN2**2 / sp.pi**2
    hiding = {"a": 1, "b": 1, "c": 1.2}  # τ₂/τ₁ = 0.69, which is above 0.584
    assert r.with_values(hiding).mu == (-1, 1) and ap.to_spectrum(r, values=hiding).alpha == pytest.approx([-2, 0])
    assert r.psd.subs({a: 1, b: 1, c: 1.2, f: 1}) is sp.nan


def test_the_discrete_psd_tends_to_the_continuous_one_which_is_an_envelope():
    d, grid = ap.derive("sqrt(1/tau + 1 + tau)"), np.geomspace(1e-2, 1e1, 4000)
    continuous = ap.to_spectrum(d, "continuous")(grid)
    gaps = []
    for per_decade in (1, 2, 4, 8, 16, 32):
        s = ap.to_spectrum(d, "piecewise", tau=np.logspace(-4, 4, 8 * per_decade + 1))
        f_all = np.append(grid, s.nodes[(s.nodes > grid[0]) & (s.nodes < grid[-1])])
        gaps.append(100 * np.abs(s(f_all) / ap.to_spectrum(d, "continuous")(f_all) - 1).max())
    assert gaps == pytest.approx([29.6, 9.7, 2.67, 0.68, 0.17, 0.043], rel=0.03)
    taus = np.geomspace(1e-3, 1e3, 5000)[:, None]
    variance, slope = 1 / taus + 1 + taus, (taus**2 - 1) / (taus**2 + taus + 1)
    inverses = variance / (np.pi * taus * grid[::200]) ** slope / (2 * grid[::200] * ap.numeric.J_inf(slope))
    assert inverses.max(axis=0) == pytest.approx(continuous[::200], rel=1e-5)


@pytest.mark.parametrize(
    "formula",
    [
        "where(tau < T, a/sqrt(tau), a/sqrt(T))",
        "a*max(1/sqrt(tau), 1/sqrt(T))",
        "a/sqrt(min(tau, T))",
        "sqrt(a^2/tau*step(T - tau) + a^2/T*step(tau - T))",
        "where(a/sqrt(tau) > a/sqrt(T), a/sqrt(tau), a/sqrt(T))",
    ],
)
def test_each_way_to_write_a_mask(formula):
    assert ap.discrete(formula).psd == ap.discrete([T], a / sp.sqrt(T), mu=[-1, 0]).psd


def test_nested_masks_rows_chords_and_tdev():
    assert ap.discrete("min(max(a/sqrt(tau), b), c/tau^0.75)").mu == (-1, 0, -sp.Rational(3, 2))
    assert ap.discrete([100, 1, 1e4], [1e-12, 1e-11, 1e-12]).mu == (-1, 0)
    assert ap.discrete([1, T], "a/sqrt(tau)").h == (2 * a**2,)
    assert ap.discrete("max(a*sqrt(tau), b*tau)", kind="tdev").h[1] == 12 * a**2


def test_plain_symbols_stay_the_users_own():
    corner, level, first, second = sp.symbols("T1 Q m1 m2")
    r = ap.discrete([corner], level, mu=[first, second])
    assert r.psd.free_symbols == {corner, level, first, second, f} and r.alpha == (-second - 1, -first - 1)


@pytest.mark.parametrize(
    ("arguments", "options", "words"),
    [
        (["where(tau < 10, 1/sqrt(tau), 0.3)"], {}, "jumps by a factor of 0.948.* at τ = 10"),
        (["max(a/tau, b)"], {}, "μ = −2 below τ = a/b"),
        (["1/(1 + tau)"], {}, "give the taus"),
        ([[10, 1], 1], {"mu": [0, 1, 0]}, "must ascend"),
        ([[1], 1], {"mu": [0]}, "n slopes"),
        ([[1, 2], [1, -1]], {}, "positive"),
        ([[1, 2], [1]], {}, "one deviation for each"),
    ],
)
def test_refusals(arguments, options, words):
    with pytest.raises(ap.InputError, match=words):
        ap.discrete(*arguments, **options)


def test_segments_that_are_only_far_away_are_not_called_negative():
    taus = np.logspace(-2, 2, 21)
    (note,) = ap.convert(taus, np.sqrt(1 / taus + taus**1.99), method="piecewise").notes
    assert "26 decades" in note and "negative" not in note


def test_forward_of_joined_power_laws_is_equation_27():
    s = ap.PiecewisePSD([1, 1e3, 1e3], [-1, -4, -2e-16], [10, 100])
    variance = ap.forward(s)
    assert "I_part" in str(variance) and "hyper" not in str(variance) and len(str(variance)) < 250
    expected = oracle.piecewise_variance(s.h, s.alpha, s.nodes, 0.02, "adev")
    assert float(variance.subs(tau, 0.02)) == pytest.approx(float(expected), rel=1e-9)
    assert ap.asymptotes(ap.forward("max(a/f, b)")) == (b / (2 * tau), 2 * a * LN2)


@pytest.mark.parametrize("lag", [0, -2, sp.Rational(7, 2)])
def test_covariance_of_a_formula(lag):
    at = {t: lag, tau: 2}
    assert float(ap.covariance("1/f", 3).subs(at)) == pytest.approx(float(covariance(-1, 3).subs(at)), rel=1e-12)
    expected = ap.FormulaPSD("1/(1 + f^2)").covariance(float(lag), 2, order=1)
    assert float(ap.covariance("1/(1 + f^2)", 1).subs(at)) == pytest.approx(expected, rel=1e-6)


def test_the_report_starts_with_the_segments(capsys):
    assert main(["derive", "max(1/sqrt(tau), 0.01)"]) == 0
    text = capsys.readouterr().out
    assert text.index("joined power laws") < text.index("11.5 %") < text.index("octave sum")
    assert "(−1 if τ < 10000 else 0)" in text and "no rule" not in text
    main(["derive", THREE, "--json"])
    assert json.loads(capsys.readouterr().out)["discrete"]["alpha"] == ["-2", "-1", "0"]
    main(["limits", "--kind", "hdev", "--latex"])
    text = capsys.readouterr().out
    assert "six times larger" in text and text.isascii() and r"\begin{tabular}" in text
    assert "fold" not in repr(ap.derive("a*tau^p")) and "τ τ" not in repr(ap.derive("a*tau^p").steps)


def test_the_residual_is_drawn_between_the_corners_too(tmp_path):
    s = ap.convert(
        [2e-4, 0.02, 2, 200, 2e4, 2e6], 10 ** np.array([-13, -14.5, -15.5, -15.5, -14.5, -13]), method="piecewise"
    )
    (panel,) = (panel for panel in s.plot(tmp_path / "a.png").axes if panel.get_label() == "residual")
    assert np.interp(20, *panel.get_lines()[-1].get_data()) == pytest.approx(0.26, abs=0.03)


def test_a_slope_with_many_digits_makes_no_jump():
    r = ap.discrete("max(a*tau^-1.2149999999999999, b*tau^-1.43)", variance=True)
    assert [float(corner) for corner in r.with_values({"a": 1, "b": 2}).tau] == pytest.approx([2 ** (1 / 0.215)])


@pytest.mark.parametrize("gap", [0.02, 0.004])
def test_close_slopes_at_a_real_level(gap):
    r = ap.discrete(f"max(4.266258107772628e-27/tau, b*tau^({gap} - 1))", variance=True)
    (corner,) = r.with_values({"b": 4.2e-27}).tau
    assert float(corner) == pytest.approx((4.266258107772628 / 4.2) ** (1 / gap))
    (b,), numbers = r.tau[0].free_symbols, r.with_values({"b": 4.2e-27})
    for name, x in (("psd", f), ("variance", tau)):
        expr, expected = getattr(r, name), [float(getattr(numbers, name).subs(x, at)) for at in (1e-3, 1e3)]
        assert sp.lambdify((b, x), expr)(4.2e-27, np.array([1e-3, 1e3])) == pytest.approx(expected)
        assert float(expr.subs({b: 4.2e-27, x: 1e3})) == pytest.approx(expected[1])
        assert float(expr.subs({b: sp.Rational("4.2e-27"), x: 1000})) == pytest.approx(expected[1])
    assert sp.lambdify(b, r.tau[0])(4.2e-27) == pytest.approx(float(corner))


def test_a_psd_with_a_condition_can_be_plotted_and_transformed():
    r, levels = ap.discrete("max(a/sqrt(tau), b, c*sqrt(tau))"), {a: 1e-12, b: 1e-14, c: 1e-17}
    on_array = sp.lambdify((*levels, f), r.psd)(*levels.values(), np.array([1e-5, 1]))
    assert on_array == pytest.approx([1e-23 / (2 * np.log(2)), 2e-24])
    at = levels | {tau: 1e4}
    assert float(ap.forward(r.psd).subs(at)) == pytest.approx(float(r.variance.subs(at)))


@pytest.mark.parametrize("formula", ["sqrt(1/tau + 1 + tau)", "1/sqrt(tau + 1)", "sqrt((1 - exp(-tau))/tau)"])
def test_the_node_of_closing_chords_tends_to_the_continuous_frequency(formula):
    step = sp.Symbol("step", positive=True)
    (node,) = ap.discrete([T / (1 + step), T, T * (1 + step)], formula).nodes
    expected = ap.derive(formula).frequency.subs(tau, 2.5)
    assert float(sp.limit(node, step, 0).subs(T, 2.5)) == pytest.approx(float(expected), rel=1e-12)
