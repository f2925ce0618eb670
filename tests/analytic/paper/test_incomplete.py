import pickle

import mpmath as mp
import numpy as np
import oracle
import pytest
import sympy as sp

import allanpsd as ap
from analytic import I_inf, I_part, J_inf, Z, alpha, covariance, mu, node, t, tau
from analytic.paper.incomplete import integral_between
from analytic.paper.incomplete_values import precise_integral
from analytic.paper.kinds import kernel_of

x, step, HALF = sp.Symbol("x", positive=True), sp.Symbol("d"), sp.S.Half


@pytest.mark.parametrize(
    ("slope", "value"), [(0, 0.3804751613), (-1, 0.4985402775), (-0.5, 0.4240916987), (1.5, 0.3323992254)]
)
def test_checked_values(slope, value):
    assert float(I_part(slope, 1.3)) == pytest.approx(value, rel=3e-10)
    assert float(I_part(sp.Rational(slope), x).doit().subs(x, 1.3)) == pytest.approx(value, rel=3e-10)


def test_whole_slopes_give_si_and_ci_and_others_1f2():
    sin, cos = sp.sin(x), sp.cos(x)
    forms = {
        0: sp.Si(2 * x) - sp.Si(4 * x) / 2 - sin**4 / x,
        -1: sp.log(2) + sp.Ci(2 * x) - sp.Ci(4 * x) - sin**4 / (2 * x**2) - 2 * sin**3 * cos / x,
    }
    for slope, form in forms.items():
        assert (
            sp.expand(
                (I_part(slope, x).doit() - form)
                .replace(sp.sin, lambda y: sp.sin(y).rewrite(sp.exp))
                .rewrite(sp.cos, sp.exp)
            )
            == 0
        )
    assert {(len(call.ap), len(call.bq)) for call in I_part(alpha, x).doit().atoms(sp.hyper)} == {(1, 2)}


@pytest.mark.parametrize("kind", ["adev", "pdev", "sample(3, 2, 2)"])
@pytest.mark.parametrize("slope", [-2.9, -1 + 1e-12, 2])
def test_floats_and_mpmath_agree_with_quadrature(kind, slope):
    ends = np.array([1e-6, 0.7, 11.0, 90.0])
    expected = [
        float(mp.quad(lambda z: oracle.kernel(kind, z) * z**slope, np.linspace(0, end, 60))) for end in ends[1:3]
    ]
    in_mpmath = [float(I_part(slope, float(end), kind)) for end in ends]
    assert sp.lambdify((alpha, x), I_part(alpha, x, kind))(slope, ends) == pytest.approx(in_mpmath, rel=1e-12, abs=0)
    assert slope < -2 or in_mpmath[1:3] == pytest.approx(expected, rel=1e-9)


def test_any_precision_at_both_ends():
    assert abs(I_part(0, sp.Rational(1, 10**30)).evalf(50) * 3 * 10**90 - 1) < 1e-48
    assert abs(I_part(-1, 10**30).evalf(50) - sp.log(2).evalf(50)) < 1e-48


def test_calculus():
    assert I_part(alpha, x).diff(x) == sp.sin(x) ** 4 * x**alpha / x**2
    in_slope = mp.quad(lambda z: mp.sin(z) ** 4 / z**2 * mp.log(z), [0, 1, 2])
    derivative = I_part(alpha, x).diff(alpha)
    assert float(derivative.subs({alpha: 0, x: 2})) == pytest.approx(float(in_slope), rel=1e-12)
    assert sp.lambdify((alpha, x), derivative)(0, np.array([2.0])) == pytest.approx([float(in_slope)], rel=1e-8)
    assert sp.series(I_part(0, x), x, 0, 7) == x**3 / 3 - 2 * x**5 / 15 + sp.O(x**7)
    assert [sp.limit(I_part(n, x), x, sp.oo) for n in (0, -1, 2)] == [I_inf(0), I_inf(-1), sp.oo]


def test_the_leading_term():
    assert I_part(0, 2 * x).as_leading_term(x) == 8 * x**3 / 3


