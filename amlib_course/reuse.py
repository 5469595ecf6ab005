"""Importing what an earlier notebook built."""

from types import SimpleNamespace
from typing import Any

import nbformat

from amlib.running.library import notebook_folder


def from_notebook(name: str) -> SimpleNamespace:
    """The names defined by the cells tagged "export" in one of amlib's own notebooks."""
    names: dict[str, Any] = {}
    for cell in nbformat.read(notebook_folder() / f"{name}.ipynb", as_version=4).cells:
        if "export" in cell.metadata.get("tags", []):
            exec(compile(cell.source, f"<{name}>", "exec"), names)
    return SimpleNamespace(**names)
