"""What a sweep says when it cannot go on, and what it says it has run."""

import shutil

import pytest
from sweep_tools import write_notebook

import amlib
from amlib.cli import main
from amlib.running.library import notebook_folder
from amlib.running.sweep.folder import claimed
from amlib.running.sweep.job import Outcome
from amlib.running.sweep.plan import make_plan

QUICK = {"notebooks": False, "progress": False}


@pytest.mark.slow
def test_a_lesson_is_swept_and_its_notebooks_are_the_result(tmp_path, capsys):
    lesson = shutil.copy(notebook_folder() / "04_independent_model.ipynb", tmp_path / "my $1.ipynb")
    out = tmp_path / "runs"
    command = ["sweep", "--notebook", str(lesson), "--theta", "7,90", "--out", str(out)]
    assert main(command) == 0
    assert f"2 of 2 cases of my $1.ipynb are in {out / 'cases'}." in capsys.readouterr().out
    results = amlib.load_sweep(out).results
    assert results.to_dict("list") == {"case": ["theta=7", "theta=90"], "theta": [7, 90]}
    record = out / "cases/theta=90.ipynb"
    assert "theta = 90" in record.read_text("utf-8")
    assert "results_file" not in record.read_text("utf-8")

    record.write_text("not run again")
    assert main(command) == 0
    assert record.read_text() == "not run again"


def test_a_notebook_with_no_parameters_is_refused(tmp_path):
    glossary = notebook_folder() / "glossary.ipynb"
    with pytest.raises(amlib.ModelError, match='needs a cell tagged "parameters"'):
        amlib.sweep(tmp_path, theta=[0, 60], notebook=glossary)


def test_an_unfinished_sweep_is_refused_unless_part_of_it_is_asked_for(tmp_path):
    plan = make_plan([("theta", [0, 1, 2]), ("discount", [0.9, 0.96])], None, False)
    with claimed(tmp_path, plan) as folder:
        with pytest.warns(amlib.ModelWarning, match="6 are missing"):
            assert amlib.load_sweep(tmp_path, partial=True).results.empty
        folder.keep(Outcome(tables={"theta=2_discount=0.9": "loss\n20\n"}))
        folder.keep(Outcome(tables={"theta=0_discount=0.96": "loss\n5\n"}))
        (tmp_path / ".parts/damaged.json").write_text("{")

        with pytest.raises(amlib.ModelError, match="2 of 6 cases are done"):
            amlib.load_sweep(tmp_path)
        with pytest.warns(amlib.ModelWarning, match="4 are missing"):
            so_far = amlib.load_sweep(tmp_path, partial=True)
    assert so_far.results[["theta", "discount", "loss"]].to_numpy().tolist() == [
        [0, 0.96, 5],
        [2, 0.9, 20],
    ]
    assert so_far.missing == 4
    assert "4 missing" in repr(so_far)


def test_partial_changes_nothing_for_a_finished_sweep(tmp_path):
    whole = amlib.sweep(tmp_path, theta=[0, 20], **QUICK)
    again = amlib.load_sweep(tmp_path, partial=True)
    assert again.results.equals(whole.results)
    assert again.missing == 0


def test_a_parameter_that_is_added_or_dropped_is_named(tmp_path):
    amlib.sweep(tmp_path, theta=[0, 20], repair_cost_scale=[1, 2], **QUICK)
    with pytest.raises(amlib.ModelError, match="did not vary discount"):
        amlib.sweep(tmp_path, theta=[0, 20], repair_cost_scale=[1, 2], discount=0.94, **QUICK)
    with pytest.raises(amlib.ModelError, match="also set repair_cost_scale"):
        amlib.sweep(tmp_path, theta=[0, 20], **QUICK)


def test_the_help_says_that_a_notebooks_own_names_can_be_set(capsys):
    with pytest.raises(SystemExit):
        main(["sweep", "--help"])
    assert "any name in its parameters cell" in " ".join(capsys.readouterr().out.split())


@pytest.mark.slow
def test_a_notebook_is_named_and_relative_paths_are_explained(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "data.txt").write_text("theta,m,j,value,policy\n1,1,1,2,0\n")
    amlib.save_model(amlib.port_case(), "port.toml")
    body = """
import amlib, shutil
amlib.load_model(path) if path.endswith("toml") else shutil.copy(path, results_file)
"""
    write_notebook(tmp_path / "mine.ipynb", "path = ''\nresults_file = None", body)
    paths = f"path=data.txt,port.toml,{tmp_path / 'data.txt'}"
    assert main(["sweep", "--notebook", "mine.ipynb", "--set", paths, "--out", "o", "--jobs", "1"])
    said = capsys.readouterr()
    assert "1 of 3 cases of mine.ipynb are in" in said.out
    assert said.err.count("scratch folder, so give each file's absolute path") == 2
