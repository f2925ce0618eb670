import re

import nbformat
import pytest
from nbclient import NotebookClient
from oracle import ROOT

FOLDER = ROOT / "notebooks"
LESS_COLLECTING = "--IPKernelApp.exec_lines=import gc; gc.set_threshold(100_000)"  # as in conftest.py
OF_THE_PAPER = sorted(FOLDER.glob("*.ipynb"))
TUTORIALS = sorted(FOLDER.glob("tutorials/*.ipynb"))


@pytest.mark.sweep(every=10)
@pytest.mark.parametrize("path", TUTORIALS, ids=lambda path: path.stem)
def test_a_tutorial_runs_and_is_committed_with_its_figures(path, monkeypatch):
    assert_runs_as_committed(path, monkeypatch)


@pytest.mark.sweep(every=5)
@pytest.mark.parametrize("path", OF_THE_PAPER, ids=lambda path: path.stem)
def test_a_notebook_of_the_paper_runs_and_is_committed_with_its_figures(path, monkeypatch):
    assert_runs_as_committed(path, monkeypatch)


def test_the_notebook_of_the_paper_has_its_figures_in_order():
    cells = nbformat.read(FOLDER / "paper.ipynb", as_version=4).cells
    drawing = [cell for cell in cells if any("image/png" in out.get("data", {}) for out in cell.get("outputs", []))]
    assert [re.search(r'"Figure (\d):', cell.source)[1] for cell in drawing] == list("123456789")


@pytest.mark.parametrize("path", OF_THE_PAPER + TUTORIALS, ids=lambda path: path.stem)
def test_the_links_of_a_notebook_exist(path):
    text = "\n".join(cell.source for cell in nbformat.read(path, as_version=4).cells if cell.cell_type == "markdown")
    assert [target for target in re.findall(r"\]\(([^):#]+)[)#]", text) if not (path.parent / target).exists()] == []


def assert_runs_as_committed(path, monkeypatch):
    def outputs():
        return [output for cell in notebook.cells for output in cell.get("outputs", [])]

    def figures():
        return sum("image/png" in output.get("data", {}) for output in outputs())

    notebook = nbformat.read(path, as_version=4)
    committed = figures()
    monkeypatch.delenv("MPLBACKEND")
    NotebookClient(notebook, resources={"metadata": {"path": path.parent}}, extra_arguments=[LESS_COLLECTING]).execute()
    assert figures() == committed > 0
    assert not [output.text for output in outputs() if "Warning" in output.get("text", "")]


@pytest.mark.sweep(every=7)
@pytest.mark.parametrize(
    ("formula", "figures"),
    [
        ("max(3e-12/sqrt(tau), b)", 2),
        ("1e-12/sqrt(tau)", 2),
        ("a/sqrt(tau + T)", 2),
        ("k*tau^p", 2),
        ("sqrt(1/(tau^-1.5 + tau^1.5))", 2),
        ("1e-11/tau", 1),
        ("tau^3", 1),
    ],
)
def test_the_first_notebook_runs_for_any_formula(formula, figures, monkeypatch):
    notebook = nbformat.read(TUTORIALS[0], as_version=4)
    (cell,) = [cell for cell in notebook.cells if cell.source.startswith("formula = ")]
    cell.source = re.sub('".*"', f'"{formula}"', cell.source, count=1)
    monkeypatch.delenv("MPLBACKEND")
    NotebookClient(notebook, extra_arguments=[LESS_COLLECTING]).execute()
    outputs = [output for cell in notebook.cells for output in cell.get("outputs", [])]
    assert sum("image/png" in output.get("data", {}) for output in outputs) >= figures
    assert not [output for output in outputs if output.get("name") == "stderr"]