def test_an_integral_between_two_small_limits():
    between = integral_between(kernel_of("adev"), -7 * HALF, x, 2 * x)
    expected = float(mp.quad(lambda z: mp.sin(z) ** 4 * z**-5.5, [0.01, 0.02]))
    assert sp.lambdify(x, between)(np.array([0.01])) == pytest.approx([expected], rel=1e-12)
    assert float(sp.series(between, x, 0, 5).removeO().subs(x, 0.01)) == pytest.approx(expected, rel=1e-9)


def test_it_prints_pickles_and_is_read_back():
    integral = I_part(alpha, x, "hdev")
    assert pickle.loads(pickle.dumps(integral)) == integral and sp.latex(I_part(0, x)) == r"I\left(0, x\right)"
    assert ap.derive("I_part(0, 2)/tau", variance=True).exact == 2 * I_part(0, 2).doit()


@pytest.mark.parametrize("arguments", [(-3, 1), (1, sp.oo), (0, -1), (0, "x")])
def test_refusals(arguments):
    with pytest.raises(ap.InputError):
        I_part(*arguments)


def test_nodes():
    assert [node(-1, 0), node(1, 0), node(-1, 1)] == [
        1 / (4 * sp.log(2)),
        3 * sp.log(2) / sp.pi**2,
        sp.sqrt(3) / (2 * sp.pi),
    ]
    found = [float(x) for x in (node(-1.5, 1.5), node(-1, 0, "hdev"), node(-1.5, 1.5, "hdev"))]
    assert found == pytest.approx([0.26546355, 0.44457474, 0.41473551], rel=3e-8)
    assert node(HALF, HALF) == Z(HALF) / sp.pi
    assert float(sp.limit(node(HALF, HALF + step), step, 0)) == pytest.approx(float(Z(HALF) / sp.pi), rel=1e-13)
    with pytest.raises(ap.InputError, match="converges only"):
        node(0, 2)


def test_the_series_of_a_node_where_its_slopes_meet():
    series = sp.series(node(1, 1 + step), step, 0, 3).removeO()
    assert float(series.subs(step, 0.01)) == pytest.approx(float(node(1, 1.01)), rel=2e-7)


def test_close_slopes_do_not_cancel():
    gaps = [0, 1e-12, 1e-6, 2e-3, 4e-3, 1]
    expected = [float(node(0.3, 0.3 + gap)) for gap in gaps]
    assert sp.lambdify((mu, alpha), node(mu, alpha))(0.3, 0.3 + np.array(gaps)) == pytest.approx(expected, rel=1e-11)
    slope = (node(0.3, 1 + 1e-6) - node(0.3, 1 - 1e-6)) / 2e-6
    assert float(node(mu, alpha).diff(alpha).subs({mu: 0.3, alpha: 1})) == pytest.approx(float(slope), rel=1e-8)


@pytest.mark.parametrize("slope", [HALF, -3 * HALF, 0, mu])
def test_equation_61(slope):
    limit = sp.limit((J_inf(slope) / J_inf(slope + step)) ** (1 / step), step, 0)
    assert float((limit / Z(slope)).subs(mu, 0.3)) == pytest.approx(1, rel=1e-9)


def test_covariance_of_a_symbolic_slope_has_its_limits_and_its_range():
    at_zero = covariance(alpha).subs({t: 0, tau: 1})
    assert [at_zero.subs(alpha, n) for n in (-1, 0, -4, 1)] == [2 * sp.log(2), HALF, sp.nan, sp.nan]


@pytest.mark.parametrize("slope", [-1, 0])
def test_a_whole_slope_is_the_limit_of_its_neighbours_without_the_slow_gamma(slope, monkeypatch):
    with mp.workdps(30):
        beside = precise_integral(slope + mp.mpf("1e-25"), mp.mpf(0), mp.mpf(47), 0, kernel_of("pdev"))
        monkeypatch.setattr(mp, "gammainc", lambda *_: pytest.fail("mpmath takes seconds for this limit"))
        assert abs(precise_integral(mp.mpf(slope), mp.mpf(0), mp.mpf(47), 0, kernel_of("pdev")) / beside - 1) < 1e-23
