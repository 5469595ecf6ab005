"""README.ja.md, followed as it is written, on simulated records."""

import re
import shlex

import openpyxl
import pandas as pd
from notebook_runner import ROOT
from report_pages import Page

import amlib
from amlib.cli import main
from amlib_course.ledger import VERDICTS, audit
from amlib_course.records import simulated_inspections, simulated_throughput

GUIDE = (ROOT / "README.ja.md").read_text("utf-8")


def prepare_quay():
    seen = simulated_inspections([0.12, 0.15, 0.2], facilities=150)
    days = pd.to_timedelta(((seen["year"] - 2000) * 365.25).round(), "D")
    columns = {
        "施設番号": seen["facility"],
        "点検日": pd.Timestamp("2000-01-01") + days,
        "判定": seen["rating"].map(dict(enumerate("ABCD", 1))),
    }
    pd.DataFrame(columns).to_excel("点検.xlsx", index=False)
    cargo = simulated_throughput().set_axis(["年", "月", "貨物量"], axis=1)
    cargo.to_csv("貨物.csv", index=False, encoding="cp932")
    book = openpyxl.load_workbook("costs.xlsx")
    for cell in (cell for sheet in book for row in sheet for cell in row if cell.value == "?"):
        cell.value = 20 + 100 * (cell.row - cell.column - 3)
    book.save("costs.xlsx")


def prepare_bridges():
    seen = simulated_inspections([0.12, 0.15, 0.2], facilities=150)
    columns = {
        "橋梁番号": seen["facility"],
        "点検日": seen["year"],
        "判定区分": seen["rating"].map(dict(enumerate("ⅠⅡⅢⅣ", 1))),
        "補修": ["○" * (row % 50 == 1) for row in range(len(seen))],
    }
    pd.DataFrame(columns).to_excel("点検.xlsx", index=False)
    table = re.search(r"^\| 橋梁番号.*?\n\n", GUIDE, re.S | re.M)[0].strip().splitlines()
    headings, _, *rows = ([cell.strip() for cell in line.split("|")[1:-1]] for line in table)
    pd.DataFrame(rows, columns=headings).to_excel("台帳.xlsx", index=False)
    book = openpyxl.load_workbook("costs.xlsx")
    for cell in (cell for row in book["cost"] for cell in row if cell.value == "?"):
        cell.value = 0.5 + 4 * (cell.row - cell.column - 3)
    for cell in book["benefit"]["B"][4:]:
        cell.value = 1.5
    book["settings"]["B8"] = None
    book.save("costs.xlsx")


def test_the_guide_leads_to_a_japanese_report(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    for block in re.findall(r"```sh\n(.*?)```", GUIDE, re.S):
        for program, *arguments in map(shlex.split, block.strip().splitlines()):
            if program == "cd":
                monkeypatch.chdir(*arguments)
                {"岸壁": prepare_quay, "../橋": prepare_bridges}[arguments[0]]()
            else:
                assert (program, main(arguments)) == ("amlib", 0), capsys.readouterr().err
    for folder, has_solutions in (("教材", True), ("配布用", False)):
        edition = tmp_path / folder / "notebooks" / "ja"
        assert (edition / "00_start_here.ipynb").exists()
        assert (edition / "solutions").exists() == has_solutions
    page = Page(tmp_path / "岸壁" / "岸壁.html")
    assert "現在の状態：経済状態 3、劣化状態「C」" in page.text("action")
    assert "価値の 95% 区間" in page.tables
    _, little_used, kept = openpyxl.load_workbook("計画/work_list.xlsx").worksheets[0].values
    assert (little_used[2], little_used[4]) == ("廃止", 370)
    assert (kept[2], kept[4]) == ("修繕しない", 120 * 0.5)


def test_the_guide_counts_the_ledgers_verdicts():
    counts = audit(amlib.port_case())["verdict"].value_counts()
    held, corrected, failed = (counts[verdict] for verdict in VERDICTS)
    assert (
        f"{held + corrected + failed} 件を調べたところ、{held} 件はそのまま成り立ち、"
        f"{corrected} 件は修正すれば成り立ち、{failed} 件は成り立ちませんでした。"
    ) in GUIDE
