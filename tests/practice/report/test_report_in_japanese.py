"""`--lang ja`: the same facts as the English page, and no English sentence."""

import re

import numpy as np
import openpyxl
import pandas as pd
import pytest
from report_models import MODELS, PORT
from report_pages import Page, english_in

import amlib
from amlib.cli import main
from amlib.practice.report.japanese import translated

KINDS = [kind for kind in MODELS if kind not in ("markup", "large", "four parts")]


def figures_in_tables(page):
    cells = (cell for rows in page.tables.values() for row in rows for cell in row)
    return [re.findall(r"\d+(?:[,.]\d+)*", cell) for cell in cells]


@pytest.mark.parametrize(
    "kind", [*KINDS, *(pytest.param(k, marks=pytest.mark.slow) for k in ("large", "four parts"))]
)
def test_every_kind_of_model_in_both_languages(kind, both):
    model = MODELS[kind]()
    options = (
        {"deterioration": [model.deterioration] * 2, "state": (1, 1)} if kind in KINDS[::2] else {}
    )
    english, japanese = both(model, **options)
    assert '<html lang="ja">' in japanese.source
    assert not english_in(japanese)
    assert figures_in_tables(japanese) == figures_in_tables(english)
    assert japanese.source.count("<img") == english.source.count("<img")


def test_the_port_in_words(report):
    page = report(PORT, state=(3, 5), lang="ja")
    assert "劣化状態 1 に修繕 価値 66.1 億円" in page.text("action")
    assert "劣化状態 5 転用する（経済状態 1、2） 劣化状態 1 に修繕（経済状態 3〜5）" in page.text(
        "action"
    )
    assert "n ≥ 2 となる確率が、m = 2 の 0.9 から m = 3 の 0.8 に下がる" in page.text("assumptions")


def test_names_stay_text(report):
    model = MODELS["markup"]()
    page = report(model, state=(3, 5), notes=["<script>x</script>"], lang="ja")
    assert not page.tags & {"script", "i"} and model.name in page.text("header")
    assert "「<b>new」に修繕" in page.text("action") and "「<b>mid」" in page.text("action")


@pytest.mark.filterwarnings("ignore::amlib.ModelWarning")
@pytest.mark.parametrize(
    "change",
    [
        {"discount": 0.04},
        {"cost": PORT.cost.T},
        {"cost": np.nan_to_num(PORT.cost, posinf=0)},
        {"cost": [*PORT.cost[:2].tolist(), [None], *PORT.cost[3:].tolist()]},
        {"cost": PORT.cost[::-1, ::-1].T * np.arange(5, 0, -1)[:, None] ** 3, "discount": 0.05},
    ],
)
def test_the_command_translates_its_warnings(change, tmp_path):
    path = tmp_path / "port.toml"
    amlib.save_model(PORT.replace(**change), path)
    assert main(["report", str(path), "--lang", "ja", "--theta", "50"]) == 0
    page = Page(tmp_path / "port.html")
    assert page.source.split("<main>")[0].count('class="note"') >= 2
    assert not english_in(page)


def japanese_notes(read):
    """What a Japanese page would show of the warnings of `read`."""
    with pytest.warns(amlib.ModelWarning) as caught:
        read()
    return " ".join(translated(str(each.message), "ja") for each in caught)


def test_the_warnings_of_reading_an_inventory(tmp_path):
    book = openpyxl.Workbook()
    for row in [["橋", "延長"], [None, "m"], ["甲", 10], ["乙", 20], ["丙", 30], ["合計", 60]]:
        book.active.append(row)
    book.active.row_dimensions[4].hidden = True
    book.save(tmp_path / "台帳.xlsx")
    notes = japanese_notes(lambda: amlib.read_table(tmp_path / "台帳.xlsx"))
    assert "2 行目は、単位の行" in notes
    assert "6 行目（'合計'）以降" in notes
    assert "非表示の行が 1 行あります（最初は 4 行目）" in notes


def test_the_warnings_of_reading_inspections():
    def notes(columns, **layout):
        table = pd.DataFrame(columns)
        return japanese_notes(lambda: amlib.fit_hazard(table, id="id", time="t", **layout))

    visits = {"id": list("aaabbbccc"), "t": [2000, 2005, 2010] * 3}
    ticks = {"A": list("xx.x..x.x"), "B": list("..x.xx.xx")}
    ticks = {name: [mark.strip(".") for mark in marks] for name, marks in ticks.items()}
    assert "1 行は、列 A, B の複数に印" in notes(visits | ticks, condition=["A", "B"])

    rated = {"condition": "grade", "order": [1, 2]}
    days = {"t": [40_000, 40_005, 40_010] * 3, "grade": [1, 1, 2, 1, 2, 2, 1, 1, 1]}
    assert "列 't' の 40000 はそのまま数として" in notes(visits | days, **rated)

    two_lanes = {
        "id": np.repeat(list("abcd"), 6),
        "t": list(range(2000, 2006)) * 4,
        "lane": ["up", "down"] * 12,
        "grade": [1, 1, 2, 1, 2, 1] * 4,
    }
    assert "--id lane id を指定" in notes(two_lanes, **rated)


def test_an_unknown_language_is_refused(tmp_path):
    with pytest.raises(amlib.ModelError, match="'en' or 'ja'"):
        amlib.write_report(PORT, tmp_path / "page.html", lang="fr")
