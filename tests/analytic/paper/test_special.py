"""J∞ and Z as SymPy users handle them, against the closed form in mpmath at high precision."""

import pickle
import random

import mpmath as mp
import numpy as np
import pytest
import sympy as sp
from oracle import KINDS, MU_RANGE, integral

import allanpsd as ap
from analytic import I_inf, J_inf, Z, alpha, mu, tau


def reference(kind, at, order):
    """dⁿ ln J∞/dμⁿ by differences of the closed form, at a precision that outlasts its cancellation."""
    closed = sp.lambdify(mu, J_inf(mu, kind).args[-2].expr, "mpmath")
    with mp.workdps(150):
        return mp.diff(lambda x: mp.log(closed(x)), mp.mpf(at) + mp.mpf(10) ** -60, order, h=mp.mpf(10) ** -25 / 3)


@pytest.mark.parametrize("kind", KINDS)
@pytest.mark.sweep(every=2)
def test_random_points_near_every_special_point(kind):
    draw = random.Random(kind)
    exprs = [J_inf(mu, kind), Z(mu, kind), J_inf(mu, kind).diff(mu), Z(mu, kind).diff(mu)]
    functions = [sp.lambdify(mu, exprs, module) for module in ("numpy", "scipy", "mpmath", "math")]
    for point in range(MU_RANGE[kind][0] + 1, MU_RANGE[kind][1]):
        for at in (float(point), *(point + draw.choice([-1, 1]) * 10 ** draw.uniform(-17, -0.1) for _ in range(4))):
            log_J, first, second = (reference(kind, at, order) for order in range(3))
            right = [float(x) for x in (mp.exp(log_J), mp.exp(-first), first * mp.exp(log_J), -second * mp.exp(-first))]
            routes = [
                [e.subs(mu, at) for e in exprs],
                [e.evalf(subs={mu: at}) for e in exprs],
                [e.xreplace({mu: sp.Rational(at)}).evalf() for e in exprs],
                [value[0] for value in functions[0](np.array([at]))],
                functions[2](mp.mpf(at)),
                *(function(at) for function in functions),
            ]
            for values in routes:
                assert [float(value) for value in values] == pytest.approx(right, rel=1e-11, abs=0)


def test_derivatives_at_zero():
    slope = J_inf(mu).diff(mu).subs(mu, 0)
    assert float(slope) == pytest.approx(float(integral(lambda z: -mp.log(z) / z, "adev")), rel=1e-12)
    assert [float(slope), float(Z(mu).diff(mu).subs(mu, 0))] == pytest.approx([0.08105, -0.41597], abs=1e-5)


@pytest.mark.parametrize("kind", KINDS)
@pytest.mark.parametrize("side", "+-")
@pytest.mark.sweep(every=3)
def test_limits_from_either_side(kind, side):
    for point in ap.analytic.special_points(kind):
        found = [sp.limit(I_inf(alpha, kind), alpha, point.alpha, side), sp.limit(Z(mu, kind), mu, point.mu, side)]
        assert [float(x) for x in found] == pytest.approx([float(point.I_inf), float(point.Z)], rel=1e-14)


def test_limits_that_need_a_series_or_a_pole():
    assert sp.limit(J_inf(mu), mu, 0) == sp.log(2)
    assert float(sp.limit((J_inf(mu) - sp.log(2)) / mu, mu, 0)) == pytest.approx(0.08105, abs=1e-5)
    assert sp.limit(J_inf(mu), mu, 2, "-") == sp.oo
    assert sp.limit((2 - mu) * J_inf(mu), mu, 2, "-") == 1
    assert [sp.limit(Z(mu), mu, 2, "-"), sp.limit(Z(mu), mu, -2, "+")] == [0, sp.oo]
    polynomial = sp.series(Z(mu), mu, 0, 3).removeO()
    assert float(polynomial.subs(mu, 1e-3)) == pytest.approx(float(Z(1e-3)), abs=1e-9)


