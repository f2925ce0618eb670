import ast
import os
import subprocess
import sys
from collections import Counter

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


def test_no_folder_of_code_holds_more_than_twelve_files():
    sources = [path for top in ("allanpsd", "analytic", "numeric", "tests") for path in (ROOT / top).rglob("*.py")]
    counts = Counter(path.parent for path in sources)
    assert max(counts.values()) <= 12, counts.most_common(1)


def test_a_comparison_of_small_numbers_can_fail():
    assert 1e-24 != pytest.approx(2e-24) and 1e-24 != pytest.approx(2e-24, rel=0.1)
    assert 1e-24 == pytest.approx(1.0000001e-24)


def _lines_of_code(path):
    source = path.read_text(encoding="utf-8")
    texts = (n for n in ast.walk(ast.parse(source)) if isinstance(n, ast.Expr) and isinstance(n.value, ast.Constant))
    in_docstrings = {number for text in texts for number in range(text.lineno, text.end_lineno + 1)}
    lines = enumerate(map(str.strip, source.splitlines()), 1)
    return sum(bool(line) and line[0] != "#" and number not in in_docstrings for number, line in lines)


def test_no_file_of_the_source_has_over_300_lines_of_code():
    sources = [path for top in ("allanpsd", "analytic", "numeric") for path in (ROOT / top).rglob("*.py")]
    assert [path.name for path in sources if _lines_of_code(path) > 300] == []
