"""Each public docstring against its signature."""

import inspect
import re
from enum import Enum

import pytest

import allanpsd as ap
from allanpsd.derivation.unlisted import UnlistedNames

HANDED_OUT = {
    ap.Discrete,
    ap.Comparison,
    ap.Derivation,
    ap.Estimate,
    ap.Spectrum,
    ap.StateSpace,
}  # users do not construct these

NAMED = {
    f"{prefix}{name}": getattr(module, name)
    for prefix, module in (("", ap), ("analytic.", ap.analytic), ("numeric.", ap.numeric))
    for name in module.__all__
}
FUNCTIONS = {name: value for name, value in NAMED.items() if inspect.isfunction(inspect.unwrap(value))}
CLASSES = {
    name: value for name, value in NAMED.items() if inspect.isclass(value) and not issubclass(value, Exception | Enum)
}
MEMBERS = {
    f"{name}.{attribute}": member
    for name, cls in CLASSES.items()
    for attribute, member in inspect.getmembers(cls)
    if not attribute.startswith("_") or (cls is ap.Spectrum and attribute == "__call__")
    if not (cls is ap.Derivation and attribute in vars(UnlistedNames))
}
METHODS = {
    member.__qualname__: member for member in MEMBERS.values() if inspect.isfunction(member) or inspect.ismethod(member)
}
CONSTRUCTORS = {name: cls for name, cls in CLASSES.items() if cls not in HANDED_OUT}
CALLABLES = FUNCTIONS | METHODS | CONSTRUCTORS


def sections(thing):
    _, *rest = re.split(r"^(\w+)\n-{3,}\n", inspect.getdoc(thing), flags=re.MULTILINE)
    return dict(zip(rest[::2], rest[1::2], strict=True))


def entries(section):
    headings = re.findall(r"^(\S.*)\n {4}\S", section, flags=re.MULTILINE)
    return [name.strip(" *") for heading in headings for name in heading.split(",")]


@pytest.mark.parametrize("name", CALLABLES)
def test_a_docstring_agrees_with_its_signature(name):
    signature, found = inspect.signature(CALLABLES[name]), sections(CALLABLES[name])
    assert sorted(entries(found.get("Parameters", ""))) == sorted(set(signature.parameters) - {"self"})
    assert ("Returns" in found) == (str(signature.return_annotation) != "None")
    if name in FUNCTIONS:
        assert ">>>" in found["Examples"]
    if name not in METHODS:
        assert "InputError" in entries(found["Raises"])


@pytest.mark.parametrize("name", CLASSES)
def test_each_property_is_described(name):
    cls = CLASSES[name]
    listed = entries(sections(cls).get("Attributes", "")) + (list(vars(UnlistedNames)) if name == "Derivation" else [])
    properties = inspect.getmembers(cls, lambda member: "property" in type(member).__name__.lower())
    assert not [key for key, member in properties if key[0] != "_" and key not in listed and not inspect.getdoc(member)]


def test_signatures_are_short():
    parameters = inspect.signature(ap.convert).parameters.values()
    assert max(len(str(parameter)) for parameter in parameters) < 60
    assert max(len(str(inspect.signature(thing))) for thing in CALLABLES.values()) < 500
