"""A program written against a release keeps working: that release's interface is part of today's."""

import json

import interface
import pytest

RELEASES = {
    release: json.loads((folder / "interface.json").read_text(encoding="utf-8"))
    for release, folder in interface.FOLDERS.items()
}
each_release = pytest.mark.parametrize("released", RELEASES.values(), ids=RELEASES)


def positional(arguments):
    return [argument for argument in arguments if argument[1] == "POSITIONAL_OR_KEYWORD"]


@each_release
def test_names_and_arguments(released):
    today = interface.names()
    assert set(released["names"]) <= set(today)
    for name, old in released["names"].items():
        if old is not None and name != "Code":  # the arguments of an Enum are those of each Python
            new = today[name]
            assert positional(new)[: len(positional(old))] == positional(old), name
            assert all(argument in new for argument in old), name
            assert all(argument[2] is not None for argument in new if argument not in old), name


@each_release
def test_command_flags(released):
    today = interface.flags()
    for flag, old in released["flags"].items():
        new = today[flag]
        assert (new["nargs"], new["default"]) == (old["nargs"], old["default"]), flag
        assert set(old["choices"]) <= set(new["choices"]) and bool(old["choices"]) == bool(new["choices"]), flag
    commands = {flag.split()[0] for flag in released["flags"]}
    required = {flag for flag, new in today.items() if new["required"] and flag.split()[0] in commands}
    assert required <= {flag for flag, old in released["flags"].items() if old["required"]}


@pytest.mark.parametrize("run", interface.RUNS, ids=" ".join)
def test_json_keys(run):
    promised = {key for released in RELEASES.values() for key in released["json"].get(" ".join(run), ())}
    assert promised
    assert promised <= set(interface.json_keys(run))
