"""What the report says, read back from its HTML."""

import re

import numpy as np
import pytest
from oracles import PORT as REFERENCE
from oracles import linear_programme, random_model
from report_models import MODELS, PORT

import amlib
from amlib.practice.report import findings, rules
from amlib.practice.report.wording import Money, States, percent

SECTIONS = [
    "action",
    "value",
    "life",
    "critical",
    "apart",
    "sensitivity",
    "error",
    "assumptions",
    "inputs",
]


def test_the_port_in_words(report):
    page = report(PORT)
    assert re.findall('<section id="(.*)">', page.source) == SECTIONS
    assert page.text("action").startswith(
        "What to do In conditions 1 to 3 Do nothing in every economic state "
        "In condition 4 Convert the site in economic state 1 "
        "Do nothing in economic states 2 to 5 "
        "In condition 5 Convert the site in economic states 1 and 2 "
        "Repair to condition 1 in economic states 3 to 5 "
    )
    assert "would repair in conditions 3 and 5" in page.text("apart")
    assert "(14): the chance of n ≥ 2 falls from 0.9" in page.text("assumptions")
    assert "simple shape anyway" in page.text("assumptions")
    assert "amlib fit" in page.text("error")


def test_the_numbers_are_the_reference_answers(report):
    page = report(amlib.port_case(theta=120), state=(3, 3))
    best, apart = (REFERENCE["theta"]["120"][name] for name in ("integrated", "independent"))
    for caption, expected in {
        "Value in each state": best["value"],
        "Expected periods": best["life"],
        "Value lost": np.subtract(best["value"], apart["value"]),
    }.items():
        assert np.allclose(page.numbers(caption), expected, rtol=0, atol=0.0501)
    assert page.numbers("Lowest site value")[[0, 2, 2], [4, 2, 0]].tolist() == [22.3, 287.1, 318.6]
    assert "Do nothing Value" in page.text("action")
    assert "Expected life 3.6 periods Convert if Θ is at least 287.1" in page.text("action")
    assert np.array_equal(page.numbers("Chance of each economic"), PORT.economy)
    assert np.array_equal(page.numbers("Chance of each condition"), PORT.deterioration)
    assert page.cells("Cost of a period")[1].tolist() == ["18", "3", "–", "–", "–"]


def test_sensitivity_gives_the_new_value_and_action(report):
    text = report(PORT, state=(3, 5)).text("sensitivity")
    richer = linear_programme(PORT.replace(benefit=1.2 * PORT.benefit))[2, 4]
    assert f"Benefits −20% ◆ Convert the site 60.0 +20% {richer:.1f}" in text
    assert "depends most on the benefits" in text


def test_estimation_error_is_shown(report):
    wear = PORT.deterioration
    page = report(PORT, state=(3, 5), deterioration=[wear, wear, wear, wear @ wear])
    assert page.numbers("How often")[2, 4] == 75
    assert page.cells("95% interval of the value")[2, 4] == "60.0 to 66.1"
    assert "3 of 4 other estimates" in page.text("action")


@pytest.mark.parametrize(
    ("kind", "section", "words"),
    [
        ("no theta", "life", "no site value"),
        ("never converts", "life", "never pays to convert"),
        ("always converts", "action", "In every condition Convert the site in every economic"),
        ("one economy", "action", "In conditions 1 to 4 Do nothing In condition 5 Convert"),
        ("one condition", "apart", "loses nothing"),
        ("one state of zeros", "sensitivity", "nothing to vary"),
        ("costs only", "value", "−177.8"),
        ("yen", "value", "10,811 million 円"),
        ("stuck", "critical", "−∞: the facility cannot be run"),
        ("may never convert", "life", "within 50, 50%"),
        ("disordered", "assumptions", "lacks the simple shape"),
        ("wear by use", "apart", "wear depends on demand"),
        ("uncertain theta", "action", "Convert the site in demand 1 with site value 120"),
        ("uncertain theta", "assumptions", "(5) and (14) cannot be checked"),
        ("two parts", "action", "In quay 5 with crane 1 Repair quay to 1"),
        ("four parts", "action", "Always repair in condition 5"),
        ("large", "critical", "over 400 states gets no table"),
    ],
)
def test_every_kind_of_model_gets_a_whole_page(report, kind, section, words):
    page = report(MODELS[kind]())
    assert words in page.text(section)
    assert re.findall('<section id="(.*)">', page.source) == SECTIONS
    assert not re.search(r"\b(nan|inf|None)\b|e\+\d", " ".join(map(page.text, SECTIONS)))
    assert all(address.startswith(("#", "data:")) for address in page.addresses)
    assert len(page.source) < 1_000_000


