"""Make the notebooks' links to a cell, such as 04_x.ipynb#cell-id=eq-33, work between pages."""

import re

import nbformat
from sphinx.application import Sphinx

from amlib_course.places import ANCHOR

# A page has an anchor for each item of a cell, and a link leads to the first.
_TO_A_CELL = r"(?P<page>[\w./]+)\.ipynb#cell-id=(?P<anchor>[a-z0-9-]+)[\w-]*"
MARKDOWN_LINK = re.compile(rf"\[(?P<text>[^\]]+)\]\({_TO_A_CELL}\)")
HTML_LINK = re.compile(f'href="{_TO_A_CELL}"')
ON_A_PAGE = r'href="\g<page>.html#\g<anchor>"'


def place_anchors(app: Sphinx, docname: str, source: list[str]) -> None:
    """Rewrite a notebook's text before myst-nb reads it."""
    if not str(app.env.doc2path(docname)).endswith(".ipynb"):
        return
    notebook = nbformat.reads(source[0], as_version=4)
    for cell in notebook.cells:
        if cell.cell_type == "markdown":
            cell.source = MARKDOWN_LINK.sub(rf"<a {ON_A_PAGE}>\g<text></a>", cell.source)
            for anchor in ANCHOR.findall(cell.get("id", "")):
                cell.source = f'<div id="{anchor}"></div>\n\n{cell.source}'
        for output in cell.get("outputs", []):
            if "text/html" in output.get("data", {}):
                output.data["text/html"] = HTML_LINK.sub(ON_A_PAGE, output.data["text/html"])
    source[0] = nbformat.writes(notebook)


def setup(app: Sphinx) -> dict[str, bool]:
    app.connect("source-read", place_anchors)
    return {"parallel_read_safe": True}
