"""One click takes a reader from the map or the ledger to an item of the paper."""

import re

import pytest
from lab_page import BOOK

# The notebook, the text of a link in it, and where the link must lead.
CLICKS = [
    ("00_start_here", "(33)", "04_independent_model", "eq-33"),
    ("00_start_here", "Figure 12", "08_the_port", "figure-12"),
    ("10_ledger", "(52)", "07_real_options", "eq-52"),
]
_IN_VIEW = """([name, anchor]) => {
    const panel = jupyterapp.shell.currentWidget;
    if (panel.context?.path !== name) return false;
    const cell = panel.content.widgets.find(each => each.model.id.split("_").includes(anchor));
    if (!cell) return false;  // still loading
    const box = cell.node.getBoundingClientRect();
    return box.height > 0 && box.bottom > 0 && box.top < innerHeight;
}"""


@pytest.mark.parametrize(("start", "text", "notebook", "anchor"), CLICKS)
def test_a_click_in_jupyterlab(lab, start, text, notebook, anchor):
    lab.open_notebook(f"{start}.ipynb")
    assert lab.faults() == []
    lab.page.get_by_role("link", name=text, exact=True).first.click()
    lab.page.wait_for_function(_IN_VIEW, arg=[f"{notebook}.ipynb", anchor])
    lab.page.wait_for_timeout(2000)  # typesetting above the cell must not push it away
    in_view = lab.page.evaluate(_IN_VIEW, [f"{notebook}.ipynb", anchor])
    lab.page.evaluate("() => jupyterapp.shell.currentWidget.dispose()")
    assert in_view


@pytest.mark.parametrize(("start", "text", "notebook", "anchor"), CLICKS)
def test_a_click_in_the_book(page, start, text, notebook, anchor):
    page.goto((BOOK / "notebooks" / f"{start}.html").as_uri())
    page.get_by_role("link", name=text, exact=True).first.click()
    page.wait_for_url(f"**/{notebook}.html#*")
    page.evaluate("() => window.MathJax?.startup?.promise")
    page.wait_for_function(
        "id => (top => top > -50 && top < innerHeight / 2)"
        "(document.getElementById(id).getBoundingClientRect().top)",
        arg=anchor,
    )


@pytest.mark.parametrize("start", ["00_start_here", "10_ledger"])
def test_every_link_of_the_book_has_its_anchor(start):
    html = (BOOK / "notebooks" / f"{start}.html").read_text("utf-8")
    links = re.findall(r'href="(0\d_\w+\.html)#([\w-]+)"', html)
    assert len(links) > 70
    assert "cell-id" not in html
    for name, anchor in links:
        assert f'id="{anchor}"' in (BOOK / "notebooks" / name).read_text("utf-8")
