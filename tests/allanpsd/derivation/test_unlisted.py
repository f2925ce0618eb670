"""The released names of a derivation that the manual does not list."""

import pytest
from interface import RUNS, json_keys

import allanpsd as ap
from allanpsd.derivation.unlisted import UnlistedNames
from analytic import f, tau

NAMES = [name for name in vars(UnlistedNames) if not name.startswith("_")]


def test_they_give_what_they_gave():
    d = ap.Derivation.of("1/(tau + 1) + tau^2/2", "adev", True, None)
    assert (d.statistic.name, d.kernel.name, d.slope_range, d.proved_slope(1)) == ("ADEV", "ADEV", (-2, 2), -1)
    assert d.noise_variance == d.explicit_parts.summed == 1 / (tau + 1) == d.kernel_variance - tau**2 / 2
    assert d.shows_sum and not (d.is_convex_sum or d.denials or d.impossibility or d.explicit_doubts)
    assert d.standard == d.with_cutoff_symbol == d and d.divided(None).drift == 1
    assert "round trip" in d.sum_verdict()[0] and "Σⱼ" in d.sum_equation().text() and d.remarks() == list(d.faults)
    assert d.results[0].expr == d.variance and d.denial("here", 3).code is ap.Code.IMPOSSIBLE
    assert d.in_variables(d.variables._replace(tau=f, f=tau)).variance.free_symbols == {f}


def test_the_project_uses_none_of_them(monkeypatch, tmp_path):
    for name in NAMES:
        monkeypatch.setattr(UnlistedNames, name, property(lambda _, name=name: pytest.fail(f"{name} is used")))
    d = ap.derive("a/sqrt(tau + 3)")
    assert repr(d) and d.steps and d.plot(tmp_path / "d.png", {"a": 1}) and ap.explore(d, {"a": 1})
    assert repr(ap.estimate(ap.Table([1, 10, 100], [3, 1, 0.3]), "a/sqrt(tau)").spectrum)
    assert all(json_keys(run) for run in RUNS if "--to" in run or "--steps" in run)
