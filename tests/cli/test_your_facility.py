"""docs/your-facility.md, followed as it is written, on simulated records."""

import re
import shlex
from pathlib import Path

import numpy as np
import openpyxl
import pandas as pd
from report_pages import Page

import amlib
from amlib.cli import main
from amlib_course.records import simulated_inspections, simulated_throughput

ROOT = Path(__file__).parents[2]
GUIDE = (ROOT / "docs" / "your-facility.md").read_text(encoding="utf-8")
RATES = [0.12, 0.15, 0.2]


def table(corner):
    """The guide's table whose first heading is `corner`, as rows of cells."""
    lines = re.search(rf"^\| {corner} \|.*(\n\|.*)+", GUIDE, re.MULTILINE)[0].split("\n")
    rows = [[cell.strip() for cell in line.split("|")[1:-1]] for line in lines[:1] + lines[2:]]
    return [[float(c) if re.fullmatch(r"[\d.]+", c) else c for c in row] for row in rows]


def save_simulated_records():
    seen = simulated_inspections(RATES, facilities=150)
    days = pd.to_timedelta(((seen["year"] - 2000) * 365.25).round(), "D")
    columns = [
        seen["facility"].map("Q{:03}".format),
        pd.Timestamp("2000-01-01") + days,
        seen["rating"].map(dict(enumerate("ABCD", 1))),
    ]
    pd.DataFrame(dict(zip(table("section")[0], columns))).to_excel("inspections.xlsx", index=False)
    simulated_throughput().set_axis(table("year")[0], axis=1).to_csv("cargo.csv", index=False)


def type_in_costs():
    book = openpyxl.load_workbook("costs.xlsx")
    settings = {row[0]: row[1] for row in table("setting")[1:]}
    for name, value, *_ in book["settings"].iter_rows():
        value.value = settings.pop(name.value, value.value)
    assert not settings
    costs = table("found")
    for row in book["cost"].iter_rows(min_row=5):
        for cell in row:
            if cell.value == "?":
                cell.value = costs[cell.row - 4][cell.column - 1]
    book.save("costs.xlsx")


def test_the_guide_leads_from_records_to_a_report(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    for block in re.findall(r"```sh\n(.*?)```", GUIDE, re.DOTALL):
        for program, *arguments in map(shlex.split, block.splitlines()):
            if program == "cd":
                monkeypatch.chdir(*arguments)
                save_simulated_records()
                type_in_costs()
            else:
                assert (program, main(arguments)) == ("amlib", 0), capsys.readouterr().err
    printed = capsys.readouterr()
    assert not printed.err
    assert "demand was in state" in printed.out

    model = amlib.load_model("quay.xlsx")
    assert (model.name, model.theta, model.cost[3, 0]) == ("North Quay", 580, 620)
    assert np.allclose(-np.log(model.deterioration.diagonal()[:3]), RATES, rtol=0.25)
    page, other = Page("quay.html"), Page("theta900.html")
    assert "Your state: economic state 3, condition “C”" in page.text("action")
    assert "chances of wear and demand were estimated" in page.text("error")
    assert "95% interval of the critical Θ (million yen)" in page.tables
    assert "The site value Θ is 900" in other.text("inputs")
    parts = [row[0] for row in table("part")[1:] if "forecast" not in row[1]]
    assert re.findall("<h2>(.*)</h2>", page.source) == parts
