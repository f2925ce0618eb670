"""The one contract of the package's own SymPy functions."""

import math
import pickle
import re
import shutil
import subprocess
from functools import cache

import mpmath as mp
import numpy as np
import oracle
import pandas as pd
import pytest
import sympy as sp

import allanpsd as ap
from analytic import I_part, J_inf, Z, node, tau
from analytic.algebra.own_functions import OwnExpression
from analytic.errors import Diverges
from analytic.paper.continuous import PositivePower
from analytic.paper.incomplete import integral_between
from analytic.paper.kinds import kernel_of

x = sp.Symbol("x", real=True)
AT, STEP = sp.Rational(7, 10), sp.Rational(1, 10**4)
CLOCK = "sqrt((1.234e-11)^2/tau + (4.567e-15)^2 + (7.891e-19)^2*tau)"
CASES = {
    "J": lambda: J_inf(x, "hdev"),
    "Z": lambda: Z(x),
    "J as a function": lambda: J_inf(x).function,
    "a derivative of ln J": lambda: Z(x, "pdev").diff(x) / Z(x, "pdev").function,
    "node": lambda: node(x, sp.Rational(-3, 10), "mdev"),
    "I_part in its limit": lambda: I_part(sp.Rational(-1, 2), x),
    "I_part in its slope": lambda: I_part(x, 90),
    "a tail": lambda: integral_between(kernel_of("adev"), -x, sp.S.One, sp.oo),
    "a positive power": lambda: PositivePower(x, sp.Rational(-1, 2)),
    "frequency": lambda: ap.derive(CLOCK).frequency,
    "continuous": lambda: ap.derive("1/sqrt(tau + 1)").continuous,
    "a stable form": lambda: ap.forward("1/(1 + f^2)"),
    "an integral": lambda: ap.forward("exp(-f^3)"),
    "a series": lambda: ap.derive("(1 - exp(-tau))/tau", variance=True).series,
    "a contour integral": lambda: ap.derive("(1 + tau)^-0.3", "hdev").integral,
}
each_case = pytest.mark.parametrize("name", CASES)


@cache
def case(name):
    expr = CASES[name]()
    (variable,) = expr.free_symbols
    return expr, variable


@cache
def value(name, at=AT):
    expr, variable = case(name)
    return float(expr.subs(variable, at).evalf(20))


def test_the_cases_hold_every_class():
    def subclasses(cls):
        return {cls}.union(*map(subclasses, cls.__subclasses__()))

    declared = {cls for cls in subclasses(OwnExpression) if cls.__doc__}  # the others are made for one kernel
    tested = {base for name in CASES for part in case(name)[0].atoms(OwnExpression) for base in type(part).__mro__}
    assert {cls.__name__ for cls in declared - tested} == {"Moment"}  # a constant, which test_integral.py evaluates


@each_case
def test_subs_evalf_latex_and_pickle(name):
    (expr, variable), right = case(name), pytest.approx(value(name), rel=1e-9)
    assert float(expr.subs(variable, 0.7).evalf()) == right and float(expr.evalf(subs={variable: 0.7})) == right
    assert pickle.loads(pickle.dumps(expr)) == expr
    assert sp.latex(expr).isascii() and not re.search("Stable|KernelAt|_adev", sp.latex(expr))


@each_case
def test_lambdify_takes_floats_arrays_series_and_mpmath(name):
    (expr, variable), right = case(name), pytest.approx(value(name), rel=1e-9)
    function = sp.lambdify(variable, expr)
    assert function(0.7) == right and np.shape(function(np.full((2, 1), 0.7))) == (2, 1)
    on_series = np.asarray(function(pd.Series([0.7, np.nan], index=[5, 3])))
    assert on_series[0] == right and np.isnan(on_series[1])
    assert float(sp.lambdify(variable, expr, "mpmath")(mp.mpf("0.7"))) == right


@each_case
def test_diff(name):
    expr, variable = case(name)
    slope = pytest.approx(float((value(name, AT + STEP) - value(name, AT - STEP)) / (2 * STEP)), rel=1e-5)
    derivative = expr.diff(variable)
    assert float(derivative.subs(variable, AT).evalf()) == slope
    assert sp.lambdify(variable, derivative)(np.array([0.7]))[0] == slope


@pytest.mark.parametrize(("slope", "expected"), [(-2.99, -9999.85), (-2.999, -999999.85)])
def test_the_derivative_in_the_slope_near_its_pole(slope, expected):
    assert sp.lambdify(x, I_part(x, 1).diff(x))(np.array([slope])) == pytest.approx([expected], abs=0.01)


