"""Where each numbered item of the paper stands in the lessons, and links that lead there.

JupyterLab follows a link to a cell by its id, and to nothing smaller. So the cell that introduces
equation (33) has the id "eq-33", and one with several items has them all: "eq-10_eq-11".
"""

import json
import re
from functools import cache
from typing import Any

from amlib.running.library import notebook_folder
from amlib_course.accents import as_html

LESSONS = "0[1-9]_*.ipynb"
ANCHOR = re.compile(r"(?:eq|property|proposition|figure|table)-\d+[ab]?")

_EQUATION = re.compile(r"\\tag\{(\d+[ab]?)\}")
_STATEMENT = re.compile(r"\*\*(Property|Proposition) (\d)\b[^*]*\.\*\*")
_SAVED = re.compile(r'"(fig|table)0?(\d+)_')
_KINDS = {"fig": "figure", "table": "table"}
# The first alternative passes over a section such as §4(1)-(2), whose brackets hold no equation.
_MENTION = re.compile(
    r"§\d(?:-?\(\d\))*"
    r"|\((?P<equation>\d+[ab]?)\)"
    r"|(?P<kind>Property|Proposition|Figure|Table)s? (?P<first>\d+)"
    r"(?:(?P<joint> and | to )(?P<last>\d+))?"
)


def anchors_by_cell(cells: list[Any]) -> dict[int, list[str]]:
    """The items that each cell of a lesson introduces, by the cell's position.

    A figure or a table belongs to the text that leads up to the code that saves it.
    """
    found: dict[int, list[str]] = {}
    latest_text = 0
    for position, cell in enumerate(cells):
        if cell.cell_type == "markdown":
            latest_text = position
            names = [f"{kind.lower()}-{n}" for kind, n in _STATEMENT.findall(cell.source)]
            names += [f"eq-{number}" for number in _EQUATION.findall(cell.source)]
        else:
            names = [f"{_KINDS[kind]}-{n}" for kind, n in _SAVED.findall(cell.source)]
        if names:
            found.setdefault(latest_text, []).extend(names)
    return found


@cache
def addresses() -> dict[str, str]:
    """The address of each item, such as "04_independent_model.ipynb#cell-id=eq-33"."""
    found = {}
    for path in sorted(notebook_folder().glob(LESSONS)):
        # Plain JSON, because the browser has no nbformat.
        for cell in json.loads(path.read_bytes())["cells"]:
            cell_id = cell.get("id", "")
            for anchor in ANCHOR.findall(cell_id):
                found[anchor] = f"{path.name}#cell-id={cell_id}"
    return found


def with_links(text: str) -> str:
    """Text as HTML, in which each equation, result, figure or table that it names is a link."""
    return _MENTION.sub(_linked, as_html(text))


def _linked(mention: re.Match[str]) -> str:
    if mention["equation"]:
        return _link(mention[0], f"eq-{mention['equation']}")
    if not mention["kind"]:
        return mention[0]
    kind = mention["kind"].lower()
    opening = mention.string[mention.start() : mention.end("first")]
    html = _link(opening, f"{kind}-{mention['first']}")
    if mention["last"]:
        html += mention["joint"] + _link(mention["last"], f"{kind}-{mention['last']}")
    return html


def _link(text: str, anchor: str) -> str:
    # The paper speaks of (21), and prints (21a) and (21b).
    address = addresses().get(anchor) or addresses().get(f"{anchor}a")
    if address is None:
        return text
    return f'<a href="{address}">{text}</a>'
