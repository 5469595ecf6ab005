"""What a sweep accepts as a grid, and what it refuses before anything runs."""

import shlex

import numpy as np
import pytest
from sweep_tools import write_notebook

import amlib
from amlib.cli import main
from amlib.running.sweep.grid import read_grid
from amlib.running.sweep.plan import make_plan


def plan(**parameters):
    return make_plan(parameters.items(), None, notebooks=False)


@pytest.mark.parametrize(
    ("given", "names"),
    [
        ("0:1:0.1", "0 0.1 0.2 0.3 0.4 0.5 0.6 0.7 0.8 0.9 1"),
        ("-0.3:0.1:0.1", "-0.3 -0.2 -0.1 0 0.1"),
        ("60:0:-30", "60 30 0"),
        ("0:50:20", "0 20 40"),
        ("5:5:1", "5"),
        ("1e2, 100.0,-0,0:2:1,none", "100 0 1 2 None"),
        ("６０，１２０", "60 120"),
        (np.linspace(0, 0.4, 5), "0 0.1 0.2 0.3 0.4"),
        (np.array([0.1, 60], dtype=np.float32), "0.1 60"),
        (np.int64(7), "7"),
        (np.array(7.5), "7.5"),
        (range(3), "0 1 2"),
        (1_234_567_890_123, "1234567890123"),
    ],
)
def test_values_give_clean_names(given, names):
    assert list(plan(theta=given).cases) == [f"theta={name}" for name in names.split()]


def test_names_do_not_depend_on_the_order_typed():
    assert list(plan(discount="0.94,0.96", theta=5).cases) == [
        "theta=5_discount=0.94",
        "theta=5_discount=0.96",
    ]


@pytest.mark.parametrize(
    ("arguments", "thetas"),
    [("--theta -60:60:20", [-60, -40, -20, 0, 20, 40, 60]), ("--theta -5,0", [-5, 0])],
)
def test_negative_theta_after_a_space(tmp_path, capsys, arguments, thetas):
    assert main(["sweep", *arguments.split(), "--no-notebooks", "--out", str(tmp_path)]) == 0
    assert amlib.load_sweep(tmp_path).results.theta.unique().tolist() == thetas
    assert f"{len(thetas)}/{len(thetas)}" in capsys.readouterr().err


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ("--theta 60 --set discont=0.9", "Did you mean 'discount'?"),
        ("--set results_file=x.csv", "no parameter 'results_file'"),
        ("--theta 0:300:0", "step is zero"),
        ("--theta 300:0:20", "empty range"),
        ("--theta 0:300", "START:END:STEP"),
        ("--theta 0:1e300:1e-300", "limit of 50,000 cases"),
        ("--theta 0:999:1 --set discount=0:0.99:0.01", "limit of 50,000 cases"),
        ("--theta 0:5000:1", "limit of 5,000 notebooks"),
        ("--theta 60,abc", "'abc'"),
        ("--theta nan", "'nan'"),
        ("--theta ''", "plain number"),
        ("--theta '60 120'", "plain number"),
        ("--theta 1,000,2,000", "thousands comma"),
        ("--theta 1,050", "Write 1050"),
        ("--theta 1 --timeout 0", "timeout is 0"),
        ("--theta 1 --timeout soon", "timeout is 'soon'"),
        ("--theta 1 --set theta=2", "twice"),
        ("--set discount", "has no values"),
        ("--set lang=fr", "'en' or 'ja'"),
        ("--theta 1 --model missing.toml", "no file missing.toml"),
        ("--theta 1 --jobs 0", "whole number"),
        ("--theta 1 --jobs 2 --scheduler 127.0.0.1:1", "leave it out"),
        ("--theta 1 --notebook x.ipynb --no-notebooks", "one of the two"),
        ("", "nothing to sweep"),
    ],
)
def test_refused_before_anything_is_written(tmp_path, capsys, arguments, message):
    assert main(["sweep", *shlex.split(arguments), "--out", str(tmp_path / "runs")]) == 1
    assert message in capsys.readouterr().err
    assert not (tmp_path / "runs").exists()


@pytest.mark.parametrize("theta", [[], [True], [np.inf], {"start": 0}, np.eye(2)])
def test_python_values_that_are_no_numbers(theta):
    with pytest.raises(amlib.ModelError, match="theta"):
        plan(theta=theta)


