"""`amlib plan`, from the user's file to the workbook and the page."""

import re

import openpyxl
import pandas as pd
import pytest
import small_towns

import amlib
from amlib.cli import main
from amlib.practice.report.network import findings, page

HUT = small_towns.HUT.replace(unit="yen", discount=0.6, theta=2)
HUTS = "id,condition,benefit_scale\n007,poor,2\n=1+1,poor,0.5\n<b>x</b>,good,1\n"
pytestmark = pytest.mark.filterwarnings("default::amlib.ModelWarning")


@pytest.fixture
def plan(tmp_path, monkeypatch, capsys):
    """Run the command on a CSV text. Gives the exit status and all that was printed."""
    monkeypatch.chdir(tmp_path)
    amlib.save_model(HUT, "hut.toml")

    def run(text, options="", budget="14", model="hut.toml"):
        (tmp_path / "huts.csv").write_text(text, "utf-8")
        status = main(
            f"plan huts.csv --model {model} --budget {budget} --out out {options}".split()
        )
        return status, "".join(capsys.readouterr())

    return run


@pytest.fixture
def read(plan, monkeypatch):
    """Run the command as far as the plan, and give its actions and the ids left out."""

    class Planned(Exception):
        pass

    def stop(made, folder, *, unrated, **_):
        raise Planned(made.actions, unrated)

    def run(*arguments, **options):
        with pytest.raises(Planned) as stopped:
            plan(*arguments, **options)
        return stopped.value.args

    monkeypatch.setattr(page, "write_plan", stop)
    return run


def sheets(folder):
    book = openpyxl.load_workbook(folder / "out" / "work_list.xlsx")
    return {sheet.title: list(sheet.iter_rows(min_row=2)) for sheet in book}


def words(folder):
    html = (folder / "out" / "plan.html").read_text("utf-8")
    return html, " ".join(re.sub(r"<style>.*</style>|<[^>]+>", " ", html, flags=re.S).split())


@pytest.mark.slow
def test_the_workbook_and_the_page_hold_the_plan_and_ids_stay_text(plan, tmp_path):
    status, printed = plan(HUTS)
    assert status == 0 and "repair 1 and convert 1" in printed
    book = sheets(tmp_path)
    assert [[cell.value for cell in row] for row in book["Work list"]] == [
        ["=1+1", "poor", "convert", None, 0],
        ["007", "poor", "repair", "good", 12],
        ["<b>x</b>", "good", "do nothing", "good", 1],
    ]
    assert {row[0].data_type for row in book["Work list"]} == {"s"}
    assert [row[0].value for row in book["Closure candidates"]] == ["=1+1"]
    assert len(book["Years"]) == 30 and max(row[2].value for row in book["Years"]) <= 14

    html, text = words(tmp_path)
    assert not re.search(r"https?:|<script|<link", html) and html.count("<img") == 3
    direct = amlib.plan_network(amlib.read_table("huts.csv"), HUT, budget=14)
    assert f"more than {direct.bound:.2f} yen" in text
    for phrase in ("Worst first", "planned apart", "Detours", "Shared demand", "Safety rules"):
        assert phrase in text

    status, printed = plan(HUTS, budget="99")
    assert status == 1 and "--force" in printed
    assert words(tmp_path)[0] == html


@pytest.mark.slow
def test_a_japanese_page_shows_a_shortfall_and_what_was_left_out(plan, tmp_path):
    text = "id,condition,theta\n<i>,poor,900\n1,poor,\n2,poor,\n3,,\n"
    status, printed = plan(text, "--lang ja")
    assert status == 0 and "short by 10" in printed and "no rating" in printed
    html, shown = words(tmp_path)
    assert "不足額：10.00 円" in shown and "評価のない 1 施設" in shown
    assert "&lt;i&gt;" in html and "<i>" not in html
    typed = {"amlib", "plan", "huts", "model", "toml", "budget", "save"}
    assert set(re.findall("[a-z]{4,}", shown)) == typed | {"poor", "good", "work", "list", "xlsx"}
    assert shown.count("転用") == 1  # where the paper's word is explained
    book = sheets(tmp_path)
    assert book["計画対象外"][0][0].value == "3" and "不足" in book["注意"][0][0].value


@pytest.mark.slow
def test_both_files_carry_columns_and_say_why_and_the_page_records_its_inputs(plan, tmp_path):
    text = (
        "id,year,condition,name,cost,area\n"
        "a,2020,poor,=A1,007,20\na,2015,good,old,1,20\nb,2020,poor,<u>,,40\nc,2020,,第二橋,3,9\n"
    )
    options = "--time year --carry name cost --cost-scale area 0.05 --benefit-scale 9"
    assert plan(text, options)[0] == 0
    book = {name: [[c.value for c in row] for row in s] for name, s in sheets(tmp_path).items()}
    assert book["Work list"] == [
        ["b", "<u>", None, "poor", "convert", None, 0],
        ["a", "=A1", "007", "poor", "repair", "good", 12],
    ]
    assert sheets(tmp_path)["Work list"][1][1].data_type == "s"
    assert book["Not planned"][0][:2] == ["c", "第二橋"]
    why = "Its repair to good, 24.00 yen, does not fit this year’s budget"
    assert book["Closure candidates"][0][-1].startswith(why)
    html, shown = words(tmp_path)
    assert why in shown and "<u>" not in html and "a =A1 007 poor good 12.00" in shown
    assert "--cost-scale area 0.05" in shown and "Cost scale 1.000 1.500 2.000 3.000" in shown
    assert "Yearly benefit (yen) 72.00 72.00 72.00 144.00" in shown


