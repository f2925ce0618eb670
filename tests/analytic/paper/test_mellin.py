import mpmath as mp
import pytest
import sympy as sp
from oracle import KINDS, MU_RANGE, integral
from sympy import EulerGamma, Rational, exp, log, pi, sqrt

from allanpsd import InputError, analytic, forward
from analytic import I_inf, J_inf, Z, mu, tau
from analytic.paper.kernels import Kernel, difference_kernel
from analytic.symbols import z


def same(a, b):
    return abs(sp.N(a / b - 1, 30, chop=1e-28)) < 1e-25


def printed_eqj2(a):
    return mp.gamma(a - 1) * mp.sinpi(a / 2) * 2 ** (-1 - 2 * a) * 3 ** (1 - a) * (4 * 3**a - 2**a - 5 * 6**a)


def test_tabj3_allan_column():
    assert [I_inf(a) for a in (-2, -1, 0)] == [pi / 3, log(2), pi / 4]


def test_tabj3_hadamard_column_is_six_times_too_large():
    printed = [11 * pi / 5, log(1594323 * sqrt(3) / 65536), pi, 3 * log(Rational(256, 27)) / 2, 3 * pi / 2]
    assert all(same(6 * I_inf(a, "hdev"), value) for a, value in zip(range(-4, 1), printed, strict=True))


@pytest.mark.parametrize("a", [-2.7, -1.3, 0.4])
def test_eqj1_holds_and_eqj2_is_six_times_too_large(a):
    eqj1 = mp.gamma(a - 1) * mp.sinpi(a / 2) * 2 ** (-1 - 2 * a) * (1 - 2 ** (1 + a))
    assert float(I_inf(a)) == pytest.approx(float(eqj1), rel=1e-13)
    assert 6 * float(I_inf(a, "hdev")) == pytest.approx(float(printed_eqj2(a)), rel=1e-13)


@pytest.mark.parametrize("m", [-1.4, 0.3, 1.7])
def test_both_printed_forms_of_ln_Z(m):
    common = mp.pi / 2 * mp.tan(mp.pi * m / 2) + mp.digamma(-m - 2)
    allan = common + (1 / (1 - 2**m) - 2) * mp.log(2)
    hadamard = common + (2 ** (m + 3) / (5 - 2 ** (m + 3) + 3 ** (m + 1)) - 1) * mp.log(2)
    hadamard += mp.log(3) / (3 ** (-m - 1) * (2 ** (m + 3) - 5) - 1)
    assert [float(Z(m)), float(Z(m, "hdev"))] == pytest.approx([mp.exp(allan), mp.exp(hadamard)], rel=1e-12)


@pytest.mark.parametrize(("kind", "where", "value"), [("adev", -0.25677, 0.682881), ("hdev", 0.83161, 3.13152 / 6)])
def test_minima(kind, where, value):
    found = mp.findroot(lambda m: float(Z(float(m), kind)) - 1, (where - 0.1, where + 0.1), tol=1e-20)
    assert float(found) == pytest.approx(where, abs=1e-5)
    assert float(J_inf(float(found), kind)) == pytest.approx(value, abs=1e-6)


def test_three_values_of_Z():
    assert same(Z(-1), exp(1 - EulerGamma))
    assert same(Z(0), exp(Rational(3, 2) - EulerGamma) / (2 * sqrt(2)))
    assert same(Z(1), exp(Rational(11, 6) - EulerGamma) / 8)


@pytest.mark.parametrize(("order", "c_squared"), [(2, 2), (3, 6), (4, 20), (5, 70)])
def test_eqcn(order, c_squared):
    z = sp.Symbol("z", positive=True)
    assert difference_kernel(order).expr == 4 ** (order - 1) * sp.sin(z) ** (2 * order) / (2 * c_squared * z**2)


@pytest.mark.parametrize(
    ("kind", "white", "flicker", "walk"),
    [
        ("adev", Rational(1, 2), 2 * log(2), 2 * pi**2 / 3),
        ("hdev", Rational(1, 2), log(Rational(256, 27)) / 2, pi**2 / 3),
        ("mdev", Rational(1, 4), (27 * log(3) - 32 * log(2)) / 8, 11 * pi**2 / 20),
        ("pdev", Rational(3, 5), 2 * (7 - log(16)) / 5, 26 * pi**2 / 35),
    ],
)
def test_kernel_table(kind, white, flicker, walk):
    assert forward("1", kind) == white / tau
    assert same(forward("1/f", kind), flicker)
    assert forward("1/f^2", kind) == walk * tau


@pytest.mark.parametrize("kind", KINDS)
def test_J_matches_quadrature_and_stops_at_the_range(kind):
    low, high = MU_RANGE[kind]
    for m in (low + 0.1, 0.37, high - 0.1):
        assert float(J_inf(m, kind)) == pytest.approx(integral(lambda z, m=m: z ** (-m - 1), kind), rel=1e-12)
    for m in (low, high, high + 1):
        with pytest.raises(InputError, match="converges only"):
            Z(m, kind)


@pytest.mark.parametrize("kind", KINDS)
def test_every_special_point_agrees_with_its_limits(kind):
    checks = analytic.check_limits(kind)
    assert len(checks) == 2 * (MU_RANGE[kind][1] - MU_RANGE[kind][0] - 1)
    assert all(check.agrees for check in checks)


def test_a_symbolic_slope_is_exact_at_zero_and_undefined_outside():
    assert same(Z(mu).subs(mu, 0), Z(0))
    assert J_inf(mu).subs(mu, 3) is sp.nan


@pytest.mark.parametrize(
    ("kernel", "flaw"),
    [
        (sp.sin(sp.sqrt(2) * z) ** 4 / z**2, "rational k"),
        (sp.sin(z) ** 4 * sp.exp(-z), "finite sum"),
        (sp.sin(z) ** 4 / z ** sp.Rational(5, 2), "whole p"),
        (sp.sin(z) ** 4 / z**3, "even in z"),
        (sp.sin(z) ** 2 / z**4, "finite at z = 0"),
        (sp.sin(2 * z) / z, "about a mean"),
    ],
    ids=str,
)
def test_a_kernel_that_the_engine_cannot_take_is_refused(kernel, flaw):
    with pytest.raises(InputError, match=flaw):
        Kernel("XDEV", kernel)
