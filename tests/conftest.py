import gc
import os

import pytest
from hypothesis import settings
from oracle import ROOT

import allanpsd as ap
from allanpsd.cli import main

gc.set_threshold(100_000)  # the default spends much of the run searching SymPy's objects
os.environ["MPLBACKEND"] = "Agg"
settings.register_profile("seeded", derandomize=True, deadline=None, max_examples=40, database=None)
settings.load_profile("seeded")


@pytest.fixture
def rafs():
    return ap.read_table(ROOT / "examples/rafs.csv")


@pytest.fixture
def uso():
    return ap.read_table(ROOT / "examples/uso.csv")


@pytest.fixture
def write(tmp_path):
    def make(content, name="input.txt"):
        path = tmp_path / name
        path.write_bytes(content if isinstance(content, bytes) else content.encode())
        return path

    return make


@pytest.fixture
def command(capsys, tmp_path, monkeypatch):
    """Run the command line in a scratch folder, and give its standard output, or its error if that is expected."""
    monkeypatch.chdir(tmp_path)

    def run(*arguments, status=0):
        found = main([str(argument) for argument in arguments])
        out, run.err = capsys.readouterr()
        assert found == status, run.err
        return run.err if status == 2 else out

    return run
