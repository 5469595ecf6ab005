"""The tool that keeps the Japanese edition up to date, and the rules that the tests apply."""

import pytest
from code_translation import in_japanese, passages
from editions import equations, markdown_faults, number_faults
from nbformat.v4 import new_markdown_cell, new_notebook
from translate_notebooks import merged, out_of_date

CODE = '''lang = "en"  # the language
# cost = port.cost.copy()
def f(x):
    """A docstring."""
    print(f"Ψ is {x['good']:.{2}f}, not {x['a']}", "# no comment", "year", f"Θ = {x}")  # 1
'''


def test_comments_and_printed_text_are_translated_and_names_are_not():
    texts = [passage.text for passage in passages(CODE)]
    sentence = "Ψ is {x['good']:.{2}f}, not {x['a']}"
    assert texts == ["the language", "A docstring.", sentence, "# no comment"]
    catalogue = {"the language": "言語", "good": "健全", sentence: "{x['a']}と{x['good']:.{2}f}"}
    assert in_japanese(CODE, catalogue).splitlines() == [
        'lang = "ja"  # 言語',
        *CODE.splitlines()[1:4],
        """    print(f"{x['a']}と{x['健全']:.{2}f}", "# no comment", "year", f"Θ = {x}")  # 1""",
    ]


def test_a_translation_that_breaks_the_code_is_refused():
    with pytest.raises(ValueError, match="quotation mark"):
        in_japanese('print("The end")', {"The end": '"終わり"です'})


def notebook(*texts):
    cells = [new_markdown_cell(text, id=f"cell-{n}") for n, text in enumerate(texts)]
    return new_notebook(cells=cells)


def test_prose_follows_its_english_when_cells_are_added_changed_and_removed():
    japanese = merged(notebook("A", "B", "C", "D"), notebook("あ", "い", "う", "え"), {}, ["all"])
    assert out_of_date(notebook("A", "B", "C", "D"), japanese) == []

    english = notebook("New", "A", "B changed", "C")
    japanese = merged(english, japanese, {}, [])
    assert [cell.source for cell in japanese.cells] == ["New", "あ", "い", "う"]
    assert out_of_date(english, japanese) == ["cell-0", "cell-2"]
    assert out_of_date(english, merged(english, japanese, {}, ["cell-2"])) == ["cell-0"]
    with pytest.raises(ValueError, match="cell-9"):
        merged(english, japanese, {}, ["cell-9"])


@pytest.mark.parametrize(
    ("english", "japanese", "faults"),
    [
        ("Five states, in §3(5).", "状態は5つです（3(5)節、式(33)、図-8、第4回）。", []),
        ("60, in 100 million yen, for 1,000 years", "1000年で 60 億円", []),
        ("600 million yen, 33 million policies", "6 億円、3300万通り", []),
        ("Five states", "状態は6つ", ["adds 6"]),
        ("It is 12.35.", "12.53 です。", ["lacks 12.35", "adds 12.53"]),
        ("From 3 to 5, then 5 again.", "3から5へ、次に3。", ["lacks 5", "adds 3"]),
        ("It is 5. That 5 is exact.", "ちょうど5です。", []),
        ("It is 5.", "5です。この5は厳密です。", []),
        ("See (33).", "式(34)を参照", ["lacks 33"]),
    ],
)
def test_the_rule_for_numbers(english, japanese, faults):
    assert number_faults(english, japanese) == faults


def test_only_the_words_of_an_equation_may_differ():
    english = equations(r"$$a + b \text{ if run}. \tag{3}$$")
    assert equations(r"$$a + b \text{（運営）} \tag{3}$$") == english
    assert equations(r"$$a - b \text{（運営）} \tag{3}$$") != english


@pytest.mark.parametrize(
    "text",
    [
        "これを**費用（円）**と呼びます。",
        "値は**$x$ の和**です。",
        "$x と $y$",
        "1~3年と4~5年",
        "式は\n$$x$$\nです。",
        "行を\n変えます。",
    ],
)
def test_mangled_markdown_is_found(text):
    assert markdown_faults(text)
    assert not markdown_faults("これを**費用**（円）と呼び、$f^*$ と `a * b` を使います。")
