"""The bound on the rounding error of floats, against the true error from mpmath."""

import mpmath as mp
import numpy as np
import pytest

from numeric.bridge.tracked import FUNCTIONS, Tracked

SAME_NAME = "exp log sin cos tan atan sinh cosh tanh erf erfc erfi gamma sqrt expm1 log1p sech"
OF_ONE = {name: getattr(mp, name) for name in SAME_NAME.split()} | {"Si": mp.si, "Ci": mp.ci, "Ei": mp.ei}
OF_TWO = {"power": mp.power, "expint": mp.expint, "polygamma": mp.psi, "incomplete_gamma": mp.gammainc}
IN_MPMATH = OF_ONE | OF_TWO | {"largest": max}
X = np.geomspace(1.3e-9, 27.1, 61)
ROUGH = "((1e6 + x) - 1e6)"  # x with six digits lost, so that an inherited error counts


def errors_and_bounds(text):
    with np.errstate(all="ignore"):
        result = eval(text, FUNCTIONS | {"x": Tracked(X)})
    with mp.workdps(60):
        truths = [eval(text, IN_MPMATH | {"x": mp.mpf(x)}) for x in X]
        errors = np.array([float(abs(value - truth)) for value, truth in zip(result.value, truths, strict=True)])
    is_finite = np.isfinite(result.value) & np.isfinite(result.error)
    assert is_finite.mean() > 0.8
    return errors[is_finite], result.error[is_finite]


@pytest.mark.parametrize(
    "text",
    [
        *(f"{name}({ROUGH})" for name in OF_ONE),
        *(f"{name}(2, {ROUGH})" for name in OF_TWO),
        *(f"{ROUGH} * {ROUGH}", f"1 / {ROUGH}", f"{ROUGH} ** 2.5", f"abs(1 - {ROUGH})", f"largest({ROUGH}, 1 / x)"),
        "(3 - 4 * exp(-x) + exp(-2 * x)) / (2 * x) - 1",
        "sqrt(1 + x * x) - 1",
        "(1 - cos(x)) / x**2",
    ],
)
def test_the_bound_holds_the_error(text):
    errors, bounds = errors_and_bounds(text)
    assert (errors <= bounds).all()


@pytest.mark.parametrize("text", [f"exp({ROUGH})", f"1 / {ROUGH}", f"{ROUGH} ** 2.5", "(1 - cos(x)) / x**2"])
def test_the_bound_is_not_far_above_the_error(text):
    errors, bounds = errors_and_bounds(text)
    assert (errors / bounds).max() > 0.03
