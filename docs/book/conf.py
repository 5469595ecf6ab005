"""The book: the stored notebooks and the manual, built with no network by `make book`."""

import sys
from pathlib import Path

from docutils import nodes

import amlib
from amlib_course.accents import ACCENTED, as_html
from amlib_course.book_explorer import explorer_html
from amlib_course.explorer import NO_KERNEL

sys.path.insert(0, str(Path(__file__).parent))

project = "amlib"
release = amlib.__version__
copyright = "2026, the amlib contributors"
extensions = [
    "anchors",
    "languages",
    "lesson_pages",
    "myst_nb",
    "sphinx.ext.autodoc",
    "sphinx.ext.mathjax",
    "sphinx.ext.napoleon",
    "sphinx-mathjax-offline",
]

root_doc = "docs/index"
# The worked solutions have no pages of their own: lesson_pages folds them into the lessons.
include_patterns = ["docs/*.md", "notebooks/*.ipynb", "notebooks/ja/*.ipynb"]

nb_execution_mode = "off"
nb_merge_streams = True
nb_render_markdown_format = "myst"
myst_enable_extensions = ["dollarmath"]
myst_heading_anchors = 3
autodoc_member_order = "bysource"
autodoc_typehints = "none"
default_role = "literal"
napoleon_google_docstring = False
napoleon_use_param = False
napoleon_use_ivar = True
napoleon_use_rtype = False

html_theme = "furo"
html_title = "amlib"
html_extra_path = ["extra"]
html_static_path = ["static"]
html_css_files = ["book.css", "explorer.css"]
html_js_files = ["explorer.js"]
html_copy_source = False


def keep_equation_tags(app, doctree):
    r"""Sphinx would wrap an equation of several lines in `split`, where \tag is an error."""
    for equation in doctree.findall(nodes.math_block):
        equation["nowrap"] = equation["no-wrap"] = True
        equation[:] = [nodes.Text(rf"\[{equation.astext()}\]")]


def place_accents(app, doctree):
    """Set the hats of the docstrings as the notebooks' tables set theirs."""
    for text in list(doctree.findall(nodes.Text)):
        if ACCENTED.search(text) and not isinstance(text.parent, nodes.FixedTextElement):
            text.parent.replace(text, nodes.raw("", as_html(text.astext()), format="html"))


def keep_first_line(app, what, name, obj, options, lines):
    """Napoleon takes whatever precedes a property's first colon for its type: give it none."""
    if what == "property" and lines:
        lines[0] = f": {lines[0]}"


def place_explorer(app, doctree):
    """Put sliders that need no kernel where the stored notebook says that it has none."""
    for output in list(doctree.findall(nodes.literal_block)):
        if output.astext().strip() == NO_KERNEL:
            output.replace_self(nodes.raw("", explorer_html(), format="html"))


def setup(app):
    app.connect("doctree-read", place_explorer)
    app.connect("autodoc-process-docstring", keep_first_line, priority=400)
    app.connect("doctree-read", place_accents)
    app.connect("doctree-read", keep_equation_tags)