def test_on_a_grid_that_just_misses_zero():
    grid = np.arange(-1.9, 1.9, 0.1)
    assert [sp.lambdify(mu, e)(grid)[19] for e in (J_inf(mu), Z(mu))] == pytest.approx([0.6931, 0.8896], abs=1e-4)
    assert np.isnan(sp.lambdify(mu, J_inf(mu))(np.array([-2, 2.5]))).all()


def test_any_precision():
    value = Z(mu).diff(mu).evalf(60, subs={mu: sp.Rational(1, 2**100)})
    with mp.workdps(60):
        right = -reference("adev", 2.0**-100, 2) * mp.exp(-reference("adev", 2.0**-100, 1))
        assert abs(mp.mpf(value) / right - 1) < 1e-30


@pytest.mark.parametrize(("kind", "index"), [("adev", 1), ("hdev", 2)])
def test_the_closed_form_is_still_the_same_branch(kind, index):
    J = J_inf(mu, kind)
    assert isinstance(J, sp.Piecewise) and J.args[index] == J.args[-2]
    assert J.args[index].expr == sp.expand_func(J.args[0].expr) and J.args[index].expr.has(sp.gamma)
    assert r"\Gamma" in sp.latex(J**2) and "gamma" in str(J) and "Γ" in sp.pretty(J)
    assert pickle.loads(pickle.dumps(J)) == J


def test_the_continuous_psd_near_a_flat_point():
    d = ap.derive("sqrt(1/tau+1+tau)")
    assert float(d.corrected.subs(tau, 1.000001)) == pytest.approx(6.6724, abs=1e-4)
    for expr in (d.frequency, d.continuous):
        assert float(sp.limit(expr, tau, 1)) == pytest.approx(float(expr.subs(tau, 1 + 1e-12)), rel=1e-10)
    assert sp.simplify(sp.limit(d.continuous, tau, 0)) == 2
    floor = ap.derive("sqrt(1e-24/tau+1e-26)").frequency
    assert float(floor.evalf(8, subs={tau: 1e8})) == pytest.approx(2.8318e-9, rel=1e-4, abs=0)


def test_results_with_parameters_are_short_and_have_limits():
    d = ap.derive("a/sqrt(tau + T)")
    T, a = d.parameters.values()
    assert max(len(str(e)) for e in (d.frequency, d.continuous, d.corrected)) < 200
    assert sp.simplify(sp.limit(d.continuous, tau, sp.oo)) == 2 * a**2
    by_hand = sp.lambdify((tau, a, T), [d.frequency, d.corrected], "numpy")(np.array([1e-9, 3.0]), 2, 5)
    assert ap.to_spectrum(d, "corrected", {"a": 2, "T": 5})(by_hand[0]) == pytest.approx(by_hand[1], rel=1e-9)


def test_a_symbolic_slope_near_its_special_point():
    d = ap.derive("tau^m", variance=True)
    m = d.parameters["m"]
    assert sp.lambdify((ap.analytic.f, m), d.exact)(1, 1e-15) == pytest.approx(1 / (2 * np.log(2)), rel=1e-12)
    assert ap.FormulaPSD(d.exact, {"m": 0})(1) == pytest.approx(1 / (2 * np.log(2)), rel=1e-12)
    assert ap.FormulaPSD(d.exact, {"m": 0.25}).deviation(16) == pytest.approx(2**0.5, rel=1e-9)


def test_the_range_of_i_inf_is_written_in_alpha():
    assert "Eq(alpha, -1)" in str(I_inf(alpha)) and "(alpha > -3) & (alpha < 1)" in str(I_inf(alpha))


@pytest.mark.parametrize("function", [I_inf, J_inf, Z])
def test_a_float_gives_a_number_and_a_rational_stays_exact(function):
    exact = function(sp.Rational(3, 10))
    assert function(0.3).is_Float and function(0.0).is_Float and not exact.has(sp.Float)
    assert abs(function(0.3) - exact) < 1e-14 and abs(function(sp.Float("0.3", 40)) - exact) < 1e-38
