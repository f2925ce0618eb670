"""Where a decimal stands for an exact root or a long fraction."""

import pytest
import sympy as sp

from analytic.algebra import bounded

R = sp.Rational
a = sp.Symbol("a", positive=True)


@pytest.mark.parametrize(
    ("base", "exponent", "expected"),
    [
        (2 * a, R(1, 2), sp.sqrt(2) * sp.sqrt(a)),
        (R(1, 10**26), R(1, 3), sp.cbrt(10) / 10**9),
        (R(7, 3) ** 13, R(10, 13), R(7, 3) ** 10),
        (a**2, R(20, 9), a ** R(40, 9)),
    ],
)
def test_a_short_root_is_exact(base, exponent, expected):
    assert bounded.short_power(base, exponent) == expected


@pytest.mark.parametrize(
    ("base", "exponent"),
    [(R(1900, 68) ** 2, R(10, 13)), (185 ** R(1, 3), R(3, 5)), (R(3, 2), R(50)), (bounded.exact(0.1 + 0.2), R(2))],
)
def test_any_other_is_a_decimal_of_the_same_value(base, exponent):
    found = bounded.short_power(base * a, exponent) / a**exponent
    assert found.is_Float and abs(found / base.evalf(40) ** exponent - 1) < 1e-18


def test_a_root_of_a_root_counts_both_orders():
    assert not bounded.power(sp.Integer(86400), R(37, 100)).has(sp.Float)
    assert bounded.power(86400 ** R(37, 100), R(37, 100)).is_Float
