"""``make mutate SEED=7 COUNT=100``: plant one fault at a time in a copy of the source, and list the survivors.

A fault is a changed constant, sign or comparison. It is run against the tests of its own folder and of that folder's
main users, so a survivor may still fail a test elsewhere.
"""

import argparse
import ast
import os
import random
import shutil
import subprocess
import sys
import tempfile
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path
from typing import NamedTuple

from oracle import ROOT

# For each folder of the source, the tests that it is held to.
TESTS = {
    "analytic/paper": [
        "analytic/paper",
        "tests/analytic/paper",
        "tests/allanpsd/test_discrete_algorithm.py",
        "tests/numeric/inversion/test_piecewise.py",
        "tests/numeric/integrals/test_covariance.py",
    ],
    "analytic/pairs": ["tests/analytic/pairs", "tests/allanpsd/test_transform.py"],
    "numeric/inversion": [
        "tests/numeric/inversion",
        "tests/allanpsd/methods",
        "tests/analytic/pairs/test_series.py",
        "tests/allanpsd/test_verdict.py",
    ],
}
_OPERATORS = {ast.Add: ast.Sub, ast.Sub: ast.Add, ast.Mult: ast.Div, ast.Div: ast.Mult}
_COMPARISONS = {
    ast.Lt: ast.GtE,
    ast.LtE: ast.Gt,
    ast.Gt: ast.LtE,
    ast.GtE: ast.Lt,
    ast.Eq: ast.NotEq,
    ast.NotEq: ast.Eq,
}
_SECONDS = 400  # of processor time, after which a fault counts as noticed, as it makes the tests hang


class Fault(NamedTuple):
    path: Path
    node: ast.expr
    replacement: str

    def __str__(self):
        return f"{self.path}:{self.node.lineno}: {ast.unparse(self.node)[:70]}  →  {self.replacement[:70]}"

    def planted_in(self, source):
        lines, node = source.encode().splitlines(keepends=True), self.node
        before = b"".join(lines[: node.lineno - 1]) + lines[node.lineno - 1][: node.col_offset]
        after = lines[node.end_lineno - 1][node.end_col_offset :] + b"".join(lines[node.end_lineno :])
        return f"{before.decode()}({self.replacement}){after.decode()}"


def _changed(node):
    """The node with its constant, its sign or its comparison changed, if it has one."""
    if isinstance(node, ast.Constant) and type(node.value) in (int, float):
        return ast.Constant(node.value + 1 if isinstance(node.value, int) else 2 * node.value + (node.value == 0))
    if isinstance(node, ast.UnaryOp) and isinstance(node.op, ast.USub):
        return node.operand
    if isinstance(node, ast.BinOp) and type(node.op) in _OPERATORS:
        return ast.BinOp(node.left, _OPERATORS[type(node.op)](), node.right)
    if isinstance(node, ast.Compare) and type(node.ops[0]) in _COMPARISONS:
        return ast.Compare(node.left, [_COMPARISONS[type(node.ops[0])](), *node.ops[1:]], node.comparators)
    return None


def _nodes(node):
    """All but those in messages and in the sizes of caches, which change no number."""
    if isinstance(node, ast.JoinedStr) or (isinstance(node, ast.keyword) and node.arg == "maxsize"):
        return []
    return [node, *(inner for child in ast.iter_child_nodes(node) for inner in _nodes(child))]


def faults_of(folder):
    for path in sorted((ROOT / folder).rglob("*.py")):
        for node in _nodes(ast.parse(path.read_text(encoding="utf-8"))):
            if changed := _changed(node):
                yield Fault(path.relative_to(ROOT), node, ast.unparse(changed))


def _test_files(fault, checkout):
    """Those named after the module come first, as the run ends at the first failure."""
    paths = [checkout / path for path in next(v for folder, v in TESTS.items() if fault.path.is_relative_to(folder))]
    files = [file for path in paths for file in (sorted(path.glob("[!_]*.py")) if path.is_dir() else [path])]
    return sorted(files, key=lambda file: fault.path.stem not in file.stem)


def _passes(files, checkout):
    limited = f"import resource, pytest; resource.setrlimit(resource.RLIMIT_CPU, ({_SECONDS}, {_SECONDS}))"
    command = [sys.executable, "-c", f"{limited}; raise SystemExit(pytest.main())", "-x", "-q", *files]
    environment = os.environ | {"PYTHONPATH": str(checkout)}
    return subprocess.run(command, cwd=checkout, env=environment, capture_output=True).returncode == 0


def survives(fault, original):
    with tempfile.TemporaryDirectory() as folder:
        checkout = shutil.copytree(original, Path(folder, "checkout"))
        target = checkout / fault.path
        target.write_text(fault.planted_in(target.read_text(encoding="utf-8")), encoding="utf-8")
        return _passes(_test_files(fault, checkout), checkout)


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--seed", type=int, required=True)
    parser.add_argument("--count", type=int, required=True)
    parser.add_argument("--only", type=int, nargs="*", help="the numbers of the faults to plant")
    arguments = parser.parse_args()
    every = [fault for folder in TESTS for fault in faults_of(folder)]
    drawn = dict(enumerate(random.Random(arguments.seed).sample(every, arguments.count)))
    faults = {number: drawn[number] for number in arguments.only or drawn}
    with tempfile.TemporaryDirectory() as folder, ThreadPoolExecutor(os.cpu_count()) as pool:
        ignored = shutil.ignore_patterns(".*", "build", "notebooks", "__pycache__")
        original = shutil.copytree(ROOT, Path(folder, "original"), ignore=ignored)
        if not arguments.only and not all(pool.map(lambda files: _passes(files, original), TESTS.values())):
            sys.exit("The tests fail with no fault planted.")
        survivors = 0
        for number, has_survived in zip(
            faults, pool.map(lambda f: survives(f, original), faults.values()), strict=True
        ):
            survivors += has_survived
            print(f"{number} {'SURVIVED' if has_survived else 'noticed '} {faults[number]}", flush=True)
    print(f"Seed {arguments.seed}: {survivors} of {len(faults)} faults survived.")


if __name__ == "__main__":
    main()
