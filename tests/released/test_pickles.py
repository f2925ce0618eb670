"""What each release pickled or saved still loads, and gives what it gave in that release."""

import copy
import io
import json
import pickle
import re
import subprocess
import sys

import pytest
import sympy as sp
from interface import FOLDERS, samples
from observed import observed_in, samples_in

import allanpsd as ap
from analytic import mu
from analytic.pickling import HOMES, found

SAMPLES = {f"{release}/{path.name}": path for release, folder in FOLDERS.items() for path in samples_in(folder)}
_ACCURACY = 1e-6  # that of a deviation by quadrature
_RESIDUALS = ".round_trip.error", ".residuals", ".errors."  # differences of numbers near 1, which hold to as much


def released(release, name):
    return pickle.loads((FOLDERS[release] / "pickles" / f"{name}.pickle").read_bytes())


def flat(data, place=""):
    """Each number or text by its place."""
    if not isinstance(data, dict | list):
        return {place: data}
    items = data.items() if isinstance(data, dict) else enumerate(data)
    inner = {key: value for name, item in items for key, value in flat(item, f"{place}.{name}").items()}
    return inner | {f"{place} (length)": len(data)} if isinstance(data, list) else inner


@pytest.mark.parametrize("name", SAMPLES)
def test_a_sample_gives_what_it_gave_in_its_release(name):
    path, release = SAMPLES[name], name.partition("/")[0]
    then = flat(json.loads((FOLDERS[release] / "observed.json").read_text())[path.name])
    today = flat(observed_in(path))
    assert any(isinstance(value, float) for value in then.values()) or path.stem == "note"
    for place, value in then.items():
        if isinstance(value, float):
            floor = _ACCURACY if any(word in place for word in _RESIDUALS) and not path.stem.endswith("estimate") else 0
            assert today[place] == pytest.approx(value, rel=_ACCURACY, abs=floor, nan_ok=True), place
        elif (name, place) != ("1.1.0/estimated.pickle", ".band"):  # it had none, and gets that of its table
            assert today[place] == value, place


@pytest.mark.parametrize("name", [name for name in SAMPLES if name.endswith(".pickle")])
def test_a_sample_shows_and_can_be_pickled_again(name):
    old = pickle.loads(SAMPLES[name].read_bytes())
    assert repr(old) and repr(pickle.loads(pickle.dumps(old))) == repr(old)


NO_FIT = (
    *("table", "record", "tabulated", "formula", "derivation", "explored", "tdev", "gapped", "bridged", "closed_form"),
    *("series_derivation", "ranged", "ends", "shown", "special_point", "dead_time", "typed_kernel"),
    *("gated_table", "lambda_table", "discrete_rows", "discrete_slopes", "discrete_mask", "node", "incomplete"),
)


@pytest.mark.parametrize("name", [name for name, path in SAMPLES.items() if path.name[:-7] in NO_FIT])
def test_a_result_with_no_fit_in_it_equals_the_same_result_made_today(name):
    old, new = pickle.loads(SAMPLES[name].read_bytes()), samples()[SAMPLES[name].stem]
    assert old == new
    assert repr(old) == repr(new)


@pytest.mark.parametrize("release", FOLDERS)
def test_a_derivation_still_converts(release):
    assert ap.to_spectrum(released(release, "derivation"), values={"a": 3, "b": 0})(1) == pytest.approx(18)
    assert ap.to_spectrum(released(release, "symbolic_slope"), values={"b": 1, "m": -1})(1) == pytest.approx(2)


def test_a_special_function_still_differentiates():
    assert released("1.1.0", "closed_form").diff(mu).subs(mu, 0) == sp.diff(ap.analytic.Z(mu), mu).subs(mu, 0)


@pytest.mark.parametrize("release", ["1.2.0", "1.3.0"])
def test_an_old_estimate_shows_no_value_that_its_data_do_not_determine(release):
    assert released(release, "markov_estimate").undetermined == ["T"]


class _Recorder(pickle.Unpickler):
    def find_class(self, module, name):
        self.modules.add(module)
        return super().find_class(module, name)


def test_a_new_pickle_names_no_module_but_that_of_the_stable_names():
    others = [ap.asymptotes(ap.forward("exp(-f^4)")), ap.derive("1/tau").asymptotes, ap.Code.MISFIT]
    for sample in [*samples().values(), *others]:
        reader = _Recorder(io.BytesIO(pickle.dumps(sample)))
        reader.modules = set()
        assert repr(reader.load()) == repr(sample) == repr(copy.deepcopy(sample))
        assert {name for name in reader.modules if re.match("allanpsd|analytic|numeric", name)} <= {"analytic.pickling"}


@pytest.mark.parametrize("name", HOMES)
def test_each_stable_name_is_where_the_table_says(name):
    assert f"{found(name).__module__}.{found(name).__qualname__}" == HOMES[name]


@pytest.mark.parametrize("name", ["1.0.0/integral", "1.1.0/steps", "1.2.0/series_sum", "1.2.0/sum", "1.3.0/comparison"])
def test_an_old_pickle_loads_before_the_package_is_imported(name):
    code = "import pickle, sys; print(type(pickle.load(sys.stdin.buffer)).__name__)"
    run = subprocess.run(
        [sys.executable, "-c", code], input=SAMPLES[f"{name}.pickle"].read_bytes(), capture_output=True
    )
    assert run.stdout.decode().strip() == type(released(*name.split("/"))).__name__, run.stderr
