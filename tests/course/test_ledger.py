"""The ledger: its verdicts on the port, and that every one of them can change."""

import re

import nbformat
import numpy as np
import pytest
from notebook_runner import NOTEBOOKS, ROOT, run_notebook
from oracles import random_model
from scipy import sparse

import amlib
from amlib_course.ledger import VERDICTS, audit, pages, show_claims, show_counts
from amlib_course.ledger.claim import REMARK, Change, Claim, Erratum, Finding, verdict
from amlib_course.ledger.judging import ENTRIES
from amlib_course.ledger.study import Study

HOLDS, CORRECTED, FAILS = VERDICTS
port = amlib.port_case()
CLAIMS = {
    name: (part, entry) for name, (part, entry) in ENTRIES.items() if isinstance(entry, Claim)
}
THEOREMS = [f"{kind}_{n}" for kind in ("property", "proposition") for n in (1, 2, 3)]


@pytest.fixture(scope="module")
def ledger():
    return audit(port)


def verdicts(study):
    return {name: verdict(c.judge(study), c.erratum) for name, (_, c) in CLAIMS.items()}


def test_the_counts_and_what_notebook_10_says_of_them(ledger):
    counts = {HOLDS: 62, CORRECTED: 5, FAILS: 3, REMARK: 1}
    assert ledger["verdict"].value_counts().to_dict() == counts
    assert (ledger.loc[THEOREMS, "verdict"] == HOLDS).all()
    assert (ledger.loc[ledger["part"] == "lessons", "verdict"] == HOLDS).all()
    assert ledger.index[ledger["verdict"] == FAILS].tolist() == [
        "condition_14",
        "figure_12",
        "figure_13",
    ]
    assert not ledger["touches"].any()
    opening = nbformat.read(NOTEBOOKS / "10_ledger.ipynb", as_version=4).cells[0].source
    said = "Of 70 statements, 62 hold as printed, 5 hold with a correction, and 3 do not hold."
    assert said in " ".join(opening.split())


def test_two_faults_are_counted_twice(ledger):
    slips = ledger[ledger["verdict"].isin([CORRECTED, FAILS])]
    twice = slips.index[slips["correction"].duplicated(keep=False)]
    pairs = "equation_50b equation_51 figure_12 figure_13"
    assert twice.tolist() == pairs.split()
    assert slips.groupby("verdict")["correction"].nunique().to_dict() == {CORRECTED: 4, FAILS: 2}


def test_one_row_of_pi_could_explain_all_three():
    economy = port.economy.copy()
    economy[2] = 0.1, 0.2, 0.4, 0.2, 0.1
    found = audit(port.replace(economy=economy))["verdict"]
    assert FAILS not in found.tolist()


def test_wherever_that_row_is_suggested_its_other_effects_are_stated(ledger):
    """test_lesson_11 holds the numbers."""
    texts = [ledger.loc["condition_14", "bearing"], (ROOT / "README.md").read_text("utf-8")]
    for name in ("10_ledger", "11_when_conditions_fail"):
        cells = nbformat.read(NOTEBOOKS / f"{name}.ipynb", as_version=4).cells
        texts.append(" ".join(cell.source for cell in cells))
    for text in texts:
        words = " ".join(text.split())
        assert "Figures 5, 8 and 9 in two states each" in words
        assert "from 11.3% to 8.8%" in words


@pytest.mark.slow
def test_cheap_repairs_overturn_a_figure_and_no_theorem():
    changed = run_notebook("10_ledger").changed
    assert (changed.loc[THEOREMS, "verdict"] == HOLDS).all()
    assert changed.loc["figure_5", "verdict"] == FAILS


def test_the_released_columns(ledger):
    columns = "part place statement verdict evidence gist correction bearing touches"
    assert ledger.columns.tolist() == columns.split()


