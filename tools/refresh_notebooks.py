"""Run notebooks and store their outputs in place, with nothing that changes from run to run.

Usage: python tools/refresh_notebooks.py NOTEBOOK...
"""

import sys
import tempfile
from pathlib import Path

import nbformat

from amlib.practice.tables.disk import write_atomically
from amlib.running.kernel import execute
from amlib_course import places

# In a Japanese cell's metadata: the hash of the English cell that it translates.
HASH = "translates"
METADATA = {
    "kernelspec": {"display_name": "Python 3", "language": "python", "name": "python3"},
    "language_info": {"name": "python", "pygments_lexer": "ipython3"},
}


def refresh(path: Path) -> None:
    with tempfile.TemporaryDirectory() as scratch:
        notebook = execute(path.resolve(), {}, Path(scratch), None)
    notebook.metadata = nbformat.from_dict(METADATA)
    if "ja" not in path.resolve().parts[-3:-1]:  # a Japanese cell keeps its English cell's id
        name_cells(notebook, path)
    for cell in notebook.cells:
        cell.metadata = {
            key: cell.metadata[key] for key in ("tags", HASH) if cell.metadata.get(key)
        }
        if cell.cell_type == "code":
            cell.outputs = joined_streams(cell.outputs)
    write_atomically(path, nbformat.writes(notebook) + "\n")


def name_cells(notebook: nbformat.NotebookNode, path: Path) -> None:
    """A lesson's cell is named for the items of the paper that it introduces, or else numbered."""
    anchors = {}
    if path.match(places.LESSONS) and path.parent.name != "solutions":
        anchors = places.anchors_by_cell(notebook.cells)
    for number, cell in enumerate(notebook.cells):
        cell.id = "_".join(anchors.get(number, [f"cell-{number}"]))


def joined_streams(outputs: list) -> list:
    """A kernel cuts printed text into pieces by the clock."""
    joined: list = []
    for output in outputs:
        if joined and output.get("name") and joined[-1].get("name") == output.name:
            joined[-1].text += output.text
        else:
            joined.append(output)
    return joined


if __name__ == "__main__":
    for name in sys.argv[1:]:
        print(name, flush=True)
        refresh(Path(name))
