"""Imports run one way between the rooms, and the helper library stands alone."""

import ast
import subprocess
import sys
from functools import cache
from pathlib import Path

import pytest

import amlib

PACKAGE = Path(amlib.__file__).parent
MODEL = ("version", "lazy", "errors", "fields", "labels", "model", "builders")
HELPER_LIBRARY = (*MODEL, "solvers", "analysis", "plots")
PRACTICE = (
    "extensions",
    "tables",
    "records",
    "estimation",
    "model_files",
    "risk",
    "network",
    "report",
)
# A room may import from itself and from those before it. `files` only forwards a released path.
ROOMS = (*HELPER_LIBRARY, *PRACTICE, "running", "cli", "files")
DISK = {"open", "read_text", "read_bytes", "write_text", "write_bytes", "read_csv"}
MODULES = [
    path.relative_to(PACKAGE).with_suffix("")
    for path in sorted(PACKAGE.rglob("*.py"))
    if path.parent not in (PACKAGE, PACKAGE / "practice") or path.stem != "__init__"
]


def room(parts):
    return parts[1] if parts[0] == "practice" else parts[0]


@cache
def syntax(module):
    """Every node that runs: what stands under `if TYPE_CHECKING` does not."""
    tree = ast.parse((PACKAGE / f"{module}.py").read_text("utf-8"))
    for node in ast.walk(tree):
        if isinstance(node, ast.If) and getattr(node.test, "id", "") == "TYPE_CHECKING":
            node.body = []
    return list(ast.walk(tree))


def imported(module):
    for node in syntax(module):
        if isinstance(node, ast.Import):
            yield from (alias.name.split(".") for alias in node.names)
        elif isinstance(node, ast.ImportFrom):
            assert node.level == 0, "use absolute imports"
            yield from ([*node.module.split("."), alias.name] for alias in node.names)


def printed_by(script):
    return subprocess.check_output([sys.executable, "-c", script], text=True).split()


@pytest.mark.parametrize("module", MODULES, ids=str)
def test_a_room_imports_only_from_those_before_it(module):
    names = list(imported(module))
    used = {room(name[1:] or ["the whole package"]) for name in names if name[0] == "amlib"}
    assert used <= set(ROOMS[: ROOMS.index(room(module.parts)) + 1])
    assert not any(name[0] == "amlib_course" for name in names)


@pytest.mark.parametrize("module", MODULES, ids=str)
def test_a_room_reads_no_other_rooms_underscored_names(module):
    def own(each):
        for node in syntax(each):
            if isinstance(node, ast.Attribute | ast.Name) and isinstance(node.ctx, ast.Store):
                yield getattr(node, "attr", None) or node.id
            elif isinstance(node, ast.FunctionDef | ast.ClassDef):
                yield node.name

    read = {node.attr for node in syntax(module) if isinstance(node, ast.Attribute)}
    read |= {name[-1] for name in imported(module) if name[0] == "amlib"}
    private = {name for name in read if name.startswith("_") and not name.endswith("__")}
    if private := private - set(own(module)):
        for other in MODULES:
            if room(other.parts) == room(module.parts):
                private -= set(own(other))
        assert not {name for other in MODULES for name in own(other)} & private


@pytest.mark.parametrize(("subject", "other"), [("hazard", "demand"), ("demand", "hazard")])
def test_the_two_fits_do_not_import_each_other(subject, other):
    modules = [each for each in MODULES if each.parts[1:3] == ("estimation", subject)]
    assert modules
    for module in modules:
        assert ["estimation", other] not in [name[2:4] for name in imported(module)], module


def test_the_helper_library_and_the_mathematics_do_not_touch_the_disk():
    for module in MODULES:
        if room(module.parts) in (*HELPER_LIBRARY, "estimation", "risk"):
            calls = [node.func for node in syntax(module) if isinstance(node, ast.Call)]
            assert not {getattr(f, "attr", getattr(f, "id", "")) for f in calls} & DISK, module


def test_only_the_direct_solvers_use_scipys_blas():
    """In a loop beside NumPy's, its threads would make a large model several times slower."""
    users = {
        module.as_posix()
        for module in MODULES
        if room(module.parts) in HELPER_LIBRARY
        and any(name[0] == "scipy" and "linalg" in name for name in imported(module))
    }
    assert users == {"solvers/direct"}


def test_import_amlib_loads_the_helper_library_alone():
    loaded = printed_by("import amlib, sys; dir(amlib); print(*sys.modules)")
    rooms = {name.split(".")[1] for name in loaded if name.startswith("amlib.")}
    assert rooms == set(HELPER_LIBRARY) - {"plots"}
    heavy = {"matplotlib", "IPython", "jupyter_client", "nbformat", "papermill", "distributed"}
    heavy |= {"openpyxl", "jinja2", "scipy.optimize", "scipy.stats"}
    assert not heavy & set(loaded)


def test_plots_come_with_a_plain_import_and_bring_nothing_else():
    loaded = printed_by("import amlib, sys; amlib.plots.policy; print(*sys.modules)")
    assert "amlib.plots" in loaded and "amlib.practice" not in loaded


def test_plots_name_no_outer_room():
    for path in (PACKAGE / "plots").glob("*.py"):
        assert "amlib.practice" not in path.read_text("utf-8"), path.name


@pytest.mark.parametrize("package", [amlib, amlib.plots], ids=lambda package: package.__name__)
def test_lazy_names_are_listed(package):
    assert set(package.__all__) <= set(dir(package))
    for name in package.__all__:
        assert getattr(package, name).__name__ == name
    with pytest.raises(AttributeError, match="no_such_name"):
        package.no_such_name  # noqa: B018


def test_lazy_names_are_the_same_for_python_and_for_editors():
    declared = {
        alias.name: node.module
        for node in ast.walk(ast.parse(Path(amlib.__file__).read_text("utf-8")))
        if isinstance(node, ast.ImportFrom)
        for alias in node.names
    }
    for name in amlib.__all__:
        assert getattr(amlib, name) is getattr(__import__(declared[name], fromlist=[name]), name)