@pytest.mark.parametrize(
    ("changes", "expected"),
    [
        (Change.SYMBOL, CORRECTED),
        (Change.STEP, CORRECTED),
        (Change.DATA, FAILS),
        (Change.CASES, FAILS),
    ],
)
def test_a_correction_may_not_change_the_data_or_the_cases(changes, expected):
    erratum = Erratum("summary", changes, "correction", "consequence")
    assert verdict(Finding(False, "", corrected=True), erratum) == expected
    assert verdict(Finding(False, "", corrected=False), erratum) == FAILS
    assert verdict(Finding(True, ""), erratum) == HOLDS


# Figures from an independent solution of the port, as a flat MDP.
@pytest.mark.parametrize(
    ("name", "expected", "figures"),
    [
        ("condition_14", FAILS, ["0.9 at m = 2", "0.8 at m = 3"]),
        ("equation_44", HOLDS, ["75 of 75"]),
        ("equation_45", HOLDS, ["true at 6 of 6 critical", "the second at 6 of 6"]),
        ("equation_51", CORRECTED, ["13.467", "−0.060", "all 37 running states at Θ = 60 and 120"]),
        ("step_2", CORRECTED, []),
        ("steps_2_to_4", CORRECTED, ["0 at Θ = 0", "1 at Θ = 120"]),
        ("figure_12", FAILS, ["j = 1, 2, 4", "165.69 against 174.31"]),
        ("figure_13", FAILS, ["j = 1, 4"]),
        (
            "independent_converts_earlier",
            REMARK,
            [
                "later from 21 states, earlier from 1 and at the same time from 3 at Θ = 60",
                "later from 8 states, earlier from 11 and at the same time from 6 at Θ = 120",
            ],
        ),
        ("actions_at_3_3", HOLDS, ["does nothing at Θ = 120", "repairs to condition 1 at Θ = 0"]),
        ("independent_costs_more", HOLDS, ["8 of 8", "9 of 16"]),
        ("coordination_grows", HOLDS, ["4 of 5 bars", "0.00 at Θ = 120", "15.7", "125"]),
        ("gap_grows", HOLDS, ["differ in 0, 5, 7 states", "Our addition", "in 4, 1 states"]),
        ("value_falls_with_wear", HOLDS, ["136.44, 131.98"]),
        ("limit_of_closures", CORRECTED, ["120.98 against Ψ = 136.44"]),
        ("order_is_evident", HOLDS, ["150 of 150"]),
        ("downward_trend", HOLDS, ["4.00, 3.46", "2.79"]),
        ("unique_repairs", HOLDS, []),
        ("sooner_at_3_3", HOLDS, ["5.43 against 3.59"]),
        ("pavement_life", HOLDS, ["8.9 years"]),
    ],
)
def test_known_findings(ledger, name, expected, figures):
    assert ledger.loc[name, "verdict"] == expected
    assert [text for text in figures if text not in ledger.loc[name, "evidence"]] == []


def test_each_error_and_nothing_else_has_an_erratum_that_works(ledger):
    for name, (_, claim) in CLAIMS.items():
        wrong = ledger.loc[name, "verdict"] != HOLDS
        assert (claim.erratum is not None) == bool(ledger.loc[name, "correction"]) == wrong, name


def test_a_correction_that_does_not_work_is_not_offered():
    row = audit(port.replace(economy=port.economy[::-1])).loc["condition_14"]
    assert (row["verdict"], row["correction"]) == (FAILS, "")


def test_correcting_pi_changes_that_verdict_alone(ledger):
    economy = port.economy.copy()
    economy[1, :2] = 0.2, 0.4
    mended = audit(port.replace(economy=economy))
    assert mended["verdict"][mended["verdict"] != ledger["verdict"]].to_dict() == {
        "condition_14": HOLDS
    }
    assert mended.loc["condition_14", "bearing"] == ""


def test_the_form_of_the_tables_makes_no_difference(ledger):
    other = port.replace(
        economy=sparse.csr_array(port.economy), theta=None, condition_names=list("abcde")
    )
    assert audit(other).equals(ledger)


