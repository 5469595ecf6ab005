"""Sentences that appear only where they apply, in both languages."""

import pytest
from report_models import MODELS, PORT

import amlib

FORECAST = amlib.with_forecast(PORT, [PORT.benefit, PORT.benefit / 2])


def test_a_forecast_alone_breaks_nothing(both):
    english, japanese = (page.text("assumptions") for page in both(FORECAST))
    assert "benefits change over time" in english and "便益が時間とともに変化" in japanese
    assert not any(words in english for words in ("breaks", "several parts", "letter"))
    assert not any(words in japanese for words in ("つを満た", "複数の要素", "番号"))


def test_a_forecast_hides_nothing_else_that_is_broken(both):
    model = amlib.with_forecast(MODELS["uncertain theta"](), [[1] * 15, [2] * 15])
    english, japanese = (page.text("assumptions") for page in both(model))
    assert "also breaks 2" in english and "several parts" in english
    assert "2 つを満たしません" in japanese


def test_only_the_letters_in_use_are_explained(both):
    english, japanese = (page.text("assumptions") for page in both(PORT))  # it breaks (14) alone
    assert "m and n count" in english and "j and k" not in english and "B(" not in english
    assert "m と n は" in japanese and "j と k" not in japanese and "B(" not in japanese


def test_the_count_of_states_names_the_periods(both, monkeypatch):
    monkeypatch.setattr("amlib.practice.report.findings.MAX_PATH_STATES", 30)
    english, japanese = (page.text("critical") for page in both(FORECAST))
    assert "all 2 periods of the forecast, this model has 50 states" in english
    assert "全 2 期分を合わせると 50" in japanese


@pytest.mark.parametrize(("state", "above"), [((5, 1), True), ((1, 5), False)])
def test_a_critical_theta_above_the_value_is_explained(both, state, above):
    english, japanese = both(PORT, state=state, deterioration=[PORT.deterioration] * 2)
    assert ("is above the value" in english.text("action")) == above
    assert ("価値を上回るのは" in japanese.text("action")) == above
    assert "2 通り中 2 通り" in japanese.text("action")


def test_a_negative_theta_is_a_cost_of_removal(both):
    english, japanese = both(PORT.replace(benefit=PORT.benefit / 9, theta=-20), state=(1, 5))
    for section in ("header", "value", "sensitivity"):
        assert "cost of removal" in english.text(section) and "撤去費" in japanese.text(section)
    assert "received" not in english.source and "得られ" not in japanese.source
    english, japanese = both(PORT)
    assert "cost of removal" not in english.source and "撤去費" not in japanese.source
    assert japanese.source.count("廃止・撤去") == 1
