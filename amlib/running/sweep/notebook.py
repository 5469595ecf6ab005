"""Reading the notebook that a sweep runs, and the defaults of its parameters."""

import ast
import json
from contextlib import suppress
from pathlib import Path
from typing import Any

from amlib.errors import ModelError
from amlib.practice.model_files.models import MAX_BYTES
from amlib.practice.tables.text import read_bytes


def read_notebook(path: Path) -> tuple[bytes, dict[str, Any]]:
    """The notebook without what running it adds, and its parameters' defaults."""
    data = read_bytes(path, MAX_BYTES)
    try:
        notebook = json.loads(data)
        for cell in notebook["cells"]:
            cell["source"] = "".join(cell["source"])
            cell["metadata"].setdefault("tags", [])
            if cell["cell_type"] == "code":
                cell.update(outputs=[], execution_count=None)
        notebook["cells"] = [
            cell
            for cell in notebook["cells"]
            if "injected-parameters" not in cell["metadata"]["tags"]
        ]
        tagged = [cell for cell in notebook["cells"] if "parameters" in cell["metadata"]["tags"]]
        defaults = _defaults(tagged[0]["source"]) if tagged else {}
    except SyntaxError as error:
        raise ModelError(f"{path.name}, parameters cell: {error}. Keep it plain Python.") from None
    except (ValueError, LookupError, TypeError, AttributeError):
        raise ModelError(f"{path.name} is not a Jupyter notebook.") from None
    if not defaults:
        raise ModelError(
            f'{path.name} needs a cell tagged "parameters" that sets what is to be swept, such as '
            "`theta = 60`. In JupyterLab, add the tag in the Property Inspector."
        )
    return json.dumps(notebook).encode(), defaults


def _defaults(source: str) -> dict[str, Any]:
    """Each name that a cell assigns, with its value if that is a literal, or else None."""
    defaults: dict[str, Any] = {}
    for line in ast.parse(source).body:
        if isinstance(line, ast.Assign | ast.AnnAssign) and line.value:
            target = line.targets[0] if isinstance(line, ast.Assign) else line.target
            if isinstance(target, ast.Name):
                defaults[target.id] = None
                with suppress(ValueError, TypeError):
                    defaults[target.id] = ast.literal_eval(line.value)
    return defaults
