"""Sweeps, plain papermill and `amlib reproduce`, with real kernels."""

import json
import os
import shutil
import sys
from pathlib import Path

import nbformat
import numpy as np
import pandas as pd
import papermill
import pytest
from oracles import PORT
from sweep_tools import finished, write_notebook

import amlib
from amlib.cli import main
from amlib.running import reproduce
from amlib.running.library import notebook_folder

pytestmark = pytest.mark.slow

CASE = notebook_folder() / "20_case.ipynb"


def outputs(path, kind="text/plain"):
    cells = nbformat.read(path, 4).cells
    shown = [output for cell in cells for output in cell.get("outputs", [])]
    return "\n".join(each.get("text") or each.get("data", {}).get(kind, "") for each in shown)


@pytest.fixture
def activated(monkeypatch, tmp_path):
    """Plain papermill starts the kernel named python3, which must be this environment's."""
    monkeypatch.setenv("PATH", f"{Path(sys.executable).parent}{os.pathsep}{os.environ['PATH']}")
    monkeypatch.setenv("JUPYTER_DATA_DIR", str(tmp_path / "jupyter"))
    monkeypatch.chdir(tmp_path)


def test_a_notebook_a_case_and_the_same_table_without(tmp_path, capfd):
    model = amlib.port_case().replace(name="<b>x</b>", condition_names=["<i>$^$", *"abc", "=d"])
    amlib.save_model(model, file := tmp_path / "港 {1}.xlsx")
    out, bare = tmp_path / "結果 {a}", tmp_path / "bare"
    command = ["sweep", "--theta", "-5", "--set", "discount=1.5,0.9", "--set", "lang=ja", "--quiet"]
    command += ["--set", "repair_cost_scale=1.5", "--model", str(file), "--out"]
    assert main([*command, str(out)]) == 1
    bad, good = (f"theta=-5_discount={d}_repair_cost_scale=1.5_lang=ja" for d in (1.5, 0.9))
    heading, listed, _ = capfd.readouterr().err.splitlines()
    assert heading == "amlib: 1 of 2 cases failed:"
    assert listed.startswith(f"  {bad}: discount is 1.5")
    assert sorted(each.stem for each in out.rglob("*.ipynb")) == [good, bad]
    assert '"ename": "ModelError"' in (out / "cases" / f"{bad}.ipynb").read_text("utf-8")
    html = outputs(out / "cases" / f"{good}.ipynb", "text/html")
    assert "Θ = -5" in html
    assert "&lt;i&gt;$^$" in html
    assert "<b>x" not in html
    assert "Warning" not in html
    assert (out / "cases" / file.name).read_bytes() == file.read_bytes()

    assert main([*command, str(bare), "--no-notebooks"]) == 1
    assert (out / "results.csv").read_bytes() == (bare / "results.csv").read_bytes()
    assert amlib.load_sweep(out).failures == amlib.load_sweep(bare).failures


@pytest.mark.usefixtures("activated")
def test_plain_papermill_command_with_a_number_as_text():
    parameters = ["-r", "theta", "1.2e2", "-y", "discount: 96e-2", "-p", "results_file", "r.csv"]
    ended = finished([sys.executable, "-m", "papermill", CASE, "out.ipynb", *parameters])
    assert ended.returncode == 0, ended.stderr
    expected = PORT["theta"]["120"]["integrated"]["value"]
    assert np.allclose(pd.read_csv("r.csv").value, np.ravel(expected))


@pytest.mark.usefixtures("activated")
def test_papermill_calls_on_a_model_with_no_independent_one():
    port = amlib.port_case()
    amlib.save_model(port.replace(deterioration=[port.deterioration] * 5), "worn.toml")
    papermill.execute_notebook(CASE, "case.ipynb", {"theta": 90, "model_file": "worn.toml"})
    assert "theta=90" in outputs("case.ipynb")
    assert "wear depends on demand" in outputs("case.ipynb")

    with pytest.warns(amlib.ModelWarning):
        amlib.sweep("runs", model="worn.toml", theta=[60, 300], discount=[0.96, 2], notebooks=False)
    summary = notebook_folder() / "21_sweep_summary.ipynb"
    papermill.execute_notebook(summary, "summary.ipynb", {"folder": "runs", "m": 3, "j": "5"})
    for text in ("2 cases solved and 2 failed", "wear depends", "0.96 | 60 | 60 | repair to 1"):
        assert text in outputs("summary.ipynb")


