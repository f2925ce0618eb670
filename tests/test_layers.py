import ast
import os
import subprocess
import sys

import pytest
from oracle import ROOT


def imported_by(package):
    nodes = [node for path in (ROOT / package).rglob("*.py") for node in ast.walk(ast.parse(path.read_bytes()))]
    names = [alias.name for node in nodes if isinstance(node, ast.Import) for alias in node.names]
    names += [node.module for node in nodes if isinstance(node, ast.ImportFrom) and not node.level]
    return {name.partition(".")[0] for name in names} - set(sys.stdlib_module_names)


def python(code, folder):
    environment = os.environ | {"PYTHONPATH": str(ROOT)}
    return subprocess.run([sys.executable, "-c", code], cwd=folder, env=environment, capture_output=True, text=True)


def test_imports_run_one_way():
    assert imported_by("analytic") == {"sympy", "mpmath"}
    assert imported_by("numeric") == {"analytic", "sympy", "mpmath", "numpy", "scipy", "tqdm"}


def test_matplotlib_loads_only_for_a_plot(tmp_path):
    code = "import sys, allanpsd as ap; ap.convert([1, 9], [3, 1]); print('matplotlib' in sys.modules)"
    assert python(code, tmp_path).stdout.strip() == "False"


@pytest.mark.parametrize("name", ["numeric.py", "analytic.py"])
def test_a_shadowing_file_is_named_and_not_run(name, tmp_path):
    (tmp_path / name).write_text("print('ran')")
    result = python("import allanpsd", tmp_path)
    assert f"{name} shadows" in result.stderr and not result.stdout
