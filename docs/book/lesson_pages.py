"""Turn a stored notebook into a page to read: links to run it, and its solutions folded in.

The rules go by what a cell holds, so they suit any notebook in any folder. The file on disk is not
changed. Its solutions are the notebook of the same name in `solutions/` beside it.
"""

import re
from pathlib import Path
from urllib.parse import quote

import nbformat
from docutils import nodes
from nbformat import NotebookNode
from nbformat.v4 import new_markdown_cell
from sphinx.application import Sphinx
from sphinx.util import logging

IMPORT = re.compile(r"^(import|from) \w", re.MULTILINE)
CHECK = re.compile(r"""\bcheck\(\s*["'](\d+\.\d+)["']""")
EMPTY_ANSWER = re.compile(r"""answer = \.\.\.\s+check\("[\d.]+", answer\)\s*""")
WAITING = re.compile(r"^Exercise \S+ is waiting for your answer\.\n?", re.MULTILINE)
SOLUTION_HEADING = re.compile(r"^## (\d+\.\d+)\b[ .]*(.*)$", re.MULTILINE)
OPEN_SOLUTION, CLOSE_SOLUTION = '<details class="solution">', "</details>"
SHARED_CODE = "*The solutions on this page start from this code, and each may use those above it.*"


def prepare_page(app: Sphinx, docname: str, source: list[str]) -> None:
    """Rewrite a notebook's text before myst-nb reads it."""
    path = Path(app.env.doc2path(docname))
    if path.suffix != ".ipynb":
        return
    notebook = nbformat.reads(source[0], as_version=4)
    if not any(cell.cell_type == "code" for cell in notebook.cells):
        return

    solutions = {}
    solutions_path = path.parent / "solutions" / path.name
    if app.config.show_solutions and solutions_path.exists():
        app.env.note_dependency(str(solutions_path))
        solutions = read_solutions(solutions_path)

    fold_imports(notebook.cells)
    notebook.cells = with_solutions(notebook.cells, solutions, docname)
    place_links(notebook.cells, docname, app.config.run_page)
    source[0] = nbformat.writes(notebook)


def fold_imports(cells: list[NotebookNode]) -> None:
    """Fold the first cell that imports anything. Later imports are part of the lesson."""
    for cell in cells:
        if cell.cell_type == "code" and IMPORT.search(cell.source):
            cell.metadata.setdefault("tags", []).append("hide-input")
            cell.metadata["mystnb"] = {
                "code_prompt_show": "Show the imports and set-up",
                "code_prompt_hide": "Hide the imports and set-up",
            }
            return


def place_links(cells: list[NotebookNode], docname: str, run_page: str) -> None:
    """Put the links to run and to download the notebook under its title."""
    links = [f"{{download}}`Download the notebook <{Path(docname).name}.ipynb>`"]
    if run_page:
        address = "../" * docname.count("/") + f"{run_page}?path={quote(docname)}.ipynb"
        links.insert(0, f'<a class="run" href="{address}">Run in your browser</a>')
    title, _, rest = cells[0].source.partition("\n")
    paragraph = " ".join(links)
    cells[0].source = f"{title}\n\n```{{container}} notebook-links\n{paragraph}\n```\n{rest}"


def read_solutions(path: Path) -> dict[str, list[NotebookNode]]:
    """The cells of each worked solution, by the number of its exercise."""
    solutions: dict[str, list[NotebookNode]] = {}
    shared: list[NotebookNode] = []
    current = shared
    for cell in nbformat.read(path, as_version=4).cells:
        if "id" in cell:
            cell.id = f"solution-{cell.id}"
        if cell.cell_type == "markdown":
            heading = SOLUTION_HEADING.search(cell.source)
            if heading:
                current = solutions.setdefault(heading[1], [])
            # A heading would start a new section outside the fold.
            cell.source = SOLUTION_HEADING.sub(r"**\2**", cell.source).replace("****", "")
            cell.source = cell.source.replace("](../", "](")
        current.append(cell)

    shared_code = [cell for cell in shared if cell.cell_type == "code"]
    if solutions and shared_code:
        first = next(iter(solutions.values()))
        first[:0] = [new_markdown_cell(SHARED_CODE), *shared_code]
    return solutions


def with_solutions(
    cells: list[NotebookNode], solutions: dict[str, list[NotebookNode]], docname: str
) -> list[NotebookNode]:
    """The cells, with each exercise followed by its solution and not by a call for an answer."""
    # A lesson may show how `check` works before it sets the exercise, so the last call counts.
    answer_cells = {}
    for position, cell in enumerate(cells):
        if cell.cell_type == "code":
            answer_cells.update(dict.fromkeys(CHECK.findall(cell.source), position))
    for exercise in solutions.keys() - answer_cells.keys():
        logging.getLogger(__name__).warning(
            f"Solution {exercise} has no exercise to stand under.", location=docname
        )

    page = []
    for position, cell in enumerate(cells):
        if cell.cell_type == "code":
            drop_calls_for_answers(cell)
        if not EMPTY_ANSWER.fullmatch(cell.source):
            page.append(cell)
        for exercise, solution in solutions.items():
            if answer_cells.get(exercise) == position:
                summary = f"<summary>Solution to {exercise}</summary>"
                page.append(new_markdown_cell(OPEN_SOLUTION + summary))
                page.extend(solution)
                page.append(new_markdown_cell(CLOSE_SOLUTION))
    return page


def drop_calls_for_answers(cell: NotebookNode) -> None:
    """Nobody can answer on a page."""
    for output in cell.outputs:
        if output.output_type == "stream":
            output.text = WAITING.sub("", output.text)
    cell.outputs = [output for output in cell.outputs if output.get("text") != ""]


def keep_solutions_from_search(app: Sphinx, doctree: nodes.document) -> None:
    """A student who searches for a term should not be handed an answer."""
    for opening in list(doctree.findall(nodes.raw)):
        if opening.astext().startswith(OPEN_SOLUTION):
            for node in opening.findall(include_self=False, descend=False, siblings=True):
                if node.astext().strip() == CLOSE_SOLUTION:
                    break
                node["classes"].append("no-search")


def setup(app: Sphinx) -> dict[str, bool]:
    app.add_config_value("show_solutions", True, "env")
    # Where JupyterLite opens a notebook, from the book's root. The book alone has no such page.
    app.add_config_value("run_page", "", "env")
    app.connect("source-read", prepare_page)
    app.connect("doctree-read", keep_solutions_from_search)
    return {"parallel_read_safe": True}
