"""Which English texts each Japanese catalogue must hold, and keeping the catalogues to that."""

import ast
from collections import Counter
from pathlib import Path

import nbformat
import polib
from code_translation import passages

ROOT = Path(__file__).resolve().parents[1]
COURSE = ROOT / "amlib_course"
FOLDER = COURSE / "locale" / "ja"
LESSONS = [f"{number:02}" for number in range(10)]
SHARED = "shared"


def needed_texts() -> dict[str, dict[str, str]]:
    """For each catalogue, its English texts, each with the name of a file that uses it.

    What two lessons share is translated once, in the shared catalogue.
    """
    in_lessons = {}
    for lesson in LESSONS:
        replies = _marked_texts(COURSE / "exercises" / f"notebook_{lesson}.py")
        in_lessons[lesson] = _texts_in_cells(lesson) | replies
    uses = Counter(text for texts in in_lessons.values() for text in texts)

    shared = {}
    for module in sorted(COURSE.glob("*.py")):
        shared |= _marked_texts(module)
    for texts in in_lessons.values():
        for text, file in texts.items():
            if uses[text] > 1:
                shared.setdefault(text, file)

    needed = {SHARED: shared}
    for lesson, texts in in_lessons.items():
        needed[lesson] = {text: file for text, file in texts.items() if text not in shared}
    return needed


def read(name: str) -> dict[str, str]:
    """A catalogue's translations, by their English text. An untranslated text has ""."""
    path = FOLDER / f"{name}.po"
    if not path.exists():
        return {}
    return {entry.msgid: entry.msgstr for entry in polib.pofile(str(path))}


def update(needed: dict[str, dict[str, str]]) -> None:
    """Make the catalogues hold just these texts. A translation moves with its text."""
    known = {}
    for name in [*LESSONS, SHARED]:
        for english, japanese in read(name).items():
            if japanese:
                known[english] = japanese
    for name, texts in needed.items():
        catalogue = polib.POFile(wrapwidth=0)
        catalogue.metadata = {"Language": "ja", "Content-Type": "text/plain; charset=UTF-8"}
        for text, file in texts.items():
            catalogue.append(polib.POEntry(msgid=text, msgstr=known.get(text, ""), comment=file))
        catalogue.save(str(FOLDER / f"{name}.po"), newline="\n")


def _texts_in_cells(lesson: str) -> dict[str, str]:
    texts = {}
    for folder in ("notebooks", "notebooks/solutions"):
        for path in sorted((ROOT / folder).glob(f"{lesson}_*.ipynb")):
            for cell in nbformat.read(path, as_version=4).cells:
                if cell.cell_type == "code":
                    for passage in passages(cell.source):
                        texts.setdefault(passage.text, f"{folder}/{path.name}")
    return texts


def _marked_texts(module: Path) -> dict[str, str]:
    """The texts in `_("…")`, and in REASONS, LABELS and PHRASES, which are translated when used."""
    nodes = []
    for node in ast.walk(ast.parse(module.read_text("utf-8"))):
        match node:
            case ast.Call(func=ast.Name(id="_"), args=[ast.Constant() as text]):
                nodes.append(text)
            case ast.Assign(targets=[ast.Name(id="REASONS")]):
                nodes += node.value.values
            case ast.Assign(targets=[ast.Name(id="LABELS" | "PHRASES")]):
                nodes += node.value.elts
    nodes.sort(key=lambda node: (node.lineno, node.col_offset))
    return {node.value: module.relative_to(ROOT).as_posix() for node in nodes}
