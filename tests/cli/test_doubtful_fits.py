"""`amlib fit` on invented files that are read rightly, yet may not bear a confident answer."""

import json
import re
import shlex
from pathlib import Path

import pandas as pd
import pytest
from report_pages import Page

import amlib
from amlib.cli import main

pytestmark = pytest.mark.filterwarnings("default::amlib.ModelWarning")

ONCE = "--id id --built built --time year --condition rating"
ZEROS = "zeros.csv --id id --years-across --bands 85,70,55"
AGES = "age_only.csv --age age --condition grade --order 1,2,3"


@pytest.fixture(autouse=True)
def model_with_demand(doubtful_files):
    model = amlib.load_model("bridge.toml").replace(benefit=[150, 250], economy=[[0.5, 0.5]] * 2)
    amlib.save_model(model.replace(condition_names=None), "bridge.toml")


@pytest.fixture
def fit(capsys):
    """The JSON of a fit, whose warnings must also have reached the terminal."""

    def fit(line):
        capsys.readouterr()
        assert main(["fit", *shlex.split(line), "--json"]) == 0
        printed = capsys.readouterr()
        result = json.loads(printed.out)
        assert all(warning in printed.err for warning in result["warnings"])
        return result

    return fit


@pytest.fixture
def refusal(capsys):
    def refusal(line):
        assert main(["fit", *shlex.split(line)]) == 1
        return capsys.readouterr().err

    return refusal


def demands(result):
    return [year["demand"] for year in result["history"]]


CONTRADICTED = [
    (f"built_once.csv {ONCE} --order I,II,III", "do not worsen with age.*Repairs", "経過年数"),
    (f"repaired_poor.csv {ONCE} --order G,F,P", "'F' last 556 years.*Repairs", "556 年"),
    ("unrelated_driver.csv --demand cargo --driver gdp", r"-0\.5098 to 0\.1163", "-0.5098"),
    ("peaked.csv --demand residents --trend linear", "52,825.*not fit the last years", "52,825"),
    ("collapse.csv --demand riders --trend linear", "breaks in 2020", "2020 年"),
]


@pytest.mark.parametrize(("line", "english", "japanese"), CONTRADICTED)
def test_a_contradiction_reaches_the_terminal_the_json_and_the_report(fit, line, english, japanese):
    money = "--benefit-per-unit 1" if "--demand" in line else ""
    [warning] = fit(f"{line} --model bridge.toml --out m.toml {money}")["warnings"]
    assert re.search(english, warning)
    assert main(["report", "m.toml"]) == 0
    assert warning in Page("m.html").text("header")
    assert main(["report", "m.toml", "--lang", "ja"]) == 0
    top = Page("m.html").text("header")
    assert japanese in top and not re.search("[a-z]+ [a-z]+ [a-z]+", top)


def test_a_warning_lasts_as_long_as_its_fit_is_in_the_model(fit):
    def top():
        assert main(["report", "m.toml"]) == 0
        return Page("m.html").text("header")

    update = "--model m.toml --out m.toml --force"
    fit(f"built_once.csv {ONCE} --order I,II,III --model bridge.toml --out m.toml")
    fit(f"collapse.csv --demand riders --trend linear --benefit-per-unit 1 {update}")
    assert "do not worsen" in top() and "breaks in 2020" in top()
    fit(f"{AGES} {update}")
    assert "do not worsen" not in top() and "breaks in 2020" in top()


def test_one_truly_low_score_does_not_hide_the_zeros(fit):
    assert "--missing 0" in fit(ZEROS)["warnings"][0]
    settled = fit(f"{ZEROS} --missing 0")
    assert settled["expected_years"][2] == pytest.approx(199.3, abs=0.05)
    assert not settled["warnings"]


def test_an_unknown_year_built_is_named_as_the_cause(fit):
    [line] = fit(f"built_once.csv {ONCE} --order I,II,III")["left_out"]
    assert (line["reason"], line["count"]) == ("no age or time built, and no other inspection", 20)


@pytest.mark.parametrize("more", ["", "--id pipe", "--time year"])
def test_an_age_needs_no_year_built(fit, more):
    pd.read_csv("age_only.csv").assign(year=2020).to_csv("age_only.csv", index=False)
    result = fit(f"{AGES} {more}")
    assert result["rates"] == pytest.approx([0.05931, 0.04786], abs=5e-6)
    assert result["loglik"] == pytest.approx(-138.634, abs=5e-4)
    assert not result["warnings"]


def test_parts_are_added(fit, refusal):
    assert "--sum" in refusal("parts.csv --demand passengers")
    totals = [250, 258, 248, 244, 256, 266, 260, 252, 242, 246, 254, 250]
    result = fit("parts.csv --demand passengers --sum")
    assert demands(result) == totals
    assert result["levels"] == pytest.approx(amlib.fit_demand(totals).levels)


def test_yearly_rows_under_stacked_headings_and_over_quarters(fit):
    result = fit('stacked.xlsx --demand "In Bulk Cargo tonnes" --where Quarter=')
    assert demands(result) == [100, 104, 99, 97, 103, 108, 105, 101, 96, 98, 102, 100]


@pytest.mark.parametrize("word", ["All", "Whole"])
def test_the_option_named_for_yearly_rows_among_months_works(fit, refusal, word):
    Path("t.csv").write_text(Path("month_all.csv").read_text().replace("All", word))
    assert f"--where Month={word}" in refusal("t.csv --demand TEU")
    yearly = pd.read_csv("month_all.csv")["TEU"].head(12).tolist()
    assert demands(fit(f"t.csv --demand TEU --where Month={word}")) == yearly


def test_years_of_an_unnamed_era_are_refused_with_advice_that_works(fit, refusal):
    assert "平成7年度" in refusal("era_less.csv --demand 乗客数 --time 年度")
    text = Path("era_less.csv").read_text(encoding="utf-8")
    Path("t.csv").write_text(re.sub(r"(\d+年度)", r"平成\1", text), encoding="utf-8")
    assert fit("t.csv --demand 乗客数 --time 年度")["history"][0]["year"] == 1995


def test_a_date_format_is_not_ignored_in_silence_with_demand(fit, refusal):
    unused = "--date-format is only for deterioration"
    [warning] = fit("parts.csv --demand passengers --sum --date-format %Y")["warnings"]
    assert unused in warning
    Path("t.csv").write_text("date,t\n411,5\n1011,6\n412,7\n1012,6\n")
    assert unused in refusal("t.csv --demand t --date-format %m%y")


def test_a_hint_looks_at_the_values(refusal):
    said = refusal("hint.csv")
    assert "--age age" in said and "--built" not in said


@pytest.mark.parametrize("tidy", ["age_only.csv", "new/../age_only.csv", "link.csv", "hard.csv"])
@pytest.mark.parametrize("force", ["", "--force"])
def test_the_records_survive_however_they_are_spelt(refusal, tidy, force):
    before = Path("age_only.csv").read_bytes()
    Path("link.csv").symlink_to("age_only.csv")
    Path("hard.csv").hardlink_to("age_only.csv")
    said = refusal(f"{AGES} --tidy {tidy} --model bridge.toml --out m.toml {force}")
    assert "this command reads" in said and "--force" not in said
    assert Path("age_only.csv").read_bytes() == before and not Path("m.toml").exists()