@pytest.mark.usefixtures("activated")
def test_model_for_model_file_stops_the_case():
    with pytest.raises(papermill.PapermillExecutionError, match="-p model_file"):
        papermill.execute_notebook(CASE, "case.ipynb", {"model": "x.xlsx"})


def test_dying_kernels_and_workers_cost_one_case_each(tmp_path):
    body = """
import os, psutil
if fate == "worker":
    next(each for each in psutil.Process().parents() if "_serve()" in each.cmdline()[-1]).kill()
if fate == "parent":
    os.kill(os.getppid(), 9)
if fate in ("worker", "parent", "kernel"):
    os._exit(1)
if fate == "fine":
    with open(results_file, "w") as file:
        file.write("theta,m,j,value,policy,extra\\n1,1,1,2,0,3\\n")
"""
    notebook = write_notebook(tmp_path / "mine.ipynb", "fate = ''\nresults_file = None", body)
    options = {"fate": "worker,parent,kernel,silent,fine", "notebook": notebook, "jobs": 1}
    with pytest.warns(amlib.ModelWarning, match="4 of 5"):
        done = amlib.sweep(tmp_path / "runs", **options)
    assert done.results[["fate", "extra"]].values.tolist() == [["fine", 3]]
    assert "worker ended" in done.failures["fate=worker"]
    assert "kernel died" in done.failures["fate=kernel"]
    assert "wrote no results file" in done.failures["fate=silent"]
    assert (tmp_path / "runs/cases/fate=kernel.ipynb").exists()

    notebook.write_text(notebook.read_text().replace("1,1,1,2", "1,1,1,5"))
    with pytest.raises(amlib.ModelError, match="notebook has changed"):
        amlib.sweep(tmp_path / "runs", **options)


def test_reproduce_ignores_the_users_kernels_and_makes_no_noise(tmp_path, monkeypatch, capfd):
    kernel = tmp_path / "jupyter/kernels/python3/kernel.json"
    startup = tmp_path / "ipython/profile_default/startup/00.py"
    elsewhere = {"argv": [str(tmp_path / "gone")], "display_name": "Other", "language": "python"}
    for file, text in {kernel: json.dumps(elsewhere), startup: "meddled = True"}.items():
        file.parent.mkdir(parents=True)
        file.write_text(text)
    monkeypatch.setenv("JUPYTER_PATH", str(tmp_path / "jupyter"))
    monkeypatch.setenv("IPYTHONDIR", str(tmp_path / "ipython"))
    monkeypatch.setenv("PATH", str(tmp_path))
    monkeypatch.delenv("VIRTUAL_ENV", raising=False)
    assert shutil.which("python") is None

    parameters = "lang = 'en'\nfigures_dir = None"
    report = "import os, sys; os.write(2, b'noise'); print(sys.prefix, lang, 'meddled' in dir())"
    write_notebook(tmp_path / "01_bad.ipynb", parameters, "1 / 0")
    write_notebook(tmp_path / "02_good.ipynb", parameters, report)
    monkeypatch.setattr(reproduce, "notebook_folder", lambda: tmp_path)
    assert main(["reproduce", "--lang", "ja", "--out", str(tmp_path / "out")]) == 1
    assert f"{sys.prefix} ja False" in outputs(tmp_path / "out/executed/02_good.ipynb")
    out, err = capfd.readouterr()
    assert [line[:5] for line in out.splitlines()[1:]] == ["[1/2]", "[2/2]"]
    assert err.splitlines() == [
        "amlib: 01_bad.ipynb failed: ZeroDivisionError: division by zero",
        f"See {tmp_path / 'out/executed'}.",
    ]


def test_a_sweep_begun_by_release_1_0_0_carries_on(tmp_path):
    out = shutil.copytree(Path(__file__).with_name("sweep_begun_by_1_0_0"), tmp_path / "runs")
    (out / "parts").rename(out / ".parts")
    (out / "cases").mkdir()
    (out / "cases/theta=60.ipynb").write_text("the record of 1.0.0")
    mine = write_notebook(tmp_path / "mine.ipynb", "theta = 0\nresults_file = None")
    with pytest.raises(amlib.ModelError, match="another notebook"):
        amlib.sweep(out, theta=[60, 120], notebook=mine)

    results = amlib.sweep(out, theta=[60, 120], progress=False).results
    expected = [PORT["theta"][theta]["integrated"]["value"] for theta in ("60", "120")]
    assert np.allclose(results.value, np.ravel(expected))
    assert results.notna().all(axis=None)
    assert (out / "cases/theta=60.ipynb").read_text() == "the record of 1.0.0"
    assert "do nothing" in outputs(out / "cases/theta=120.ipynb")