@pytest.mark.slow
def test_a_large_network_is_simulated_by_a_sample_and_wear_may_follow_demand(
    plan, tmp_path, monkeypatch
):
    monkeypatch.setattr(findings, "_MOST_SIMULATED", 20)
    monkeypatch.setattr(findings, "_FACILITY_RUNS", 200)
    amlib.save_model(HUT.replace(deterioration=[HUT.deterioration]), "worn.toml")
    rows = "".join(f"{n},{1 + n % 3},{1 + n % 7 / 4}\n" for n in range(90))
    assert plan("id,condition,cost_scale\n" + rows, budget="400 300", model="worn.toml")[0] == 0
    _, text = words(tmp_path)
    assert "a sample of 20 facilities" in text and "cannot be compared" in text
    assert len(sheets(tmp_path)["Work list"]) == 90


@pytest.mark.parametrize(
    ("text", "options"),
    [
        ("No,Grade\na,C\nb,A\n", "--id no --condition grade --order A,B,C+D"),
        ("id,condition\na,3\nb,1\n", ""),
        ("id,pci\na,20\nb,90\n", "--condition pci --bands 80,50"),
        ("id,I,II,III\na,,,○\nb,○,,\n", "--condition I II III"),
        ("id,year,condition\na,2020,3\na,2015,1\nb,2015,1\nb,2020,\n", "--time year"),
        ("id,2015,2020\na,1,3\nb,1,0\n", "--years-across --missing 0"),
        ("id,was,now,gap\na,1,2,5\na,2,3,5\nb,1,1,5\n", "--before was --after now --gap gap"),
        ("id,condition,own\na,3,y\nb,1,y\nb,2,n\n", "--where own=y"),
        ("id,condition\na,1\na,3\nb,1\n", "--repeats worst --order 1,2,3"),
        ("id,condition\na,poor\na,good\nb,good\n", "--repeats worst"),
    ],
)
def test_every_layout_gives_the_same_inventory(read, text, options):
    actions, unrated = read(text, options)
    assert actions[["id", "condition"]].to_numpy().tolist() == [["a", 3], ["b", 1]]
    assert not unrated


def test_kinds_joined_ids_and_amounts_from_several_columns(read):
    amlib.save_model(HUT.replace(cost=HUT.cost * 2), "barn.toml")
    text = "road,no,type,condition,long,wide\nR1,1,barn,1,10,3\nR1,2,hut,1,20,2\nR2,1,hut,N,1,1\n"
    options = "--id road no --kind type --cost-scale long wide 0.1 --theta long -5"
    actions, unrated = read(text, options, budget="99", model="hut=hut.toml barn=barn.toml")
    expected = pd.DataFrame({"id": ["R1 / 1", "R1 / 2"], "cost": [6.0, 4.0]})
    pd.testing.assert_frame_equal(actions[["id", "cost"]], expected, check_dtype=False)
    assert unrated == ["R2 / 1"]


def test_a_kind_that_is_never_converted_needs_no_removal_cost_and_no_benefit(read):
    amlib.save_model(HUT.replace(theta=None), "barn.toml")
    text = "id,kind,condition,area,users\na,barn,1,,0\nb,hut,1,2,1\n"
    options = "--removal-cost area --benefit-scale users"
    actions, _ = read(text, options, model="hut=hut.toml barn=barn.toml")
    assert actions["action"].tolist() == ["do nothing", "do nothing"]


@pytest.mark.parametrize(
    ("text", "options", "message"),
    [
        ("Huts\n\nid,condition\na,1\na,2\n", "", "row 5 of huts.csv: 'a' is also in row 4"),
        ("id,condition\na,1\n,2\n", "", "row 3 of huts.csv has no id"),
        ("id,condition\na,1\nb,awful\n", "", "row 3 of huts.csv: 'awful' is not in the model"),
        ("id,condition\na,A\nb,E\n", "--order A,B,C", "row 3 of huts.csv: 'E' is not in --order"),
        ("id,condition\na,A\nb,B\n", "--order A,B", "make 2 conditions, but the model"),
        ("id,condition,m\na,1,1\nb,1,-2\n", "--cost-scale m", "row 3 of huts.csv: '-2"),
        ("id,condition,m\na,1,1\nb,1,\n", "--cost-scale 2 m", "'m', row 3 of huts.csv is empty"),
        ("id,condition,m\na,1,1\nb,1,\n", "--removal-cost m", "'m', row 3 of huts.csv is empty"),
        ("id,condition,m\na,1,1\nb,1,2\n", "--theta site", "no column 'site'"),
        ("id,I,II,III\na,x,,x\nb,x,,\n", "--condition I II III", "row 2 of huts.csv has ticks"),
        ("id,condition,m\na,,1\nb,,2\n", "", "No row has a rating"),
        ("id,condition,kind\na,1,x\nb,1,x\n", "--kind kind", "KIND=FILE"),
        ("番号,判定\na,1\nb,2\n", "", "with --id COLUMN and --condition COLUMN."),
        ("番号,判定\na,1\nb,2\n", "--id 番号", "with --condition COLUMN."),
        (HUTS, "--carry name", "no column 'name'"),
        (HUTS, "--model barn.toml", "KIND=FILE once"),
        (HUTS, "--out hut.toml", "is a file"),
    ],
)
def test_bad_input_gets_one_message_and_nothing_is_written(plan, tmp_path, text, options, message):
    status, printed = plan(text, options)
    assert status == 1 and message in printed and printed.count("\n") == 1
    assert not (tmp_path / "out").exists()


def test_an_unknown_kind_is_refused_with_its_row(plan):
    _, printed = plan("id,condition,kind\na,1,hut\nb,1,barn\n", model="hut=hut.toml")
    assert "kind, row 3 of huts.csv: 'barn' has no model" in printed
