"""Record what a release promises, for the tests in tests/released to hold later ones to it.

Usage, in a checkout of the release: python tools/pin_release.py
"""

import argparse
import ast
import inspect
import json
import re
from dataclasses import fields, is_dataclass
from importlib import import_module
from pathlib import Path

import nbformat

import amlib
import amlib.plots
from amlib import cli
from amlib.running.library import course_notebooks, notebook_folder

ROOT = Path(__file__).parents[1]


def code_cells(path: Path) -> list[dict]:
    cells = nbformat.read(path, as_version=4).cells
    return [
        {"tags": cell.metadata.get("tags", []), "source": cell.source}
        for cell in cells
        if cell.cell_type == "code"
    ]


def used_names(cells: list[dict]) -> set[str]:
    """What a notebook imports from amlib, and the attributes it reads of imported modules."""
    nodes = [node for cell in cells for node in ast.walk(ast.parse(cell["source"]))]
    imported = {
        alias.asname or alias.name: f"{node.module}:{alias.name}"
        for node in nodes
        if isinstance(node, ast.ImportFrom) and node.module.startswith("amlib")
        for alias in node.names
    }
    read = {
        f"{imported[node.value.id].replace(':', '.')}:{node.attr}"
        for node in nodes
        if isinstance(node, ast.Attribute)
        and isinstance(node.value, ast.Name)
        and node.value.id in imported
        and inspect.ismodule(find(imported[node.value.id]))
    }
    return set(imported.values()) | read


def find(name: str) -> object:
    module, attribute = name.split(":")
    return getattr(__import__(module, fromlist=[attribute]), attribute)


def arguments(function: object) -> list[list]:
    return [
        [each.name, each.kind.name, None if each.default is each.empty else repr(each.default)]
        for each in inspect.signature(function).parameters.values()
    ]


def describe(thing: object) -> dict:
    if inspect.isfunction(thing):
        return {"arguments": arguments(thing)}
    if not inspect.isclass(thing):
        return {}
    if issubclass(thing, BaseException):
        return {"bases": [base.__name__ for base in thing.__mro__[1:]]}
    members = {name: value for name, value in vars(thing).items() if not name.startswith("_")}
    if thing is amlib.Model:  # the other classes are results, which users do not make
        members["__init__"] = thing.__init__
    stored = [each.name for each in fields(thing)] if is_dataclass(thing) else []
    return {
        "members": {name: describe(value) for name, value in members.items()}
        | {name: {} for name in stored if not name.startswith("_")}
    }


def flags() -> dict[str, list[str]]:
    commands = argparse.ArgumentParser().add_subparsers()
    for command in cli.COMMANDS:
        command.add_parser(commands)
    return {
        name: [flag for action in parser._actions for flag in action.option_strings]
        for name, parser in commands.choices.items()
    }


def section_as_json(name: str, rows: dict | list) -> str:
    """A section of the record, with a line for each name, so that releases can be compared."""
    if isinstance(rows, list):
        return f"{json.dumps(name)}: {json.dumps(rows)}"
    lines = [f" {json.dumps(key)}: {json.dumps(rows[key], ensure_ascii=False)}" for key in rows]
    return f"{json.dumps(name)}: {{\n" + ",\n".join(lines) + "\n}"


def main() -> None:
    folder = notebook_folder()
    notebooks = {
        path.relative_to(folder).with_suffix("").as_posix(): code_cells(path)
        for path in sorted(course_notebooks(solutions=True, japanese=True))
    }
    names = {
        f"{module}:{name}"
        for module in ("amlib", "amlib.plots", "amlib_course")
        for name in import_module(module).__all__
    }.union(*map(used_names, notebooks.values()))
    code = "\n".join(cell["source"] for cells in notebooks.values() for cell in cells)
    promised = {
        "names": {name: describe(find(name)) for name in sorted(names)},
        "flags": flags(),
        "exercises": sorted(set(re.findall(r'check\("([\d.]+)"', code))),
        "notebooks": notebooks,
    }
    sections = [section_as_json(name, rows) for name, rows in promised.items()]
    target = ROOT / "tests" / "released" / f"{amlib.__version__}.json"
    target.write_text("{\n" + ",\n".join(sections) + "\n}\n", "utf-8")


if __name__ == "__main__":
    main()
