"""Every public name has a docstring in numpydoc's form. The book's API page is built from them."""

import dataclasses
import inspect
import re
from functools import cached_property

import pytest

import amlib
import amlib.plots

PUBLIC = {
    f"{package.__name__}.{name}": getattr(package, name)
    for package in (amlib, amlib.plots)
    for name in package.__all__
}


def sections(thing):
    """Each heading of a docstring, with the text under it. The summary is under ''."""
    summary, *rest = re.split(r"^(\w[\w ]*)\n-{3,}\n", inspect.getdoc(thing) or "", flags=re.M)
    return {"": summary} | dict(zip(rest[::2], rest[1::2]))


def entries(section):
    """The names that a section describes, from lines such as 'start, state : (m, j)'."""
    headings = re.findall(r"^\S.*", section, flags=re.M)
    return {name.strip(" *\\") for line in headings for name in line.split(" :")[0].split(",")}


def assert_describes_call(function):
    found = sections(function)
    signature = inspect.signature(function)
    assert found[""].strip(), function
    assert entries(found.get("Parameters", "")) == set(signature.parameters) - {"self"}, function
    if inspect.isfunction(function) and signature.return_annotation not in (None, "None"):
        assert found.get("Returns", "").strip(), function


def assert_describes_class(kind):
    found = sections(kind)
    assert found[""].strip()
    # The book would set "a, b : type" under Attributes as one attribute b, of type a.
    assert not re.search(r"^\w+,", found.get("Attributes", ""), flags=re.M)
    if "Parameters" in found:  # users make it themselves
        assert_describes_call(kind)
    elif dataclasses.is_dataclass(kind):
        stored = {field.name for field in dataclasses.fields(kind) if field.name[0] != "_"}
        assert stored <= entries(found.get("Attributes", ""))
    elif not issubclass(kind, Exception):
        assert entries(found.get("Attributes", ""))

    for name, member in vars(kind).items():
        if name.startswith("_"):
            continue
        if inspect.isfunction(member):
            assert_describes_call(member)
        elif isinstance(member, property | cached_property):
            assert member.__doc__, name


@pytest.mark.parametrize("name", PUBLIC)
def test_a_public_name_is_described_in_full(name):
    thing = PUBLIC[name]
    if inspect.isclass(thing):
        assert_describes_class(thing)
    else:
        assert_describes_call(thing)
        assert ">>>" in sections(thing).get("Examples", "")


@pytest.mark.parametrize("package", [amlib, amlib.plots], ids=lambda package: package.__name__)
def test_a_packages_help_lists_all_its_names(package):
    assert set(package.__all__) <= set(re.findall(r"\w+", package.__doc__))
