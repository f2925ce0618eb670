"""I∞, J∞ and Z at numbers of any spelling, and as code in other languages."""

import shutil
import subprocess

import mpmath as mp
import numpy as np
import pytest
import sympy as sp
from formulas import slope_range
from oracle import KINDS

import allanpsd as ap
from analytic import I_inf, J_inf, Z, alpha, mu

NAMED = *KINDS, "mhdev", "triangle"
TWO = sp.log(100) / sp.log(10)


@pytest.mark.parametrize(
    "slope", [TWO, 2 + sp.Rational(1, 10**70), sp.sqrt(2 + sp.exp(-200)) ** 2, 4 * sp.sin(sp.pi / 6)]
)
def test_a_slope_that_is_an_even_number_in_disguise(slope):
    for function, right in ((J_inf, 0.623485), (Z, 0.713652)):
        found = function(slope, "hdev").evalf(), function(mu, "hdev").subs(mu, slope).evalf()
        assert [float(x) for x in found] == pytest.approx([right] * 2, abs=1e-6)
    assert float(I_inf(1 - TWO)) == pytest.approx(np.log(2), rel=1e-14)


def test_a_slope_at_or_beside_an_end_of_the_range():
    with pytest.raises(ap.InputError, match="converges only"):
        J_inf(TWO)
    assert J_inf(mu).subs(mu, TWO) is sp.nan
    assert float(J_inf(2 - sp.Rational(1, 10**70))) == pytest.approx(1e70, rel=1e-14)


@pytest.mark.parametrize(
    ("kind", "slope"), [("hdev", 2 + sp.Rational(1, 10**40)), ("adev", sp.Rational(1, 1001)), ("mhdev", sp.S.One)]
)
@pytest.mark.parametrize("digits", [50, 120])
def test_every_digit_that_is_asked_for(kind, slope, digits):
    closed = sp.lambdify(mu, J_inf(mu, kind).args[-2].expr, "mpmath")
    with mp.workdps(700):
        at, step = mp.mpf(slope.p) / slope.q, mp.mpf(10) ** -200
        right = (closed(at - step) / closed(at + step)) ** (1 / (2 * step))
        assert abs(mp.mpf(Z(slope, kind).evalf(digits)) / right - 1) < mp.mpf(10) ** (1 - digits)


def slopes_of(kind):
    low, high = slope_range(kind, of_deviation=False)
    around = [n + step for n in range(low + 1, high) for step in (0, 2.2e-16, -1e-9, 1e-4, 0.5)]
    return np.array([low + 0.01, *around, high - 0.01])


def assert_right(printed, kind):
    """`printed` holds J∞, Z and I∞ at each slope, and then at one beyond the range."""
    slopes = slopes_of(kind)
    *found, outside = np.array(printed.split(), dtype=float).reshape(-1, 3)
    J = [float(J_inf(sp.Float(x, 30), kind)) for x in slopes]
    assert np.array(found) == pytest.approx(np.column_stack([J, ap.numeric.Z(slopes, kind), J]), rel=1e-10)
    assert np.isnan(outside).all()


def expressions(kind):
    return J_inf(mu, kind), Z(mu, kind), I_inf(alpha, kind).subs(alpha, -mu - 1)


def output_of(*commands):
    return [subprocess.run(words, capture_output=True, text=True, check=True).stdout for words in commands][-1]


def needs(program):
    return pytest.mark.skipif(not shutil.which(program), reason=f"{program} is not installed")


@needs("cc")
@pytest.mark.parametrize("kind", NAMED)
def test_the_c_code(kind, tmp_path):
    slopes, codes = [*slopes_of(kind), 9], ", ".join(map(sp.ccode, expressions(kind)))
    (tmp_path / "a.c").write_text(
        f"#include <math.h>\n#include <stdio.h>\nint main() {{ double slopes[] = {{{', '.join(map(str, slopes))}}};"
        f"for (int n = 0; n < {len(slopes)}; n++) {{ double mu = slopes[n]; "
        f'printf("%.17g %.17g %.17g ", {codes}); }} }}'
    )
    assert_right(output_of(["cc", tmp_path / "a.c", "-o", tmp_path / "a", "-lm"], [tmp_path / "a"]), kind)


@needs("gfortran")
@pytest.mark.parametrize("kind", NAMED)
def test_the_fortran_code(kind, tmp_path):
    slopes = [*slopes_of(kind), 9]
    lines = [f"y{n} = " + sp.fcode(expr, source_format="free") for n, expr in enumerate(expressions(kind))]
    program = ["real(8) :: mu, y0, y1, y2", f"do n = 1, {len(slopes)}", "read *, mu", *lines, "print *, y0, y1, y2"]
    (tmp_path / "a.f90").write_text("\n".join([*program, "end do", "end", ""]))
    output_of(["gfortran", tmp_path / "a.f90", "-o", tmp_path / "a"])
    run = subprocess.run([tmp_path / "a"], input="\n".join(map(str, slopes)), capture_output=True, text=True)
    assert_right(run.stdout, kind)


@needs("octave-cli")
@pytest.mark.parametrize("kind", NAMED)
def test_the_matlab_code(kind, tmp_path):
    slopes, codes = " ".join(map(str, [*slopes_of(kind), 9])), "; ".join(map(sp.octave_code, expressions(kind)))
    (tmp_path / "a.m").write_text(f"mu = [{slopes}]; printf('%.17g ', [{codes}]);")
    assert_right(output_of(["octave-cli", tmp_path / "a.m"]), kind)
