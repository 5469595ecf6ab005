"""A program written against a release keeps working. tools/pin_release.py records each one."""

import ast
import inspect
import json
import re
from pathlib import Path

import pytest
from notebook_runner import code_cells, run_notebook
from packaging.version import Version

import amlib
from amlib.cli import main
from amlib_course import check, from_notebook

RELEASES = {
    path.stem: json.loads(path.read_text("utf-8"))
    for path in sorted(Path(__file__).parent.glob("*.json"))
}


def promised(section):
    return [
        pytest.param(name, what, id=f"{version}-{name}")
        for version, release in RELEASES.items()
        for name, what in release[section].items()
    ]


def assert_takes(function, released):
    """Old calls mean what they meant: same places, same defaults, and nothing new is required."""
    now = inspect.signature(function).parameters
    for place, (name, kind, default) in enumerate(released):
        assert name in now
        if kind == "POSITIONAL_OR_KEYWORD":
            assert (list(now)[place], now[name].kind.name) == (name, kind)
        if default is not None:
            assert repr(now[name].default) == default
    for name in now.keys() - {name for name, *_ in released}:
        assert now[name].default is not inspect.Parameter.empty or "VAR" in now[name].kind.name


def assert_keeps(thing, released):
    if "arguments" in released:
        assert_takes(thing, released["arguments"])
    for base in released.get("bases", []):
        assert base in [each.__name__ for each in thing.__mro__]
    for name, member in released.get("members", {}).items():
        if name not in getattr(thing, "__dataclass_fields__", {}):
            assert_keeps(getattr(thing, name), member)


@pytest.mark.parametrize(("name", "released"), promised("names"))
def test_a_name_and_its_arguments(name, released):
    module, attribute = name.split(":")
    assert_keeps(getattr(__import__(module, fromlist=[attribute]), attribute), released)


@pytest.mark.parametrize(("command", "flags"), promised("flags"))
def test_a_command_and_its_flags(command, flags, capsys):
    with pytest.raises(SystemExit):
        main([command, "--help"])
    assert set(flags) <= set(re.findall(r"--?[a-z][\w-]*", capsys.readouterr().out))


def parameters(cells):
    names = {}
    for cell in cells:
        if "parameters" in cell["tags"]:
            exec(cell["source"], {}, names)
    return names


@pytest.mark.parametrize(("name", "cells"), promised("notebooks"))
def test_a_notebook_keeps_its_name_and_parameters(name, cells):
    assert parameters(cells).items() <= parameters(code_cells(name)).items()


# Correcting a wrong result is no break. Each entry is how an assert in a released copy begins,
# and why the result that it pinned was wrong. All else in the copy must still run.
CORRECTED_RESULTS = {
    ("1.0.0", "10_ledger"): {
        "assert ledger['verdict'].value_counts()": (
            "The counts mixed two rules for a verdict, corrected readings that the paper does not "
            "ask for, and missed two claims."
        ),
        "assert ledger.index[ledger['touches']]": (
            "The paper limits both claims to the cases that it studies, and there they hold."
        ),
    },
}


def without_corrected_results(version, name):
    cells = RELEASES[version]["notebooks"][name]
    if (version, name) not in CORRECTED_RESULTS:
        return cells
    beginnings = tuple(CORRECTED_RESULTS[version, name])
    kept = []
    dropped = 0
    for cell in cells:
        statements = [ast.unparse(node) for node in ast.parse(cell["source"]).body]
        others = [text for text in statements if not text.startswith(beginnings)]
        dropped += len(statements) - len(others)
        kept.append(cell | {"source": "\n".join(others)})
    assert dropped == len(beginnings)
    return kept


def copies_to_run():
    """Each released notebook whose code differs from today's, and from every later release's."""
    copies = []
    for version, release in RELEASES.items():
        later = [
            RELEASES[other]["notebooks"] for other in RELEASES if Version(other) > Version(version)
        ]
        for name, cells in release["notebooks"].items():
            if cells not in [code_cells(name), *(notebooks.get(name) for notebooks in later)]:
                copies.append((version, name))
    return copies


@pytest.mark.slow
@pytest.mark.parametrize(("version", "name"), copies_to_run())
def test_a_users_copy_of_a_notebook_still_runs(version, name):
    """The copies assert their own numbers, and the solutions check every exercise strictly."""
    run_notebook(without_corrected_results(version, name))


@pytest.mark.parametrize("version", RELEASES)
def test_every_exercise_keeps_its_number(version, capsys):
    for exercise in RELEASES[version]["exercises"]:
        check(exercise, ...)
        assert f"Exercise {exercise} is waiting" in capsys.readouterr().out


@pytest.mark.parametrize("version", RELEASES)
def test_from_notebook_gives_all_that_it_gave(version):
    exported = [
        (name, cell["source"])
        for name, cells in RELEASES[version]["notebooks"].items()
        for cell in cells
        if "export" in cell["tags"]
    ]
    for name, source in exported:
        then = {}
        exec(source, then)
        for node in ast.parse(source).body:
            if isinstance(node, ast.FunctionDef):
                now = getattr(from_notebook(name), node.name)
                assert inspect.signature(now).parameters.keys() == (
                    inspect.signature(then[node.name]).parameters.keys()
                )
    two_level = from_notebook("05_solution_method").two_level(amlib.port_case(theta=60))
    assert two_level.policy[0].tolist() == [1, 2, 3, 0, 0]
