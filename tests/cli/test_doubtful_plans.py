"""`amlib plan` on invented inventories that are read rightly, yet may mislead it."""

import shlex
from pathlib import Path

import openpyxl
import pandas as pd
import pytest

import amlib
from amlib.cli import main
from amlib.practice.records.latest import is_stale
from amlib.practice.report.japanese import translated
from amlib.practice.report.network import page

pytestmark = [
    pytest.mark.filterwarnings("default::amlib.ModelWarning"),
    pytest.mark.usefixtures("doubtful_files"),
]

SCALES = (
    "zero_scale.csv --cost-scale length width 0.0125 --benefit-scale traffic detour 0.001 "
    "--theta length width -1 --removal-cost length width 1"
)
TWO_YEARS = "two_years.csv --time year --order I,II,III"
STALE_ZERO = "stale_zero.csv --id id --years-across --bands 70,60"


@pytest.fixture
def run(capsys):
    """What the command warned of, or why it refused."""

    def run(line, status=0):
        command = f"plan {line} --model bridge.toml --budget 9000 --out out"
        assert main(shlex.split(command)) == status
        return capsys.readouterr().err

    return run


@pytest.fixture
def actions(run, monkeypatch):
    """This year's actions by id, and the warnings, without the time that the page takes."""

    class Planned(Exception):
        pass

    def stop(plan, *_, notes, **__):
        raise Planned(plan.actions.set_index("id"), notes)

    def actions(line):
        with monkeypatch.context() as patch, pytest.raises(Planned) as planned:
            patch.setattr(page, "write_plan", stop)
            run(line)
        table, notes = planned.value.args
        assert all(translated(note, "ja") != note for note in notes)
        return table, " ".join(notes)

    return actions


def repairs(table):
    return table.index[table["action"].str.startswith("repair")].tolist(), table["cost"].sum()


def sheet(name="Work list"):
    top, *rows = openpyxl.load_workbook("out/work_list.xlsx")[name].iter_rows()
    return {row[0].value: dict(zip([cell.value for cell in top], row)) for row in rows}


def test_zeros_in_a_scale_are_counted_and_the_options_named_settle_them(run):
    said = run(SCALES, 1)
    assert "'width' is 0 in 1 row(s), first row 3" in said and "'detour' is 0 in 1 row" in said
    assert "--keep detour=0" in said and "--missing 0" in said
    assert "--keep" not in run(f"{SCALES} --keep detour=0", 1)
    said = run(f"{SCALES} --keep detour=0 --missing 0")
    assert "1 facilities are not planned" in said and "no rating" not in said
    assert sheet()["motorway"]["action"].value == "do nothing"
    assert list(sheet("Not planned")) == ["culvert"]


def test_missing_takes_only_a_code_from_a_scale(actions):
    rows = {"id": range(8), "condition": "I", "size": [80, 99, 120, 60, 140, 75, 90, 9999]}
    pd.DataFrame(rows).to_csv("t.csv", index=False)
    assert "--missing 9999" in actions("t.csv --cost-scale size 0.001")[1]
    assert len(actions("t.csv --cost-scale size 0.001 --missing 99,9999")[0]) == 7


@pytest.mark.parametrize("file", ["percent.csv", "percent.xlsx"])
def test_percentages_against_plain_cuts(run, actions, file):
    assert "--bands 85%,70%" in run(f"{file} --condition health --bands 85,70", 1)
    assert repairs(actions(f"{file} --condition health --bands 85%,70%")[0]) == (["B6"], 935)


def test_a_repair_since_the_rating(actions):
    table, notes = actions("repaired_since.csv --time inspected --repaired last_repair")
    assert repairs(table) == (["B"], 920) and not notes
    plan = amlib.plan_network(
        amlib.read_table("repaired_since.csv"),
        amlib.load_model("bridge.toml"),
        budget=9000,
        time="inspected",
        repaired="last_repair",
    )
    assert plan.actions["condition"].tolist() == [1, 3, 1, 2]


def test_repairs_before_on_other_rows_never_and_in_the_same_year(run, actions):
    Path("t.csv").write_text(
        "id,seen,condition,works\nbefore,2020-06-01,III,2015\nnever,2020-06-01,III,0\n"
        "same,2020-06-01,III,2020\nlater,2020-06-01,III,\nlater,2021-06-01,,2021\n"
    )
    table, notes = actions("t.csv --time seen --repaired works")
    assert table["condition"].to_dict() == {"before": 3, "never": 3, "same": 3, "later": 1}
    assert "1 facilities were repaired in the year of their rating, first in row 4" in notes
    assert "--time" in run("repaired_since.csv --repaired last_repair", 1)


