"""The notebooks in real JupyterLab. Run with `pytest tests/browser`.

Screenshots go to build/screenshots/, to be looked at.
"""

import re

import nbformat
import pytest
from lab_page import NOTEBOOKS, PATIENCE
from oracles import PORT
from playwright.sync_api import expect

NAMES = [
    path.relative_to(NOTEBOOKS).as_posix()
    for pattern in ("*.ipynb", "solutions/*.ipynb", "ja/*.ipynb", "ja/solutions/*.ipynb")
    for path in sorted(NOTEBOOKS.glob(pattern))
]
expect.set_options(timeout=1000 * PATIENCE)


def loss(theta):
    best, apart = (PORT["theta"][theta][kind]["value"] for kind in ("integrated", "independent"))
    return best[2][2] - apart[2][2]


def test_moving_a_slider_redraws_the_explorer(lab):
    page = lab.page
    lab.open_notebook("12_explorer.ipynb", kernel=True)
    lab.run_all()
    picture = page.locator("img.widget-image")
    summary = page.locator(".widget-html-content")
    expect(summary).to_contain_text(f"V = {loss('60'):.2f}")
    expect(page.locator(".jp-InputPrompt", has_text="*")).to_have_count(0)  # every cell has run
    expect(page.locator("[data-mime-type='application/vnd.jupyter.stderr']")).to_have_count(0)
    theta, discount, repair_cost = page.locator(".widget-slider").all()

    def shown():
        picture.evaluate("image => image.decode()")
        return picture.screenshot()

    pictures = {shown()}
    handle = theta.get_by_role("slider")
    track = theta.locator(".noUi-base")
    handle.hover()
    box = track.bounding_box()
    along = 120 / float(handle.get_attribute("aria-valuemax"))
    page.mouse.down()
    page.mouse.move(box["x"] + along * box["width"], box["y"], steps=4)
    page.mouse.up()
    expect(theta.locator(".widget-readout")).to_have_text("120")
    expect(summary).to_contain_text(f"V = {loss('120'):.1f}")
    pictures.add(shown())

    for slider in (discount, repair_cost):
        before = summary.inner_text()
        slider.get_by_role("slider").press("ArrowRight")
        expect(summary).not_to_have_text(before)
        pictures.add(shown())
    lab.screenshot("12_explorer_running")
    assert len(pictures) == 4


@pytest.mark.parametrize("name", NAMES)
def test_all_mathematics_is_typeset(lab, served_folder, name):
    lab.open_notebook(name)
    faults = lab.faults()
    lab.screenshot(name.removesuffix(".ipynb"))
    assert not faults

    cells = nbformat.read(served_folder / name, as_version=4).cells
    prose = "\n".join(cell.source for cell in cells if cell.cell_type == "markdown")
    written = re.findall(r"\$\$.+?\$\$|\$.+?\$", re.sub("`+[^`]+`+", "", prose), re.DOTALL)
    assert lab.page.locator(".jp-MarkdownCell mjx-container").count() == len(written)


@pytest.mark.parametrize(
    ("source", "fault"),
    [
        (r"$\frac{1}$", "MathJax error"),
        (r"$\Thetta$", "MathJax error"),
        ("$x$ and $y", "not typeset"),
        ("$$" + "x + " * 80 + "x$$", "too wide"),
    ],
    ids=["syntax", "unknown command", "unclosed", "wide"],
)
def test_bad_mathematics_would_be_noticed(lab, served_folder, tmp_path, source, fault):
    name = f"{tmp_path.name}.ipynb"
    cells = [nbformat.v4.new_markdown_cell(source)]
    nbformat.write(nbformat.v4.new_notebook(cells=cells), served_folder / name)
    lab.open_notebook(name)
    lab.page.locator(".jp-MarkdownCell mjx-container").wait_for()
    assert [found.split(":")[0] for found in lab.faults(patience=0)] == [fault]
