"""A program written against 1.0.0 keeps working: that release's interface is part of today's."""

import json

import interface
import pytest
from oracle import ROOT

RELEASED = json.loads((ROOT / "tests/data/v1/interface.json").read_text())


def positional(arguments):
    return [argument for argument in arguments if argument[1] == "POSITIONAL_OR_KEYWORD"]


def test_names_and_arguments():
    today = interface.names()
    assert set(RELEASED["names"]) <= set(today)
    for name, old in RELEASED["names"].items():
        if old is not None:
            new = today[name]
            assert positional(new)[: len(positional(old))] == positional(old), name
            assert all(argument in new for argument in old), name
            assert all(argument[2] is not None for argument in new if argument not in old), name


def test_command_flags():
    today = interface.flags()
    for flag, old in RELEASED["flags"].items():
        new = today[flag]
        assert (new["nargs"], new["default"]) == (old["nargs"], old["default"]), flag
        assert set(old["choices"]) <= set(new["choices"]) and bool(old["choices"]) == bool(new["choices"]), flag
    commands = {flag.split()[0] for flag in RELEASED["flags"]}
    required = {flag for flag, new in today.items() if new["required"] and flag.split()[0] in commands}
    assert required <= {flag for flag, old in RELEASED["flags"].items() if old["required"]}


@pytest.mark.parametrize("run", interface.RUNS, ids=" ".join)
def test_json_keys(run):
    assert set(RELEASED["json"][" ".join(run)]) <= set(interface.json_keys(run))
