import doctest
import inspect
import re
import runpy
import shlex
import shutil
from pathlib import Path

import numpy as np
import pytest
import sympy as sp
import yaml
from oracle import KINDS, ROOT, formula_variance
from rosbags.rosbag1 import Writer
from rosbags.typesys import Stores, get_typestore

import allanpsd as ap
from analytic import f, tau
from analytic.expressions.formula import parameters, read
from analytic.pairs.families.catalogue import FAMILIES

PAGES = [ROOT / "README.md", ROOT / "CHANGELOG.md", ROOT / "notebooks/README.md", *sorted((ROOT / "docs").glob("*.md"))]

OWN_ORACLE = r"sin|max|exp\(-\("  # not analytic, or not small, up a vertical line; test_table.py has these


def text(path):
    return path.read_text(encoding="utf-8")


@pytest.mark.parametrize("page", [p for p in PAGES if re.search("```(pycon|console)", text(p))], ids=lambda p: p.name)
def test_examples_run_as_shown(page, command, tmp_path, capsys):
    shutil.copytree(ROOT / "examples", tmp_path / "examples")
    for block in re.findall(r"```console\n(.*?)```", text(page), re.DOTALL):
        for example in block.split("$ allanpsd ")[1:]:
            arguments, *shown = example.splitlines()
            assert set(shown) - {"…"}, f"{arguments} shows none of its output"
            with_cuts = "".join(r"(.*\n)+" if line == "…" else re.escape(f"{line}\n") for line in shown)
            assert re.fullmatch(with_cuts, command(*shlex.split(arguments))), arguments
    assert doctest.testfile(str(page), module_relative=False, encoding="utf-8").failed == 0


def test_the_recipe_for_a_ros_bag_gives_the_noise_that_went_in(command):
    store = get_typestore(Stores.ROS1_NOETIC)
    make, imu = store.types, "sensor_msgs/msg/Imu"
    vector, level = make["geometry_msgs/msg/Vector3"], make["geometry_msgs/msg/Quaternion"](0, 0, 0, 1)
    with Writer("imu.bag") as bag:
        topic = bag.add_connection("/imu0", imu, typestore=store)
        for n, row in enumerate(np.random.default_rng(1).normal(0, 0.1, (3000, 6))):
            stamp = 1_700_000_000 * 10**9 + n * 10**7
            header = make["std_msgs/msg/Header"](n, make["builtin_interfaces/msg/Time"](*divmod(stamp, 10**9)), "imu")
            unknown = np.zeros(9)
            message = make[imu](header, level, unknown, vector(*row[:3]), unknown, vector(*row[3:]), unknown)
            bag.write(topic, stamp, store.serialize_ros1(message, imu))
    page = text(ROOT / "docs/recipes.md")
    recipe = re.search(r"```python\n(.*?)```", page, re.DOTALL)[1]
    with pytest.raises(SystemExit, match="Its topics are: /imu0"):
        exec(recipe.replace("/imu0", "/other"), {})
    assert not Path("imu.csv").exists()
    exec(recipe, {})
    command(*re.search(r"```sh\nallanpsd (.*)", page)[1].split())
    written = yaml.safe_load(text(Path("imu.yaml")))
    densities = [written[f"{sensor}_noise_density"] for sensor in ("gyroscope", "accelerometer")]
    assert densities == pytest.approx([0.01, 0.01], rel=0.05)


def test_each_name_in_the_manual_exists():
    owners = {"d": ap.Derivation, "s": ap.Spectrum, "e": ap.Estimate, "c": ap.Comparison, "m": ap.StateSpace}
    owners["r"] = ap.Discrete
    rows = [line for line in text(ROOT / "docs/api.md").splitlines() if line.startswith("|")]
    names = re.findall(r"`([\w.]+)`", "\n".join(rows))
    assert len(names) > 100
    for name in names:
        first, _, member = name.partition(".")
        owner = owners[first] if first in owners else getattr(ap, first)
        assert not member or hasattr(owner, member) or member in owner.__dataclass_fields__, name


def test_the_changelog_starts_with_this_version():
    assert re.search(r"## (\S+)", text(ROOT / "CHANGELOG.md"))[1] == ap.__version__


def test_links_and_named_tests_exist():
    for page in PAGES:
        assert all((page.parent / target).exists() for target in re.findall(r"\]\(([^):#]+)[)#]", text(page)))
    sources = "".join(map(text, (ROOT / "tests").rglob("test_*.py")))
    assert all(f"def {name}(" in sources for name in re.findall(r"`(test_\w+)`", text(ROOT / "docs/paper.md")))


def test_every_public_name_is_in_the_manual():
    names = {*ap.__all__, *ap.analytic.__all__, *ap.numeric.__all__}
    assert names <= set(re.findall(r"\w+", text(ROOT / "docs/api.md")))


def test_every_public_name_is_in_the_reference():
    source = text(ROOT / "docs/conf.py")
    listed = set(re.findall(r"[\w.]+", source[source.index("REFERENCE =") : source.index("PUBLIC =")]))
    for prefix, module in (("", ap), ("analytic.", ap.analytic), ("numeric.", ap.numeric)):
        things = {prefix + name: getattr(module, name) for name in module.__all__}
        assert {name for name, thing in things.items() if inspect.isfunction(thing) or inspect.isclass(thing)} <= listed


def test_the_closed_forms_in_the_manual_are_current():
    script = runpy.run_path(str(ROOT / "docs/closed_forms.py"))
    assert script["filled"](script["PAGE"]) == text(script["PAGE"])


def test_the_catalogue_is_current():
    assert runpy.run_path(str(ROOT / "docs/catalogue.py"))["page"]() == text(ROOT / "docs/catalogue.md")


@pytest.mark.parametrize("kind", KINDS)
@pytest.mark.parametrize("example", [example for family in FAMILIES for example in family.examples])
@pytest.mark.sweep(every=6)
def test_each_pair_of_the_catalogue_inverts(example, kind):
    density, cut, _ = example.partition("*step(f_H - f)")
    f_high = "f_H" if cut else None
    exact = ap.derive(ap.forward(density, kind, f_high), kind, variance=True, f_high=f_high).exact
    given, found = (ap.FormulaPSD(psd, dict.fromkeys(parameters(read(example, f)), 1.3)) for psd in (example, exact))
    assert found([0.1, 1, 7]) == pytest.approx(given([0.1, 1, 7]), rel=1e-12, abs=0)
    assert found.lines == pytest.approx(given.lines, rel=1e-12)


@pytest.mark.parametrize("kind", KINDS)
@pytest.mark.parametrize("example", [e for family in FAMILIES for e in family.examples if not re.search(OWN_ORACLE, e)])
@pytest.mark.sweep(every=3)
def test_each_pair_of_the_catalogue_agrees_with_quadrature(example, kind):
    density, variance = read(example, f), ap.forward(example, kind, asymptotic=False)
    values = dict.fromkeys(parameters(density).values(), sp.Rational(13, 10))
    expected = formula_variance(density.subs(values), 0.7, kind)
    assert float(variance.subs(values).evalf(subs={tau: 0.7})) == pytest.approx(expected, rel=1e-8)
