"""The report says what shape the policy really has, and how a forecast changes it."""

import numpy as np
import pytest
from oracles import linear_programme
from report_models import MODELS, PORT
from report_pages import Page

import amlib
from amlib.cli import main
from amlib.practice.report.rules import irregular_conversions
from amlib.practice.report.wording import States

REGULAR = PORT.replace(economy=[*PORT.economy[:2], [0.1, 0.2, 0.4, 0.2, 0.1], *PORT.economy[3:]])


def test_a_model_that_meets_every_assumption(report):
    assert "meets them all" in report(REGULAR).text("assumptions")


def test_a_site_value_that_follows_demand_is_promised_no_threshold(report):
    text = report(REGULAR.replace(theta=[40, 60, 80, 110, 140])).text("assumptions")
    assert "meets them all" not in text and "site value differs" in text
    assert "5 it converts at high demand, and not at low: economic states 4 and 5" in text


def test_wear_by_demand_is_promised_no_threshold(report):
    text = report(MODELS["wear by use"]()).text("assumptions")
    assert "not promised" in text and "Wear depends on demand" in text


def test_each_shape_is_named():
    converts = np.array([[1, 1, 0, 0], [0, 0, 1, 1], [0, 1, 1, 0], [1, 0, 0, 1], [0, 0, 0, 0]]).T
    assert irregular_conversions(converts > 0, States("m", None, 4), States("j", None, 5)) == [
        ("high", "j 2", "ms 3 and 4"),
        ("middle", "j 3", "ms 2 and 3"),
        ("scattered", "j 4", "ms 1 and 4"),
    ]


def backward_induction(benefits):
    """The port's action in each period and state, and its value in the first."""
    value = linear_programme(PORT.replace(benefit=benefits[-1]))
    policies = []
    for benefit in benefits[::-1]:
        future = PORT.discount * PORT.economy @ value @ PORT.deterioration.T
        moves = benefit[:, None, None] + future[:, None, :] - PORT.cost
        value = np.maximum(moves.max(axis=2), 60)
        policies.append(np.where(value > 60 + 1e-7, moves.argmax(axis=2) + 1, 0))
    return np.array(policies[::-1]), value


def test_a_forecast_gives_this_periods_advice_and_how_it_changes(report):
    benefits = np.array([PORT.benefit * 0.97**t for t in range(50)])
    policies, value = backward_induction(benefits)
    page = report(MODELS["forecast"](), state=(5, 5))
    assert np.allclose(page.numbers("Value in each state"), value, atol=0.0501)
    assert np.array_equal(page.numbers("Chance of each economic"), PORT.economy)
    assert "period 1," not in page.text("action").split("Your state")[1]

    rows = policies[:, 4]
    last_repair = max(t for t, row in enumerate(rows, 1) if 0 < row[4] < 5)
    closed = max(t for t, row in enumerate(rows, 1) if row.any()) + 1
    assert f"No repair pays after period {last_repair}." in page.text("later")
    assert f"From period {closed} on, convert" in page.text("later")
    table = page.tables["The best action by period, in economic state 5"][2:]
    changes = [1, *(t + 1 for t in range(1, 50) if (rows[t] != rows[t - 1]).any())]
    assert [int(row[0].split()[0]) for row in table] == changes
    assert table[-1] == [f"{closed} and after", *["Convert"] * 5]


def test_a_conversion_that_may_come_in_a_later_period_is_not_ruled_out(report):
    # No state converts now. A period later, demand is still low half the time, and has collapsed.
    recovering = PORT.replace(benefit=[22, 24], economy=[[0.5, 0.5], [0, 1]])
    page = report(amlib.with_forecast(recovering, [[40, 40], [-200, 24]]), state=(1, 1))
    assert "within 5 periods is 50%" in page.text("life")
    assert "never pays" not in page.text("life")
    assert "Expected life may never end" in page.text("action")


def test_with_a_forecast_the_state_is_one_of_this_period(report, tmp_path):
    named = PORT.replace(economy_names=list("abcde"))
    model = amlib.with_forecast(named, [PORT.benefit, PORT.benefit / 2])
    with pytest.raises(amlib.ModelError, match="later period"):
        report(model, state=(7, 1))
    amlib.save_model(model, tmp_path / "port.toml")
    assert main(["report", str(tmp_path / "port.toml"), "--state", "c,2"]) == 0
    assert "economic state “c”, condition 2" in Page(tmp_path / "port.html").text("action")
