"""The one way in which tests run a notebook's code: here, with no kernel, and with parameters."""

import io
import tempfile
from contextlib import chdir, contextmanager, redirect_stdout
from pathlib import Path
from types import SimpleNamespace
from unittest import mock

import matplotlib.pyplot as plt
import nbformat

import amlib_course

ROOT = Path(__file__).parents[2]
NOTEBOOKS = ROOT / "notebooks"


def code_cells(name):
    """The code of a notebook such as "03_integrated_model" or "solutions/03_integrated_model"."""
    cells = nbformat.read(NOTEBOOKS / f"{name}.ipynb", as_version=4).cells
    return [
        {"tags": cell.metadata.get("tags", []), "source": cell.source}
        for cell in cells
        if cell.cell_type == "code"
    ]


@contextmanager
def own_language():
    """Undo what `set_language` does in the block, since this process outlives a notebook."""
    with plt.rc_context():
        try:
            yield
        finally:
            amlib_course.set_language("en")


def run_notebook(notebook, **parameters):
    """Run a notebook, given by its name or its `code_cells`, in an empty folder.

    The result holds its variables, and also `stdout`, its text output, and `saved_figures`,
    what it passed to `save_figure`, by name.
    """
    cells = code_cells(notebook) if isinstance(notebook, str) else notebook
    names, figures, printed = {"__name__": "__main__"}, {}, io.StringIO()
    save = amlib_course.save_figure

    def save_figure(drawing, name, folder):
        figures[name] = drawing
        save(drawing, name, folder)

    with (
        tempfile.TemporaryDirectory() as folder,
        chdir(folder),
        own_language(),
        redirect_stdout(printed),
        mock.patch.object(amlib_course, "save_figure", save_figure),
    ):
        for number, cell in enumerate(cells):
            exec(compile(cell["source"], f"<code cell {number}>", "exec"), names)
            if "parameters" in cell["tags"]:
                assert not parameters.keys() - names.keys(), "the notebook lacks that parameter"
                names.update(parameters)
            plt.close("all")  # as the inline backend does after each cell
    return SimpleNamespace(**names | {"stdout": printed.getvalue(), "saved_figures": figures})