@pytest.mark.parametrize(("mark", "file"), [(" -   ", "t.csv"), ("#N/A", "t.xlsx")])
def test_only_an_empty_cell_means_keep(run, mark, file):
    table = pd.DataFrame({"id": list("ABC"), "condition": "I", "theta": [None, -800, mark]})
    save = table.to_csv if file == "t.csv" else table.to_excel
    save(file, index=False)
    assert f"row 4 of {file} holds a mark" in run(file, 1)
    for inventory in (table, amlib.read_table(file)):
        with pytest.raises(amlib.ModelError, match="Only an empty cell"):
            amlib.plan_network(inventory, amlib.load_model("bridge.toml"), budget=9000)


def test_an_accounting_dash_in_one_of_several_files(capsys):
    Path("t.csv").write_text("id,condition,benefit_scale,theta\nX,1,1,\nY,1,1,5\n")
    line = "plan t.csv accounting_dash.csv --model bridge.toml --budget 200 --out out"
    assert main(line.split()) == 1
    assert "row 2 of accounting_dash.csv holds a mark" in capsys.readouterr().err


def test_old_ratings_are_counted_and_dated(run, actions):
    assert "2 of 5 facilities have a rating much older" in run(TWO_YEARS)
    assert {id: row["year"].value for id, row in sheet().items() if id in "ACD"} == {
        "A": 2012,
        "C": 2022,
        "D": 2012,
    }
    table, notes = actions(f"{TWO_YEARS} --where year=2022 --force")
    assert repairs(table) == (["C"], 910) and not notes


def test_a_round_of_five_years_is_not_stale():
    years = pd.Series([2018.0, 2019, 2020, 2021, 2022] * 9 + [2012]).to_numpy()
    assert is_stale(years).nonzero()[0].tolist() == [45]


def test_zero_scores_get_the_warning_that_a_fit_gives(actions):
    assert "--missing 0" in actions(STALE_ZERO)[1]
    assert repairs(actions(f"{STALE_ZERO} --missing 0")[0]) == (["R3"], 920)


def test_two_ratings_of_one_date(run):
    said = run("same_visit.csv --time year", 1)
    assert "the same date" in said and "--time" not in said


@pytest.mark.parametrize(
    "options", ["--where share=0.95", "--keep share=0.6", "--cost-scale price"]
)
def test_carrying_a_column_does_not_change_how_other_options_read_it(run, options):
    Path("t.csv").write_text(
        'id,condition,share,price\nA,3,60%,"¥1,200"\nB,3,95%,"¥2,400"\n', "utf-8"
    )
    run(f"t.csv {options}")
    alone = {name: row["cost"].value for name, row in sheet().items()}
    run(f"t.csv {options} --carry share price --force")
    rows = sheet()
    assert {name: row["cost"].value for name, row in rows.items()} == alone
    assert [rows["B"][name].value for name in ("share", "price")] == ["95%", "¥2,400"]


def test_carried_cells_stay_as_written_and_the_work_list_cannot_replace_itself(run):
    Path("t.csv").write_text(
        "id,built,north,health,size\nA,1985,35.68123,95%,100%\nB,N/A,35.7,60.0%,50%\n"
    )
    also_used = "--condition health --bands 85%,70% --cost-scale size"
    run(f"t.csv --carry built north Health size {also_used}")
    rows = sheet()
    cells = [rows["A"][name] for name in ("built", "north", "health")]
    assert [cell.value for cell in cells] == [1985, 35.68123, "95%"]
    assert {cell.number_format for cell in cells} == {"General"}
    assert "<td>60.0%</td><td>50%</td>" in Path("out/plan.html").read_text("utf-8")
    assert rows["B"]["cost"].value == 900 / 2

    before = Path("out/work_list.xlsx").read_bytes()
    for force in ("", "--force"):
        said = run(f"out/../out/work_list.xlsx --sheet 1 {force}", 1)
        assert "this command reads" in said and "--force" not in said
    assert Path("out/work_list.xlsx").read_bytes() == before
