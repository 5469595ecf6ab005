"""Bring Japanese notebooks up to date with the English ones, and say what is left to translate.

The code cells are made from the English ones and the catalogues in amlib_course/locale/ja. The
prose is written in the Japanese notebook itself, where each cell records a hash of its English.
"""

import argparse
import hashlib
import sys
from difflib import SequenceMatcher
from pathlib import Path

import catalogues
import nbformat
from code_translation import in_japanese, with_language_set
from nbformat import NotebookNode
from refresh_notebooks import HASH, refresh

ENGLISH = catalogues.ROOT / "notebooks"
JAPANESE = ENGLISH / "ja"


def hash_of(cell: NotebookNode) -> str:
    return hashlib.sha256(cell.source.encode()).hexdigest()[:12]


def prose_cells(notebook: NotebookNode) -> list[NotebookNode]:
    return [cell for cell in notebook.cells if cell.cell_type == "markdown"]


def out_of_date(english: NotebookNode, japanese: NotebookNode) -> list[str]:
    """The ids of the English Markdown cells that no Japanese cell translates as they now stand."""
    translated = {cell.metadata.get(HASH) for cell in prose_cells(japanese)}
    return [cell.id for cell in prose_cells(english) if hash_of(cell) not in translated]


def japanese_code(english: NotebookNode, catalogue: dict[str, str]) -> dict[str, str]:
    """The Japanese source of each code cell, by its id."""
    cells = [cell for cell in english.cells if cell.cell_type == "code"]
    has_parameters = any("parameters" in cell.metadata.get("tags", []) for cell in cells)
    sources = {cell.id: in_japanese(cell.source, catalogue) for cell in cells}
    for name, source in sources.items():
        if "from amlib_course import" in source:
            sources[name] = with_language_set(source, "lang" if has_parameters else '"ja"')
            break
    return sources


def matched_prose(english: NotebookNode, japanese: NotebookNode) -> dict[str, NotebookNode]:
    """The Japanese cell that stands for each English one, by its id.

    Ids shift when a cell is added, so cells are paired by their hashes, and those that changed by
    their place among the rest.
    """
    new_cells = prose_cells(english)
    old_cells = prose_cells(japanese)
    new_hashes = [hash_of(cell) for cell in new_cells]
    old_hashes = [cell.metadata.get(HASH) for cell in old_cells]
    by_hash = dict(zip(old_hashes, old_cells))
    matched = {cell.id: by_hash[hash_of(cell)] for cell in new_cells if hash_of(cell) in by_hash}

    differences = SequenceMatcher(None, old_hashes, new_hashes, autojunk=False).get_opcodes()
    for _, old_start, old_end, new_start, new_end in differences:
        old = [c for c in old_cells[old_start:old_end] if c.metadata.get(HASH) not in new_hashes]
        new = [c for c in new_cells[new_start:new_end] if c.id not in matched]
        for old_cell, new_cell in zip(old, new):
            matched[new_cell.id] = old_cell
    return matched


def merged(
    english: NotebookNode, japanese: NotebookNode, catalogue: dict[str, str], done: list[str]
) -> NotebookNode:
    """The English notebook's cells, with Japanese code and prose. New prose stays English."""
    unknown = set(done) - {cell.id for cell in prose_cells(english)} - {"all"}
    if unknown:
        raise ValueError(f"No Markdown cell has the id {', '.join(sorted(unknown))}.")
    code = japanese_code(english, catalogue)
    prose = matched_prose(english, japanese)
    notebook = nbformat.from_dict(english)
    for cell in notebook.cells:
        if cell.cell_type == "code":
            cell.source = code[cell.id]
            cell.outputs = []
        elif cell.id in prose:
            if cell.id in done or "all" in done:
                cell.metadata[HASH] = hash_of(cell)
            elif HASH in prose[cell.id].metadata:
                cell.metadata[HASH] = prose[cell.id].metadata[HASH]
            cell.source = prose[cell.id].source
    return notebook


def update(path: Path, done: list[str]) -> list[str]:
    """Rewrite and run one Japanese notebook. Returns what is left to translate."""
    english = nbformat.read(ENGLISH / path.relative_to(JAPANESE), as_version=4)
    japanese = nbformat.read(path, as_version=4) if path.exists() else nbformat.v4.new_notebook()

    left = []
    catalogue = {}
    for name in (catalogues.SHARED, path.name[:2]):
        texts = catalogues.read(name)
        left += [f"{name}.po lacks {text!r}" for text in texts if not texts[text]]
        catalogue |= texts

    notebook = merged(english, japanese, catalogue, done)
    kept = [cell.source for cell in prose_cells(notebook)]
    for cell in prose_cells(japanese):
        if cell.source not in kept:
            print(f"  Dropped, since its English has gone:\n{cell.source}")
    path.parent.mkdir(parents=True, exist_ok=True)
    nbformat.write(notebook, path)
    refresh(path)
    return left + [f"cell {name} is out of date" for name in out_of_date(english, notebook)]


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("notebooks", nargs="+", type=Path, help="notebooks in notebooks/ja")
    parser.add_argument(
        "--done",
        nargs="+",
        default=[],
        metavar="ID",
        help="the cells whose Japanese you have brought up to date, or `all`",
    )
    arguments = parser.parse_args()
    catalogues.update(catalogues.needed_texts())
    status = 0
    for path in arguments.notebooks:
        if not path.resolve().is_relative_to(JAPANESE):
            parser.error(f"{path} is not in notebooks/ja.")
        print(path, flush=True)
        try:
            left = update(path.resolve(), arguments.done)
        except (ValueError, FileNotFoundError) as error:
            left = [str(error)]
        for line in left:
            print(f"  {line}")
            status = 1
    return status


if __name__ == "__main__":
    sys.exit(main())