def test_names_stay_text(report):
    model = MODELS["markup"]()
    page = report(model, state=(3, 5), notes=["<script>note</script>"])
    assert not page.tags & {"script", "i"}
    assert all(address.startswith(("#", "data:")) for address in page.addresses)
    assert model.name in page.text("header") and "<script>note</script>" in page.text("header")
    assert page.tables["The best action in each state"][1][1:] == list(model.economy_names)
    assert "Repair to <b>new" in page.text("action")


def test_a_thinned_table_keeps_the_chosen_state(report, monkeypatch):
    monkeypatch.setattr(findings, "MAX_REPEATED_WORK", 0)
    model = MODELS["large"]()
    page = report(model, state=(77, 29))
    rows = page.tables["Value in each state"]
    assert len(rows[1]) == 13 and "even spread" in page.text("value")
    shown = next(row for row in rows if row[0] == "77")[rows[1].index("29")]
    assert shown == f"{amlib.solve(model).value.loc[77, 29]:.1f}"
    assert "too large" in page.text("sensitivity") and "too large" in page.text("critical")


def test_a_facility_of_four_parts_is_told_its_critical_theta(report):
    model = MODELS["four parts"]()
    text = report(model, state=(3, 40)).text("critical")
    critical = float(re.search(r"it is ([\d.]+)", text)[1])
    below, above = (amlib.solve(model.replace(theta=critical + x)).policy for x in (-0.06, 0.06))
    assert below.iat[2, 39] > 0 == above.iat[2, 39]


@pytest.mark.parametrize("seed", range(4))
def test_the_rules_give_every_state_its_action_once(report, seed):
    model = random_model(seed, 6, 5, wide=True)

    def numbers(words):
        spans = re.findall(r"(\d+)(?: to (\d+))?", words) or [(1, 6 if "economic" in words else 5)]
        return [n - 1 for low, high in spans for n in range(int(low), int(high or low) + 1)]

    told = {}
    listing = re.search('<dl class="rules">(.*?)</dl>', report(model).source, re.DOTALL)[1]
    for conditions, cases in re.findall("<dt>(.*?)</dt>(.*?)</div>", listing, re.DOTALL):
        for action, economies in re.findall('">(.*)</b>(.*)</dd>', cases):
            for m, j in ((m, j) for m in numbers(economies) for j in numbers(conditions)):
                assert (m, j) not in told
                simple = {"Convert the site": 0, "Do nothing": j + 1}
                told[m, j] = simple[action] if action in simple else int(action.split()[-1])
    assert told == dict(np.ndenumerate(amlib.solve(model).policy))


def test_a_policy_too_detailed_for_rules_is_outlined_or_counted(report, monkeypatch):
    monkeypatch.setattr(rules, "_MOST_LETTERS", 245)
    text = report(amlib.port_case(theta=62)).text("action")
    assert "In outline:" in text and "Repair in economic states 3 to 5" in text
    monkeypatch.setattr(rules, "_MOST_LETTERS", 0)
    text = report(PORT).text("action")
    assert "does nothing in 19, repairs in 3 and converts the site in 3" in text
    assert "In outline" not in text


def test_wording():
    assert States("condition", None, 9).some([0, 1, 2, 4, 5, 8]) == "conditions 1 to 3, 5, 6 and 9"
    assert list(map(percent, [0, 0.004, 0.5, 0.996, 1])) == ["0%", "<1%", "50%", ">99%", "100%"]
    assert Money("yen", 5e9)(-1.234e9) == "−1,234 million yen"
    assert Money("yen", -5e9)(-1.234e9) == "−1,234 million yen"
    assert Money("千円", 5e9)(1.234e9) == "1,234,000,000 千円"
    assert Money("1000 EUR", 50)(12.345678) == "12.35 × 1000 EUR"
    assert Money("", 50).loss(0.001) == "next to nothing"
