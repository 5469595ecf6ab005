"""The values of a notebook's own parameters, and commas that may be thousands commas."""

from pathlib import Path

import numpy as np
import pytest
from sweep_tools import write_notebook

import amlib
from amlib.running.sweep.grid import read_grid
from amlib.running.sweep.plan import make_plan
from amlib.running.sweep.values import Typed

BIG = 2**63 - 1


@pytest.fixture
def plan(tmp_path):
    cell = "free = None\nseed = 0\nlabel = 'a'\nresults_file = None"
    notebook = write_notebook(tmp_path / "mine.ipynb", cell)
    return lambda given: make_plan(given, notebook, True)


@pytest.mark.parametrize("name", ["free", "seed", "label"])
def test_a_list_from_python_arrives_as_given(plan, name):
    values = [BIG, BIG - 1, 2**80, 1, 1.0, True, "1", "007", " a ", "", None, "none", "None"]
    values += [0.3, 0.1 + 0.2, "true", r"C:\data\a.csv", "a,b", "12:30", [1, 2], "[1, 2]", {"a": 1}]
    cases = plan([(name, values)]).cases
    assert repr([case[name] for case in cases.values()]) == repr(values)
    assert len({case.casefold() for case in cases}) == len(values)
    assert not set("".join(cases)) & set('\\/:*?"<>|')


@pytest.mark.parametrize(
    ("name", "given", "values"),
    [
        ("free", "007", ["007"]),
        ("free", "7", ["7"]),
        ("free", r"C:\data\a.csv", [r"C:\data\a.csv"]),
        ("free", Path("a.csv"), ["a.csv"]),
        ("free", np.array([BIG, BIG - 1]), [BIG, BIG - 1]),
        ("free", np.float32(0.1), [0.1]),
        ("free", "1:3:1", [1, 2, 3]),
        ("free", "1,b", [1, "b"]),
        ("seed", "7", [7]),
        ("seed", ["1:2:1", 9], [1, 2, 9]),
        ("free", Typed("007,001,7,2.0,none,true"), ["007", "001", 7, 2, None, True]),
        ("free", Typed(r"C:\a.csv,http://a:80,12:30:00"), [r"C:\a.csv", "http://a:80", "12:30:00"]),
        ("free", Typed(f"{BIG},0.30000000000000004"), [BIG, 0.1 + 0.2]),
        ("seed", Typed(f"{BIG - 2}:{BIG}:2"), [BIG - 2, BIG]),
        ("label", Typed("1,200,1:2:1"), ["1", "200", "1:2:1"]),
    ],
)
def test_single_and_typed_values(plan, name, given, values):
    assert repr(plan([(name, given)]).axes[name]) == repr(values)


def test_a_grid_file_is_typed_text(plan, tmp_path):
    (grid := tmp_path / "grid.yaml").write_text(f"free: [007, C:\\a.csv, 5]\nseed: {BIG}")
    assert plan(read_grid(grid)).axes == {"free": ["007", r"C:\a.csv", 5], "seed": [BIG]}


def test_cases_keep_their_short_names(plan):
    assert list(plan([("free", [2.0, 0.1 + 0.2])]).cases) == ["free=2", "free=0.3"]


@pytest.mark.parametrize("value", [(1, 2), {1: 2}, np.nan, 1j, object()])
def test_what_cannot_arrive_unchanged_is_refused(plan, value):
    with pytest.raises(amlib.ModelError, match=r"free has the value .* cannot be passed"):
        plan([("free", [value])])


def thetas(text):
    return make_plan([("theta", Typed(text))], None, False).axes["theta"]


@pytest.mark.parametrize(
    "text", ["1,000", "-1,050", "1,000.5", "500,1,000", "12,000", "１，０００"]
)
def test_a_thousands_comma_is_refused(text, tmp_path):
    with pytest.raises(amlib.ModelError, match="thousands comma"):
        thetas(text)
    (grid := tmp_path / "grid.yaml").write_text(f"theta: [{text.replace('，', ',')}]", "utf-8")
    with pytest.raises(amlib.ModelError, match="thousands comma"):
        read_grid(grid)


@pytest.mark.parametrize(
    "text", ["60,120", "0,100,200", "1,10,100", "1.0,200", "1, 200", "300,200"]
)
def test_a_plain_list_raises_no_doubt(text):
    assert thetas(text) == [float(each) for each in text.split(",")]


@pytest.mark.parametrize("text", ["12,500", "0,1,200", "5,100", "-1,200"])
def test_a_list_that_may_be_one_number_is_doubted(text):
    with pytest.warns(amlib.ModelWarning, match="taken as two values"):
        assert thetas(text) == [int(each) for each in text.split(",")]
