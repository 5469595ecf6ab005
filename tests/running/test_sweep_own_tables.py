"""Whatever table a user's notebook writes, the sweep reads it back or says why not."""

from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pandas as pd
import pytest
from notebook_runner import run_notebook
from sweep_tools import write_notebook

import amlib
from amlib.running import kernel
from amlib.running.sweep import run

HEADER = "theta,m,j,value,policy"


@pytest.fixture
def swept(tmp_path, monkeypatch):
    """Sweep a notebook that writes this table, with a stand-in for the kernel."""

    def sweep(table, encoding="utf-8", **grid):
        def write(source, parameters, folder, target, **_):
            if table is not None:
                (folder / parameters["results_file"]).write_bytes(table.encode(encoding))
            target.write_bytes(source.read_bytes())
            return ""

        monkeypatch.setattr(kernel, "failure_of", write)
        monkeypatch.setattr(run, "Workers", ThreadPoolExecutor)
        cell = "x = None\ncost = 1\ncase = 1\ntimeout = 1\nresults_file = None"
        notebook = write_notebook(tmp_path / "mine.ipynb", cell)
        return amlib.sweep(tmp_path / "runs", notebook=notebook, progress=False, **grid or {"x": 1})

    return sweep


@pytest.mark.parametrize("encoding", ["cp932", "utf-8", "utf-8-sig", "utf-16"])
def test_encodings(swept, encoding):
    done = swept(f"{HEADER},判定\r\n1,1,1,2,0,良好Ⅰ\r\n", encoding)
    assert done.results["判定"].tolist() == ["良好Ⅰ"]


def test_the_machines_own_encoding_beats_a_guess(swept, monkeypatch):
    monkeypatch.setattr("locale.getencoding", lambda: "cp1251")
    assert swept(f"{HEADER},name\n1,1,1,2,0,Порт\n", "cp1251").results.name[0] == "Порт"


@pytest.mark.parametrize(
    ("cells", "values"),
    [
        ("nan 2", [np.nan, 2]),
        ("None <NA>", [np.nan, np.nan]),
        ("inf 1", [np.inf, 1]),
        ("1.5 1", [1.5, 1]),
        ("1e30 1", [1e30, 1]),
        ("2.0 1", [2, 1]),
        ("high 3", ["high", "3"]),
    ],
)
def test_anything_in_a_standard_column(swept, cells, values):
    rows = "".join(f"1,1,1,{cell},{cell},{cell}\n" for cell in cells.split())
    results = swept(f"{HEADER},cost\n{rows}").results
    for name in ("value", "policy", "cost"):
        np.testing.assert_array_equal(results[name].tolist(), values)


def test_words_in_cost_survive_a_spreadsheet(swept):
    done = swept(f"{HEADER},cost\n1,1,1,2,0,high\n")
    pd.read_csv(file := done.folder / "results.csv").to_csv(file, sep=";", index=False)
    with pytest.warns(amlib.ModelWarning, match="saved again"):
        assert amlib.load_sweep(done.folder).results.cost.tolist() == ["high"]


def test_repeated_headings_lose_nothing(swept):
    results = swept(f"{HEADER},case,a,a\n1,1,1,2,0,mine,3,4\n").results
    assert results.loc[0, ["case", "case.1", "a", "a.1"]].tolist() == ["x=1", "mine", 3, 4]


@pytest.mark.parametrize(
    ("name", "values"),
    [
        ("x", [2**63 - 1, 2**63 - 2, None]),
        ("x", [2**80, 1]),
        ("x", [0.3, 0.1 + 0.2]),
        ("x", ["007", "=1", "NA"]),
        ("x", [True, False]),
        ("cost", ["low", "high"]),
    ],
)
def test_parameters_come_back_as_given(swept, name, values):
    assert swept(f"{HEADER}\n1,1,1,2,0\n", **{name: values}).results[name].tolist() == values


def test_a_parameter_called_case(swept):
    results = swept(f"{HEADER}\n1,1,1,2,0\n", case=[5, 6]).results
    assert results[["case", "case.1"]].to_numpy().tolist() == [["case=5", 5], ["case=6", 6]]


def test_a_notebooks_own_timeout_can_still_be_swept(swept):
    with pytest.warns(amlib.ModelWarning, match="passed to your notebook"):
        assert swept(f"{HEADER}\n1,1,1,2,0\n", timeout=[5, 6]).parameters == {"timeout": [5, 6]}


@pytest.mark.parametrize(
    ("row", "reason"),
    [
        ("1,1,1,2,0,extra", "row 2: 6 cells stand under 5 headings"),
        ("1,1,1,2," + "0" * 200_000, "cannot be read as CSV"),
        ("1,1,1,2,\x81", 'encoding="utf-8"'),
        ("1,1,1,\0,0", "NUL"),
    ],
    ids=["long row", "long cell", "encoding", "binary"],
)
def test_an_unreadable_table_fails_its_case_and_keeps_the_notebook(swept, row, reason):
    with pytest.warns(amlib.ModelWarning, match="1 of 1 cases failed"):
        done = swept(f"{HEADER}\n{row}\n", "latin-1")
    assert reason in done.failures["x=1"]
    assert (done.folder / "cases/x=1.ipynb").exists()


def test_an_empty_file_fails_its_case(swept):
    with pytest.warns(amlib.ModelWarning, match="1 of 1 cases failed"):
        assert "is empty." in swept("").failures["x=1"]


def test_a_results_file_that_no_case_writes_is_doubted(swept):
    with pytest.warns(amlib.ModelWarning, match="no case wrote a table"):
        done = swept(None, x=[1, 2])
    assert not done.failures
    assert done.results.x.tolist() == [1, 2]


def test_any_columns_are_gathered_and_keep_their_own_meaning(swept):
    done = swept("m,condition,policy\n2.5,7,1.0\n0.5,8,2.0\n", x=["a", "b"])
    expected = pd.DataFrame(
        {
            "case": ["x=a", "x=a", "x=b", "x=b"],
            "x": ["a", "a", "b", "b"],
            "m": [2.5, 0.5, 2.5, 0.5],
            "condition": [7, 8, 7, 8],
            "policy": [1.0, 2.0, 1.0, 2.0],
        }
    )
    pd.testing.assert_frame_equal(done.results, expected)

    sorted_in_a_spreadsheet = expected.sort_values("x", ascending=False, kind="stable")
    sorted_in_a_spreadsheet.to_csv(done.folder / "results.csv", sep=";", index=False)
    with pytest.warns(amlib.ModelWarning, match="saved again"):
        again = amlib.load_sweep(done.folder).results
    pd.testing.assert_frame_equal(again, expected, check_dtype=False)


@pytest.mark.parametrize(
    ("policy", "action"),
    [(0, "convert"), (3, "do nothing"), (1, "repair to 1"), ("sell", "sell"), ("nan", "–")],
)
def test_the_summary_needs_only_the_required_columns(swept, policy, action):
    done = swept(f"{HEADER}\n60,4,3,2,{policy}\n", x=[1, 2])
    assert f"1 | 2 | {action}" in run_notebook("21_sweep_summary", folder=done.folder).stdout


def test_the_summary_needs_no_theta(swept):
    done = swept("m,j,value,policy\n4,3,2,0\n", x=[1, 2])
    assert "1 | 2 | convert" in run_notebook("21_sweep_summary", folder=done.folder).stdout


def test_the_summary_names_the_columns_that_it_lacks(swept):
    done = swept("m,j,loss\n4,3,2\n")
    with pytest.raises(amlib.ModelError, match="lacks policy, value"):
        run_notebook("21_sweep_summary", folder=done.folder)
