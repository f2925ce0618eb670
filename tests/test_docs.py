import doctest
import re
import runpy
import shlex
import shutil

import pytest
from oracle import KINDS, ROOT

import allanpsd as ap
from analytic.pairs.families.table import FAMILIES

PAGES = [ROOT / "README.md", ROOT / "CHANGELOG.md", ROOT / "notebooks/README.md", *sorted((ROOT / "docs").glob("*.md"))]


def text(path):
    return path.read_text(encoding="utf-8")


@pytest.mark.parametrize("page", [p for p in PAGES if re.search("```(pycon|console)", text(p))], ids=lambda p: p.name)
def test_examples_run_as_shown(page, command, tmp_path, capsys):
    shutil.copytree(ROOT / "examples", tmp_path / "examples")
    for block in re.findall(r"```console\n(.*?)```", text(page), re.DOTALL):
        for example in block.split("$ allanpsd ")[1:]:
            arguments, *shown = example.splitlines()
            assert set(shown) <= set(command(*shlex.split(arguments)).splitlines())
    assert doctest.testfile(str(page), module_relative=False, encoding="utf-8").failed == 0


def test_the_readme_typesets_what_its_command_prints(command):
    readme = text(ROOT / "README.md")
    printed = command(*shlex.split(re.search(r"\$ allanpsd (.*--latex)", readme)[1])).splitlines()
    shown = re.findall(r"\$\$(.*)\$\$", readme)
    assert shown
    assert set(shown) <= set(printed)


def test_the_changelog_starts_with_this_version():
    assert re.search(r"## (\S+)", text(ROOT / "CHANGELOG.md"))[1] == ap.__version__


def test_links_and_named_tests_exist():
    for page in PAGES:
        assert all((page.parent / target).exists() for target in re.findall(r"\]\(([^)#]+)\)", text(page)))
    sources = "".join(map(text, (ROOT / "tests").rglob("test_*.py")))
    assert all(f"def {name}(" in sources for name in re.findall(r"`(test_\w+)`", text(ROOT / "docs/preprint.md")))


def test_every_public_name_is_in_the_manual():
    names = {*ap.__all__, *ap.analytic.__all__, *ap.numeric.__all__}
    assert names <= set(re.findall(r"\w+", text(ROOT / "docs/api.md")))


def test_the_catalogue_is_current():
    assert runpy.run_path(str(ROOT / "docs/catalogue.py"))["page"]() == text(ROOT / "docs/catalogue.md")


@pytest.mark.parametrize("kind", KINDS)
@pytest.mark.parametrize("example", [example for family in FAMILIES for example in family.examples])
def test_each_pair_of_the_catalogue_inverts(example, kind):
    variance = ap.forward(example, kind)
    exact = ap.derive(variance, kind, variance=True, f_high="f_H" if "f_H" in example else None).exact
    difference = ap.forward(exact, kind) / variance - 1
    assert abs(difference.subs(dict.fromkeys(difference.free_symbols, 1.3)).evalf()) < 1e-12