CHANGED_MODELS = [
    port.replace(benefit=[24, 0, 18, 6, 12], economy=np.eye(5)),
    port.replace(benefit=port.benefit - 30),
    port.replace(benefit=port.benefit + 100),
    port.replace(cost=np.where(np.tri(5), 3.0, np.inf) - np.eye(5) * np.arange(5)),
    port.replace(cost=[[3], [90, 3], [90, 90, 3], [90, 90, 90, 3], [0, 90, 90, 90]]),
    port.replace(cost=[[30], [30, 3], [30, 30, 3], [30, 30, 30, 3], [30, 30, 30, 30]]),
    port.replace(cost=np.where(np.tri(5), 3, np.inf), deterioration=np.eye(5), discount=0),
    port.replace(economy=[*port.economy[:2], [0.1, 0.3, 0.3, 0.2, 0.1], *port.economy[3:]]),
    port.replace(deterioration=port.deterioration[::-1, ::-1]),
]


def miscalculated(seed):
    """The port as a faulty solver might give it. No model can break an identity; this can."""
    study, random = Study(port), np.random.default_rng(seed)
    for case in study.cases:
        for tables in (case.integrated, case.independent):
            for name in ("value", "benefit", "cost"):
                setattr(tables, name, getattr(tables, name) + random.normal(0, 300, port.shape))
            tables.policy = tables.policy * (random.random(port.shape) < 0.6)
    study.perpetual = study.perpetual + random.normal(0, 30, port.shape)
    study.life_cycle_cost = study.life_cycle_cost[::-1]
    return study


@pytest.fixture(scope="module")
def failing_on_changed_models():
    judged = [verdicts(Study(model)) for model in CHANGED_MODELS]
    return {name for each in judged for name, found in each.items() if found == FAILS}


def test_every_claim_about_the_port_fails_on_some_other_model(failing_on_changed_models):
    parts = ("data", "results", "lessons")
    about_the_port = {name for name, (part, _) in CLAIMS.items() if part in parts}
    assert about_the_port - failing_on_changed_models == set()
    assert {"proposition_1", "property_2"} <= failing_on_changed_models


def test_no_claim_is_a_check_that_cannot_fail(failing_on_changed_models):
    judged = [verdicts(miscalculated(seed)) for seed in range(2)]
    failing = {name for each in judged for name, found in each.items() if found == FAILS}
    assert set(CLAIMS) - failing - failing_on_changed_models == set()


@pytest.mark.parametrize("model", [random_model(0, 4, 5), random_model(0, 5, 5, wide=True)])
def test_a_model_of_another_form_is_refused(model):
    with pytest.raises(amlib.NotApplicableError, match="5 economic states"):
        audit(model)


def test_the_pages_show_every_claim_and_keep_text_as_text(ledger, monkeypatch):
    shown = []
    monkeypatch.setattr(pages, "display", lambda page, raw: shown.append(page["text/html"]))
    for part in ledger["part"].unique():
        show_claims(ledger, part)
    page = "".join(shown)
    assert re.findall("<code>(.*?)</code>", page) == ledger.index.tolist()
    assert page.count("Evidence:") == len(ledger)
    assert page.count("Correction:") == (ledger["verdict"] == CORRECTED).sum()
    assert page.count("When it would hold:") == (ledger["verdict"] == FAILS).sum()
    assert "φˆ &lt; φ" in re.sub("</?span[^>]*>", "", page)


def test_a_remark_is_not_listed_among_the_errors(ledger, monkeypatch):
    shown = []
    monkeypatch.setattr(pages, "display_table", lambda table, *_: shown.append(table))
    pages.show_slips(ledger, "")
    assert len(shown[0]) == 5 + 3
    assert "independent_converts_earlier" not in shown[0]["key"].tolist()


def test_the_counts_leave_no_claim_out(ledger, monkeypatch):
    shown = []
    monkeypatch.setattr(pages, "show", lambda table, caption: shown.append(table))
    show_counts(ledger)
    assert shown[0].loc["All"].to_dict() == ledger["verdict"].value_counts().to_dict()
