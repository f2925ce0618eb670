import os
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
