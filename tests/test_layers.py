import ast
import os
import re
import subprocess
import sys

import pytest
from oracle import ROOT


def python(code, folder):
    environment = os.environ | {"PYTHONPATH": str(ROOT)}
    return subprocess.run([sys.executable, "-c", code], cwd=folder, env=environment, capture_output=True, text=True)


def test_matplotlib_loads_only_for_a_plot(tmp_path):
    code = "import sys, allanpsd as ap; ap.convert([1, 9], [3, 1]); print('matplotlib' in sys.modules)"
    assert python(code, tmp_path).stdout.strip() == "False"


@pytest.mark.parametrize("name", ["numeric.py", "analytic.py"])
def test_a_shadowing_file_is_named_and_not_run(name, tmp_path):
    (tmp_path / name).write_text("print('ran')")
    result = python("import allanpsd", tmp_path)
    assert f"{name} shadows" in result.stderr and not result.stdout


def test_a_comparison_of_small_numbers_can_fail():
    assert 1e-24 != pytest.approx(2e-24) and 1e-24 != pytest.approx(2e-24, rel=0.1)
    assert 1e-24 == pytest.approx(1.0000001e-24)


def test_each_module_under_the_package_is_the_lower_layers_own(tmp_path):
    code = """
import importlib, pkgutil, allanpsd
for layer in allanpsd.analytic, allanpsd.numeric:
    for module in pkgutil.walk_packages(layer.__path__, layer.__name__ + "."):
        print(importlib.import_module("allanpsd." + module.name) is importlib.import_module(module.name))
"""
    assert set(python(code, tmp_path).stdout.split()) == {"True"}


def test_each_module_says_its_job_in_one_line():
    sources = [path for top in ("allanpsd", "analytic", "numeric") for path in (ROOT / top).rglob("*.py")]
    first_lines = {path: ast.get_docstring(ast.parse(path.read_text(encoding="utf-8"))) or "" for path in sources}
    assert [path for path, text in first_lines.items() if not text.partition("\n")[0].endswith(".")] == []


def test_no_cached_property_has_the_lock_that_could_deadlock_with_ours():
    sources = [path for top in ("allanpsd", "analytic", "numeric") for path in (ROOT / top).rglob("*.py")]
    assert [
        path for path in sources if re.search("from functools import.*cached_property", path.read_text("utf-8"))
    ] == []
