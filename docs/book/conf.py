"""The book: the stored notebooks and the manual, built with no network by `make book`."""

from docutils import nodes

import amlib

project, release = "amlib", amlib.__version__
copyright = "2026, the amlib contributors"
extensions = [
    "myst_nb",
    "sphinx.ext.autodoc",
    "sphinx.ext.mathjax",
    "sphinx.ext.napoleon",
    "sphinx-mathjax-offline",
]

root_doc = "docs/index"
# The worked solutions stay out, so that a student's search cannot turn one up.
include_patterns = ["docs/*.md", "notebooks/*.ipynb"]

nb_execution_mode = "off"
nb_merge_streams = True
nb_render_markdown_format = "myst"
myst_enable_extensions = ["dollarmath"]
myst_heading_anchors = 3
autodoc_member_order = "bysource"
autodoc_typehints = "none"
napoleon_use_ivar = True
napoleon_use_rtype = False

html_theme = "furo"
html_title = "amlib"
html_extra_path = ["extra"]
html_static_path = ["static"]
html_css_files = ["book.css"]
html_copy_source = False


def keep_equation_tags(app, doctree):
    r"""Sphinx would wrap an equation of several lines in `split`, where \tag is an error."""
    for equation in doctree.findall(nodes.math_block):
        equation["nowrap"] = equation["no-wrap"] = True
        equation[:] = [nodes.Text(rf"\[{equation.astext()}\]")]


def setup(app):
    app.connect("doctree-read", keep_equation_tags)
