"""`amlib plan` when money is short, or plentiful: what it says, and the options that help."""

from pathlib import Path

import openpyxl
import pytest

import amlib
from amlib.cli import main

BRIDGE = amlib.Model(
    benefit=[200],
    cost=[[5], [500, 10], [1500, 900]],
    economy=[[1]],
    deterioration=[[0.92, 0.08, 0], [0, 0.97, 0.03], [0, 0, 1]],
    discount=0.85,
    theta=-800,
    condition_names=["I", "II", "III"],
)
TWO = "id,condition,route\nA,III,emergency\nB,I,local\n"
pytestmark = [pytest.mark.slow, pytest.mark.filterwarnings("default::amlib.ModelWarning")]


@pytest.fixture
def plan(tmp_path, monkeypatch, capsys):
    """Run the command on a CSV text. Gives the exit status, the output and the errors."""
    monkeypatch.chdir(tmp_path)
    amlib.save_model(BRIDGE, "bridge.toml")

    def run(text, options):
        Path("bridges.csv").write_text(text, "utf-8")
        status = main(f"plan bridges.csv --model bridge.toml --out out {options}".split())
        return status, *capsys.readouterr()

    return run


def page():
    return Path("out/plan.html").read_text("utf-8")


def test_a_short_budget_spares_the_small_bridges_and_states_what_keeps_all(plan):
    text = (
        "id,condition,cost_scale,theta,removal_cost\n"
        "big,III,10,-8000,8000\ns1,III,0.1,-80,80\ns2,III,0.1,-80,80\nok,I,1,-800,800\n"
    )
    _, printed, warned = plan(text, "--budget 1000")
    assert "repair 2 and convert 1" in printed
    assert "keeps all is 9,185" in warned and "keeps all is 9,185" in page()


def test_conversion_for_want_of_money_is_said_first_and_names_wait(plan):
    _, printed, _ = plan(TWO, "--budget 850 --cost-scale 1.00001")
    first = printed.splitlines()[0]
    # 905.009 is rounded up, since 905.0 would not do.
    assert "for want of money" in first and "905.1." in first and "--wait" in first
    assert "for want of money" in page() and "(--save) would be worth" in page()


def test_a_kept_bridge_waits_while_the_town_saves(plan):
    _, printed, _ = plan(TWO, "--budget 850 --save --wait 0 --keep route=emergency")
    assert "convert 0" in printed and "standing closed this year: 1" in printed
    assert "balance at the end of this year 845.0" in printed and "--wait" not in printed
    assert page().count("<img") == 4 and "Being allowed to save is worth" in page()
    assert "<code>--wait</code> <code>0</code>" in page()
    years = list(openpyxl.load_workbook("out/work_list.xlsx")["Years"].values)
    assert "balance" in years[0][-1] and years[1][-1] == 845


def test_a_huge_budget_hides_neither_the_spending_nor_a_tie(plan):
    text = "id,condition,cost_scale,benefit_scale,theta\nfree,I,0,0,0\nA,III,1,1,\nB,I,1,1,\n"
    _, printed, _ = plan(text, "--budget 3e7 --lang ja")
    assert "spending 905, of a budget of 30,000,000" in printed and "百万" not in printed
    assert "価値がちょうど等しく" in page()


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ("--borrow -5", "borrow is -5"),
        ("--wait -1", "wait is -1"),
        ("--keep route", "COLUMN=VALUE"),
        ("--keep route=bus", "No row has 'bus'"),
    ],
)
def test_a_bad_option_is_refused_with_its_cause(plan, options, message):
    status, _, errors = plan(TWO, f"--budget 850 {options}")
    assert status == 1 and message in errors and not Path("out").exists()
