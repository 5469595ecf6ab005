"""A fit that needed --force is named at the top of the report, for as long as it is in use."""

import json
import re
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from report_pages import Page
from small_records import RECORDS

import amlib
from amlib.cli import main
from amlib_course.records import simulated_throughput

pytestmark = pytest.mark.filterwarnings("ignore::amlib.ModelWarning")

SOUND = RECORDS.rename(columns={"year": "年"})
MONTHS = SOUND.assign(年=[0, 24, 48] * 3)
DRAWS = Path("m.toml.draws.json")


@pytest.fixture(autouse=True)
def model_file(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    model = amlib.port_case().replace(cost=[[1], [5, 1], [9, 6, 1]], deterioration=np.eye(3))
    amlib.save_model(model, "m.toml")


def fit(table, options="--id id --time 年 --condition rating --order 1,2,3"):
    table.to_csv("t.csv", index=False)
    assert main(f"fit t.csv {options} --model m.toml --out m.toml --force".split()) == 0


def top(lang="en"):
    assert main(["report", "m.toml", "--lang", lang]) == 0
    return Page("m.html").text("header")


def test_the_note_outlives_a_fit_of_demand_but_not_a_sound_fit_of_wear():
    fit(MONTHS)
    assert "with --force" in top() and "up to 24" in top()
    cargo = simulated_throughput().set_axis(["year", "month", "t"], axis=1)
    fit(cargo, "--demand t --trend linear --keep-benefits")
    assert "with --force" in top()
    fit(SOUND)  # --force here only replaces the file
    assert "--force" not in top() and "forced" not in json.loads(DRAWS.read_text())


def test_the_note_goes_with_the_table():
    fit(MONTHS)
    amlib.save_model(amlib.load_model("m.toml").replace(deterioration=np.eye(3)), "m.toml")
    assert "--force" not in top()


@pytest.mark.parametrize(
    ("table", "words"),
    [
        (MONTHS, "最長 24"),
        (SOUND.assign(rating=[3, 2, 1, 3, 2, 1, 1, 2, 3]), "改善した点検の組（4 組）"),
        (SOUND.assign(年=[f"{y}-04-01" for y in (1920, 1999, 2004)] * 3), "79 年離れて"),
        (SOUND.assign(年=[f"1905-06-{d}" for d in (11, 15, 19)] * 3), "日付の書式"),
    ],
)
def test_each_reason_in_japanese(table, words):
    fit(table)
    text = top("ja")
    assert "--force を指定して" in text and words in text
    assert not re.findall("[A-Za-z]{2,}", re.sub(r"Port A|--[\w-]+|t\.csv", "", text))


def test_rating_errors_that_the_records_cannot_show():
    pairs = pd.concat([SOUND.assign(id=SOUND["id"] + str(n)) for n in range(9)]).query("年 > 1995")
    fit(pairs, "--id id --time 年 --condition rating --order 1,2,3 --rating-errors")
    assert "判定の誤りと劣化を区別できません" in top("ja")


@pytest.mark.parametrize("forced", [None, True, "why", {"a": 1}, [1, None], ["<script>"]])
def test_the_file_opens_whatever_the_key_holds(forced):
    fit(SOUND)
    stored = json.loads(DRAWS.read_text())
    DRAWS.write_text(json.dumps(stored | {"forced": forced}))
    assert ("--force" in top()) == (forced is not None)
    assert stored["format"] == 1 and "script" not in Page("m.html").tags
