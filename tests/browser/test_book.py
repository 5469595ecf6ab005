"""The book that `make book` built, read from disk in Chromium with no network."""

import re

import pytest
from lab_page import BOOK, NOTEBOOKS, ROOT, SCREENSHOTS

PAGES = [
    *(f"docs/{page.stem}" for page in sorted((ROOT / "docs").glob("*.md"))),
    *(f"notebooks/{notebook.stem}" for notebook in sorted(NOTEBOOKS.glob("*.ipynb"))),
    *(f"notebooks/ja/{notebook.stem}" for notebook in sorted(NOTEBOOKS.glob("ja/*.ipynb"))),
]
_FAULTS = r"""async () => {
    await window.MathJax?.startup?.promise;
    const all = what => [...document.querySelectorAll(`article :is(${what})`)];
    const prose = document.querySelector("article").cloneNode(true);
    prose.querySelectorAll("mjx-container, code, pre").forEach(node => node.remove());
    return [
        ...all("mjx-merror, mjx-math [style*='color: red']").map(x => x.textContent),
        ...all("img").filter(image => !image.naturalWidth).map(image => image.src),
        ...all("pre, .math-wrapper, .table-wrapper, .cell_output, .output")
            .filter(box => box.scrollWidth > box.clientWidth + 4)
            .map(box => "too wide: " + box.textContent.trim().slice(0, 60)),
        ...prose.textContent.match(/.{0,30}(\$|\*\*(?![a-z])|\\[a-zA-Z(\[]).{0,30}/g) ?? [],
    ];
}"""


@pytest.mark.parametrize("name", PAGES)
def test_a_page_has_its_mathematics_and_pictures_and_fits(page, name):
    page.goto((BOOK / f"{name}.html").as_uri())
    assert page.evaluate(_FAULTS) == []
    page.screenshot(path=SCREENSHOTS / "book" / f"{name}.png", full_page=True)


@pytest.mark.parametrize("name", PAGES)
def test_a_page_fits_a_phone(page, name):
    page.set_viewport_size({"width": 375, "height": 700})
    page.goto((BOOK / f"{name}.html").as_uri())
    page.evaluate("async () => { await window.MathJax?.startup?.promise }")
    page.evaluate("() => document.querySelectorAll('details').forEach(fold => fold.open = true)")
    assert page.evaluate("() => document.documentElement.scrollWidth") <= 375


def test_the_front_page_has_the_findings_and_three_ways_in(page):
    page.goto((BOOK / "docs" / "index.html").as_uri())
    assert page.locator("article img[src$='00_findings.png']").is_visible()
    ways = page.locator(".ways-in a").all_inner_texts()
    assert ways == ["Follow the paper", "Take the course", "Play with the explorer"]


@pytest.mark.parametrize("path", sorted(NOTEBOOKS.glob("solutions/*.ipynb")), ids=lambda x: x.stem)
def test_every_exercise_has_its_solution_folded_beneath(path):
    text = (BOOK / "notebooks" / f"{path.stem}.html").read_text("utf-8")
    # An exercise's number opens a paragraph; a table may have a bold amount too.
    exercises = re.findall(r'"\*\*(\d+\.\d)\*\*', (NOTEBOOKS / path.name).read_text("utf-8"))
    text = re.sub(r"<table.*?</table>", "", text, flags=re.DOTALL)
    shown = re.findall(r"<p><strong>(\d+\.\d)</strong>|<summary>Solution to (\d+\.\d)", text)
    assert exercises
    assert ["".join(each) for each in shown] == [x for x in exercises for _ in range(2)]
    assert "waiting for your answer" not in text


def test_imports_and_solutions_are_folded_until_asked_for(page):
    page.goto((BOOK / "notebooks" / "03_integrated_model.html").as_uri())
    imports = page.locator("pre", has_text="import numpy").first
    verdict = page.get_by_text("Exercise 3.2: right.")
    assert not imports.is_visible() and not verdict.is_visible()
    page.get_by_text("Show the imports").click()
    page.get_by_text("Solution to 3.2").click()
    assert imports.is_visible() and verdict.is_visible()
    assert not page.get_by_text("Run in your browser").count()  # The book alone cannot.


def test_search_finds_a_chapter(page):
    page.goto((BOOK / "index.html").as_uri())
    page.wait_for_url("**/docs/index.html")
    page.goto((BOOK / "search.html").as_uri() + "?q=first+passage")
    page.locator("ul.search a[href*='07_real_options']").first.wait_for()


@pytest.mark.parametrize("term", ["経済的寿命", "寿命"])
def test_search_finds_a_japanese_term(page, term):
    page.goto((BOOK / "search.html").as_uri() + f"?q={term}")
    page.locator("ul.search a[href*='ja/09_what_follows']").first.wait_for()
    page.locator("ul.search a[href*='ja/01_states_and_policies']").first.wait_for()


@pytest.mark.parametrize(
    ("start", "japanese"),
    [("notebooks/04_independent_model", "04_independent_model"), ("docs/speed", "00_start_here")],
)
def test_the_switch_leads_to_the_other_language_and_back(page, start, japanese):
    page.goto((BOOK / f"{start}.html").as_uri())
    page.locator(".language-switch").get_by_role("link", name="日本語").click()
    page.wait_for_url(f"**/notebooks/ja/{japanese}.html")
    assert page.locator("html").get_attribute("lang") == "ja"
    page.locator(".language-switch").get_by_role("link", name="English").click()
    page.wait_for_url(f"**/notebooks/{japanese}.html")
    assert page.locator("html").get_attribute("lang") == "en"


def test_every_japanese_exercise_has_its_solution_folded_beneath():
    paths = sorted(NOTEBOOKS.glob("ja/solutions/*.ipynb"))
    assert paths
    for path in paths:
        text = (BOOK / "notebooks" / "ja" / f"{path.stem}.html").read_text("utf-8")
        exercises = re.findall(r'check\(\\"([\d.]+)', path.read_text("utf-8"))
        assert re.findall(r"<summary>演習 ([\d.]+) の解答例", text) == exercises
        assert "準備のコードを表示" in text and "ノートブックをダウンロード" in text
        assert "まだ解答が入力されていません" not in text