def test_too_many_rows():
    wide = amlib.port_case().replace(benefit=np.ones(20), economy=np.eye(20))
    with pytest.raises(amlib.ModelError, match="limit of 2,000,000 rows"):
        plan(theta="0:20000:1", model_file=wide)


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "cp932"])
def test_yaml_grid_is_read_as_typed(tmp_path, encoding):
    amlib.save_model(amlib.port_case(), tmp_path / "港湾.toml")
    text = (
        "# 転用便益の範囲\r\ntheta: [10:30:10, 1e2, 010, ~]\r\n"
        "repair-cost-scale:\t1:2:1\r\ndiscount：９４％\r\nmodel_file: 港湾.toml\r\n"
    )
    (tmp_path / "grid.yaml").write_bytes(text.encode(encoding))
    assert make_plan(read_grid(tmp_path / "grid.yaml"), None, False).axes == {
        "theta": [10, 20, 30, 100, None],
        "discount": [0.94],
        "repair_cost_scale": [1, 2],
        "model_file": ["港湾.toml"],
    }


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("theta: 1\ntheta: 2", "twice"),
        ("theta: 60,120", "plain number"),
        ("discount: 0,94", "plain number"),
        ("theta: 1\ndiscount:", "line 2"),
        ("theta: {start: 0}", "line 1"),
        ("theta: [1, 2", "not YAML"),
        ("- 1", "names no parameters"),
        ("theta: []", "no values"),
        ("thetas: 1", "Did you mean 'theta'"),
    ],
)
def test_bad_yaml_grid(tmp_path, text, message):
    (tmp_path / "grid.yaml").write_text(text)
    with pytest.raises(amlib.ModelError, match=message):
        amlib.sweep(tmp_path / "runs", tmp_path / "grid.yaml")


def test_own_notebook_has_its_own_parameters_and_model(tmp_path):
    amlib.save_model(amlib.port_case(), tmp_path / "mine.toml")
    cell = "years: int = 2 * 5\nlabel = 'a'\nmodel_file = 'mine.toml'\nresults_file = None"
    notebook = write_notebook(tmp_path / "mine.ipynb", cell)
    made = make_plan([("years", "1:2:1"), ("label", ["../x", "../X", "007"])], notebook, True)
    assert made.axes == {
        "years": [1, 2],
        "label": ["../x", "../X", "007"],
        "model_file": ["mine.toml"],
    }
    assert len({name.casefold() for name in made.cases if "/" not in name}) == 6


def test_what_is_not_a_case_notebook(tmp_path):
    write_notebook(tmp_path / "other.ipynb", "print(1)")
    (tmp_path / "text.ipynb").write_text("[1]")
    for name, message in {"other": "sets what is to be swept", "text": "not a Jupyter"}.items():
        with pytest.raises(amlib.ModelError, match=message):
            amlib.sweep(tmp_path / "runs", theta=1, notebook=tmp_path / f"{name}.ipynb")


def test_yaml_grid_crossed_with_the_command_line(tmp_path):
    (grid := tmp_path / "grid.yaml").write_text("theta: 10:30:10\n")  # to YAML 1.1, 37810
    command = ["sweep", "--grid", str(grid), "--set", "discount=0.9,0.5", "--no-notebooks"]
    assert main([*command, "--out", str(tmp_path / "runs")]) == 0
    cases = amlib.load_sweep(tmp_path / "runs").results[["theta", "discount"]].drop_duplicates()
    assert cases.values.tolist() == [[theta, d] for theta in (10, 20, 30) for d in (0.9, 0.5)]


@pytest.mark.parametrize("files", [["quay, north.xlsx"], ["岸壁、北.toml", "port.xlsx"]])
def test_every_way_to_name_a_model_file_is_alike(tmp_path, monkeypatch, files):
    monkeypatch.chdir(tmp_path)
    for file in files:
        amlib.save_model(amlib.port_case(), file)
    listed = ", ".join(files)
    (tmp_path / "grid.yml").write_text(f"model_file: {listed}", "utf-8")
    for number, options in enumerate(
        [
            [word for file in files for word in ("--model", file)],
            ["--model", listed],
            ["--set", f"model_file={listed}"],
            ["--grid", "grid.yml"],
        ]
    ):
        assert main(["sweep", *options, "--no-notebooks", "--out", f"run{number}"]) == 0
        assert amlib.load_sweep(f"run{number}").parameters == {"model_file": files}
    for name in ("model", "model_file"):
        for given in (files, listed):
            done = amlib.sweep(name, notebooks=False, progress=False, **{name: given})
            assert done.parameters == {"model_file": files}
