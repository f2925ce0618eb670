import numpy as np
import pytest
from oracle import KINDS, MU_RANGE

from allanpsd import InputError, analytic, numeric


@pytest.mark.parametrize("kind", KINDS)
@pytest.mark.parametrize("name", ["J_inf", "Z"])
def test_at_and_near_every_special_point_and_the_ends(name, kind):
    low, high = MU_RANGE[kind]
    near = np.add.outer(np.arange(low + 1.0, high), [0, 1e-15, -1e-8, 1e-3, 0.4]).ravel()
    slopes = np.array([low + 0.05, *near, high - 0.05])
    exact = np.array([float(getattr(analytic, name)(m, kind).evalf(30)) for m in slopes.tolist()])
    function = getattr(numeric, name)
    assert function(slopes, kind) == pytest.approx(exact, rel=1e-12, abs=0)
    assert function(np.tile(slopes, (40, 1)), kind)[7] == pytest.approx(exact, rel=1e-12, abs=0)


def test_I_is_J_reflected():
    assert numeric.I_inf([0, -2], "hdev") == pytest.approx([np.pi / 4, np.pi / 6], rel=1e-14)


@pytest.mark.parametrize("slope", [2, -2.5, np.nan, 1j, "1", 1.9999999])
def test_refusals(slope):
    with pytest.raises(InputError):
        numeric.Z([0, slope])