@pytest.mark.parametrize("order", [1, 2])
@pytest.mark.parametrize(("kind", "slope"), [("adev", 1.0), ("pdev", -0.45), ("hdev", 7.9), ("adev", 31.0)])
def test_derivatives_in_the_slope_agree_with_quadrature(kind, slope, order):
    ends = np.array([0.3, 7.7, 41.3])

    def integral(end):
        """Over end^α, as the tolerance of mpmath's quadrature is absolute."""
        edges = np.linspace(0, end, 2 + int(end))
        return end**slope * mp.quad(lambda z: oracle.kernel(kind, z) * (z / end) ** slope * mp.log(z) ** order, edges)

    expected = [float(integral(end)) for end in ends]
    found = sp.lambdify((x, tau), I_part(x, tau, kind).diff(x, order))(slope, ends)
    assert found == pytest.approx(expected, rel=1e-9)


@pytest.mark.parametrize("slope", [20, 500])
def test_a_steep_incomplete_integral_is_written_out(slope):
    expected = mp.quad(lambda z: oracle.kernel("adev", z) * (z / 2) ** slope, np.linspace(0, 2, 30)) * 2**slope
    assert float(I_part(slope, 2).doit().evalf(15, maxn=400)) == pytest.approx(float(expected), rel=1e-9)


@pytest.mark.parametrize("first", [0.1 + 0.2, 0.3, 0.3001, -1.3])
def test_a_printed_node_does_not_cancel(first):
    code = sp.pycode(node(x, sp.Rational(3, 10)))
    assert eval(code, {"math": math, "x": first}) == pytest.approx(float(node(first, 0.3)), rel=1e-8)


def in_c(expr, variable, at, folder):
    program = f'#include <math.h>\n#include <stdio.h>\nint main() {{ double {variable} = {at!r}; printf("%.15g", '
    (folder / "a.c").write_text(f"{program}{sp.ccode(expr)}); }}")
    subprocess.run(["cc", "-Werror", "a.c", "-lm"], cwd=folder, check=True)
    return float(subprocess.check_output([folder / "a.out"]))


@pytest.mark.skipif(not shutil.which("cc"), reason="there is no C compiler")
def test_compiled_code_gives_the_right_number(tmp_path):
    d = ap.derive(CLOCK)
    assert in_c(node(x, sp.Rational(3, 10)), x, 0.1 + 0.2, tmp_path) == pytest.approx(0.24363, rel=1e-4)
    for expr in (d.continuous, d.corrected, sp.nfloat(d.mu, 17)):  # the last is the manual's line
        assert in_c(expr, tau, 3e6, tmp_path) == pytest.approx(float(expr.subs(tau, 3 * 10**6)), rel=1e-9)


@pytest.mark.parametrize("name", ["frequency", "continuous", "corrected"])
def test_fortran_gets_no_long_integer(name):
    code = sp.fcode(getattr(ap.derive(CLOCK), name), standard=95, source_format="free").replace("&\n      ", "")
    assert max(map(int, re.findall(r"(?<![\d.])\d+(?![\d.])", code))) < 2**31


@pytest.mark.parametrize(
    "call",
    [
        lambda: ap.numeric.J_inf(5),
        lambda: ap.numeric.I_inf([0, 1]),
        lambda: ap.numeric.Z(-2),
        lambda: ap.analytic.J_inf(5),
        lambda: ap.analytic.node(0, 2),
        lambda: ap.analytic.I_part(-3, 1),
        lambda: ap.analytic.covariance(1),
        lambda: ap.forward("f^-3"),
        lambda: ap.convert([1, 10], [1, 100], method="piecewise"),
        lambda: ap.discrete([1, 10], [1, 100]),
    ],
)
def test_a_slope_out_of_range_has_one_code_and_one_class(call):
    with pytest.raises(Diverges) as refusal:
        call()
    assert refusal.value.code is ap.Code.DIVERGES


@pytest.mark.parametrize(("count", "code"), [(0, "BAD_INPUT"), (2.5, "BAD_INPUT"), (10**12, "TOO_LARGE")])
def test_only_a_count_above_its_limit_is_too_large(count, code):
    with pytest.raises(ap.InputError) as refusal:
        ap.FormulaPSD("1").simulate(count, 1)
    assert refusal.value.code.name == code
