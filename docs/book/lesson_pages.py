"""Turn a stored notebook into a page to read: links to run it, and its solutions folded in.

The rules go by what a cell holds, so they suit any notebook in any folder. The file on disk is not
changed. Its solutions are the notebook of the same name in `solutions/` beside it.
"""

import re
from pathlib import Path
from urllib.parse import quote

import nbformat
from docutils import nodes
from languages import language_of
from nbformat import NotebookNode
from nbformat.v4 import new_markdown_cell
from sphinx.application import Sphinx
from sphinx.util import logging

from amlib.plots.style import speaker

IMPORT = re.compile(r"^(import|from) \w", re.MULTILINE)
CHECK = re.compile(r"""\bcheck\(\s*["'](\d+\.\d+)["']""")
EMPTY_ANSWER = re.compile(r"""answer = \.\.\.\s+check\("[\d.]+", answer\)\s*""")
WAITING = re.compile(
    r"^(Exercise \S+ is waiting for your answer\.|演習 \S+：まだ解答が入力されていません。)\n?",
    re.MULTILINE,
)
SOLUTION_HEADING = re.compile(r"^## (?:演習 ?)?(\d+\.\d+)\b[ .\u3000]*(.*)$", re.MULTILINE)
OPEN_SOLUTION = '<details class="solution">'
CLOSE_SOLUTION = "</details>"


def prepare_page(app: Sphinx, docname: str, source: list[str]) -> None:
    """Rewrite a notebook's text before myst-nb reads it."""
    path = Path(app.env.doc2path(docname))
    if path.suffix != ".ipynb":
        return
    notebook = nbformat.reads(source[0], as_version=4)
    if not any(cell.cell_type == "code" for cell in notebook.cells):
        return

    lang = language_of(docname)
    solutions = {}
    solutions_path = path.parent / "solutions" / path.name
    if app.config.show_solutions and solutions_path.exists():
        app.env.note_dependency(str(solutions_path))
        solutions = read_solutions(solutions_path, lang)

    fold_imports(notebook.cells, lang)
    notebook.cells = with_solutions(notebook.cells, solutions, docname)
    place_links(notebook.cells, docname, app.config.run_page)
    source[0] = nbformat.writes(notebook)


def fold_imports(cells: list[NotebookNode], lang: str) -> None:
    """Fold the first cell that imports anything. Later imports are part of the lesson."""
    say = speaker(lang)
    for cell in cells:
        if cell.cell_type == "code" and IMPORT.search(cell.source):
            cell.metadata.setdefault("tags", []).append("hide-input")
            cell.metadata["mystnb"] = {
                "code_prompt_show": say("Show the imports and set-up", "準備のコードを表示"),
                "code_prompt_hide": say("Hide the imports and set-up", "準備のコードを隠す"),
            }
            return


def place_links(cells: list[NotebookNode], docname: str, run_page: str) -> None:
    """Put the links to run and to download the notebook under its title."""
    say = speaker(language_of(docname))
    download = say("Download the notebook", "ノートブックをダウンロード")
    links = [f"{{download}}`{download} <{Path(docname).name}.ipynb>`"]
    if run_page:
        address = "../" * docname.count("/") + f"{run_page}?path={quote(docname)}.ipynb"
        run = say("Run in your browser", "ブラウザで実行")
        links.insert(0, f'<a class="run" href="{address}">{run}</a>')
    title, _, rest = cells[0].source.partition("\n")
    paragraph = " ".join(links)
    cells[0].source = f"{title}\n\n```{{container}} notebook-links\n{paragraph}\n```\n{rest}"


def read_solutions(path: Path, lang: str) -> dict[str, list[NotebookNode]]:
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
        note = speaker(lang)(
            "*The solutions on this page start from this code, and each may use those above it.*",
            "*このページの解答例は、次のコードと、それより前の解答例を実行してあるものとします。*",
        )
        first = next(iter(solutions.values()))
        first[:0] = [new_markdown_cell(note), *shared_code]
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

    say = speaker(language_of(docname))
    page = []
    for position, cell in enumerate(cells):
        if cell.cell_type == "code":
            drop_calls_for_answers(cell)
        if not EMPTY_ANSWER.fullmatch(cell.source):
            page.append(cell)
        for exercise, solution in solutions.items():
            if answer_cells.get(exercise) == position:
                title = say(f"Solution to {exercise}", f"演習 {exercise} の解答例")
                page.append(new_markdown_cell(f"{OPEN_SOLUTION}<summary>{title}</summary>"))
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
