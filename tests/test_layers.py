"""Imports run one way, and the lower layers stay light."""

import ast
import subprocess
import sys
from pathlib import Path

import pytest

import amlib

PACKAGE = Path(amlib.__file__).parent
TEXT = {"errors", "cells", "dates", "numeric_dates", "version"}
MODEL = TEXT | {"fields", "labels", "model", "builders"}
ANALYSIS = MODEL | {"solvers", "analysis"}
PLOTS = ANALYSIS | {"estimation", "plots"}
MAY_IMPORT = {
    **dict.fromkeys(MODEL, MODEL),
    **dict.fromkeys(TEXT, TEXT),
    "files": MODEL | {"files"},
    "estimation": MODEL | {"estimation"},
    "solvers": MODEL | {"solvers"},
    "analysis": ANALYSIS,
    "plots": PLOTS,
    "running": PLOTS | {"files", "running"},
    "cli": PLOTS | {"files", "running", "cli"},
}
DISK = {"open", "read_text", "read_bytes", "write_text", "write_bytes", "savefig", "read_csv"}
MODULES = [
    path.relative_to(PACKAGE).with_suffix("")
    for path in sorted(PACKAGE.rglob("*.py"))
    if path != PACKAGE / "__init__.py"
]


def syntax(module):
    return ast.walk(ast.parse((PACKAGE / f"{module}.py").read_text("utf-8")))


def imported(module):
    for node in syntax(module):
        if isinstance(node, ast.Import):
            yield from (alias.name.split(".") for alias in node.names)
        elif isinstance(node, ast.ImportFrom):
            assert node.level == 0, "use absolute imports"
            yield from ([*node.module.split("."), alias.name] for alias in node.names)


@pytest.mark.parametrize("module", MODULES, ids=str)
def test_a_module_imports_only_from_its_layer_and_below(module):
    names = list(imported(module))
    used = {(name[1:] or ["the whole package"])[0] for name in names if name[0] == "amlib"}
    assert used <= MAY_IMPORT[module.parts[0]]
    assert not any(name[0] == "amlib_course" for name in names)


def test_only_files_running_and_cli_touch_the_disk():
    for module in MODULES:
        if module.parts[0] not in ("files", "running", "cli"):
            calls = [node.func for node in syntax(module) if isinstance(node, ast.Call)]
            assert not {getattr(f, "attr", getattr(f, "id", "")) for f in calls} & DISK, module


def test_import_amlib_loads_neither_matplotlib_nor_jupyter():
    script = "import amlib, sys; print(*sys.modules)"
    loaded = subprocess.check_output([sys.executable, "-c", script], text=True).split()
    assert "numpy" in loaded
    heavy = {"matplotlib", "IPython", "jupyter_client", "nbformat", "papermill", "distributed"}
    heavy |= {"openpyxl", "jinja2", "scipy.optimize", "scipy.stats"}
    assert not heavy & set(loaded)
