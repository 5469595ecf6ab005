"""The map in the first notebook covers the paper, and each entry is where it says."""

import re
from itertools import takewhile

import nbformat
import pytest

from amlib.running.library import notebook_folder
from amlib_course.places import with_links

FOLDER = notebook_folder()
ITEM = r"(?:Figure|Table|Proposition|Property) \d+"
LINK = re.compile(r"\[([^]]+)\]\([^)]+\)")


def prose(name):
    cells = nbformat.read(FOLDER / name, as_version=4).cells
    return "\n".join(cell.source for cell in cells if cell.cell_type == "markdown")


MAP = prose("00_start_here.ipynb").split("## A map of the paper")[1].split("\n## ")[0]


def map_rows():
    """(sections, equation numbers, other items, notebook) for each row."""
    for line in [line for line in MAP.splitlines() if line.startswith("|")][2:]:
        sections, _, equations, items, link = (cell.strip() for cell in line.split("|")[1:-1])
        equations, items = (LINK.sub(r"\1", text) for text in (equations, items))
        notebook = "00_start_here.ipynb" if link == "here" else re.search(r"\((.+)\)", link)[1]
        yield sections, re.findall(r"\((\w+)\)", equations), re.findall(ITEM, items), notebook


ROWS = list(map_rows())


def test_the_map_lists_everything_once():
    equations = [number for row in ROWS for number in row[1]]
    in_halves = (21, 34, 50)  # the paper has (21a) and (21b), and no plain (21)
    printed = [f"{n}{half}" for n in range(1, 56) for half in ("ab" if n in in_halves else [""])]
    assert sorted(equations) == sorted(printed)

    counts = {"Figure": 13, "Table": 1, "Proposition": 3, "Property": 3}
    items = [f"{kind} {n + 1}" for kind, count in counts.items() for n in range(count)]
    assert sorted(item for row in ROWS for item in row[2]) == sorted(items)

    parts = {2: 4, 3: 5, 4: 4, 5: 3}
    sections = {f"§{section}({n + 1})" for section, count in parts.items() for n in range(count)}
    listed = {section.lower() for row in ROWS for section in row[0].split(", ")}
    assert listed == sections | {"§1", "§6", "appendix"}


def followed(address):
    """The text of the cell that a link leads to, and that of the code straight after it."""
    name, cell_id = address.split("#cell-id=")
    cells = nbformat.read(FOLDER / name, as_version=4).cells
    place = [cell.id for cell in cells].index(cell_id)
    code = takewhile(lambda cell: cell.cell_type == "code", cells[place + 1 :])
    return cells[place].source, "\n".join(cell.source for cell in code)


def assert_leads_to(item, address):
    text, code = followed(address)
    if item.startswith("("):
        assert re.search(rf"\\tag\{{{item[1:-1]}a?\}}", text), (item, address)
        return
    kind, number = item.split()
    if kind in ("Figure", "Table"):
        stem = "fig" if kind == "Figure" else "table"
        assert f'"{stem}{int(number):02}_' in code, (item, address)
    else:
        assert f"**{item}" in text, (item, address)


@pytest.mark.parametrize(("sections", "equations", "items", "notebook"), ROWS)
def test_each_entry_of_the_map_is_a_link_to_its_cell(sections, equations, items, notebook):
    links = dict(re.findall(r"\[([^]]+)\]\(([^)]+#[^)]+)\)", MAP))
    for item in [f"({number})" for number in equations] + items:
        assert links[item].startswith(notebook)
        assert_leads_to(item, links[item])


def test_each_link_of_the_ledger_leads_to_what_it_names():
    cells = nbformat.read(FOLDER / "10_ledger.ipynb", as_version=4).cells
    outputs = [output for cell in cells for output in cell.get("outputs", [])]
    html = "".join(output.get("data", {}).get("text/html", "") for output in outputs)
    links = re.findall(r'<a href="([^"]+)">([^<]+)</a>', html)
    assert len(links) > 70
    kind = None
    for address, text in links:
        if text.isdigit():  # the 9 of "Figures 8 and 9"
            text = f"{kind} {text}"
        kind = text.split()[0]
        assert_leads_to(text.replace("Figures", "Figure"), address)


def test_a_section_is_not_taken_for_an_equation():
    linked = re.findall(r">([^<]+)</a>", with_links("§4(1)-(2), (36) and Figures 8 and 9 <b>"))
    assert linked == ["(36)", "Figures 8", "9"]
    assert with_links("<b> (99)") == "&lt;b&gt; (99)"


def test_every_notebook_can_be_reached_from_the_first():
    linked = set(re.findall(r"\]\((\w+\.ipynb)\)", prose("00_start_here.ipynb")))
    assert linked | {"00_start_here.ipynb"} == {path.name for path in FOLDER.glob("*.ipynb")}
