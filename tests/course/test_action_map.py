"""Notebook 21's map of the best action over two parameters."""

import numpy as np
import pytest
from matplotlib.colors import to_hex
from notebook_runner import run_notebook
from oracles import linear_programme

import amlib
from amlib import plots
from amlib_course.drawings.action_map import action_maps
from amlib_course.drawings.sweeps import one_state

pytestmark = pytest.mark.slow
NAME = "21_sweep_summary"
PORT = amlib.port_case()


@pytest.fixture(scope="module")
def figure():
    return run_notebook(NAME).saved_figures["21_action_map"].figure


def sweep(folder, **grid):
    return amlib.sweep(folder / "runs", notebooks=False, progress=False, **grid).folder


def legend_entry_at(ax, row, column):
    """The words that the legend gives to the colour of one cell."""
    (legend,) = ax.figure.legends
    words = {
        to_hex(key.get_facecolor()): text.get_text()
        for key, text in zip(legend.legend_handles, legend.get_texts())
    }
    (mesh,) = ax.collections
    return words[to_hex(mesh.to_rgba(mesh.get_array())[row, column])]


@pytest.mark.parametrize("scale", [0.5, 1, 1.5])
@pytest.mark.parametrize("theta", [0, 80, 200, 300])
def test_a_cell_shows_the_action_that_a_linear_programme_gives(figure, theta, scale):
    cost = np.where(np.eye(5, dtype=bool), PORT.cost, scale * PORT.cost)
    value = linear_programme(PORT.replace(theta=theta, cost=cost))
    future = (PORT.discount * PORT.economy @ value @ PORT.deterioration.T)[2]
    for ax, j in zip(figure.axes, (3, 5), strict=True):
        action = np.argmax([theta, *(PORT.benefit[2] + future - cost[j - 1])])
        expected = {0: "convert", j: "do nothing"}.get(action, f"repair to {action}")
        assert legend_entry_at(ax, round((scale - 0.5) / 0.05), theta // 10) == expected


def test_what_the_text_says_of_the_map(figure):
    worn, failed = (plots.numbers(ax) for ax in figure.axes)
    assert worn.query("policy == 1")["repair_cost_scale"].max() == pytest.approx(1.15)
    assert worn.query("policy == 0")["theta"].min() == 290
    converts_from = failed.query("policy == 0").groupby("repair_cost_scale")["theta"].min()
    assert converts_from[[1, 0.5]].tolist() == [100, 230]
    assert converts_from.is_monotonic_decreasing


def test_a_failed_case_is_not_drawn_as_doing_nothing(tmp_path):
    with pytest.warns(amlib.ModelWarning, match="2 of 4"):
        done = amlib.load_sweep(sweep(tmp_path, theta=[60, 0], discount=[0.96, 1]))
    ax = action_maps(done, [one_state(done, 3, 3)], lang="ja")
    assert legend_entry_at(ax, 1, 1) == "結果なし"
    assert legend_entry_at(ax, 0, 1) == "修繕しない"


def test_a_users_sweep_is_mapped_and_the_worst_condition_only_once(tmp_path):
    ran = run_notebook(NAME, folder=sweep(tmp_path, theta=[60, 120], discount=[0.9, 0.96]), j=5)
    (ax,) = ran.saved_figures["21_action_map"].figure.axes
    assert ax.get_ylabel() == "Discount factor δ"
    assert [legend_entry_at(ax, 1, column) for column in (0, 1)] == ["repair to 1", "convert"]


@pytest.mark.parametrize("discount", [0.96, [None, 0.9]])
def test_a_sweep_that_does_not_vary_two_numbers_has_no_map(tmp_path, discount):
    ran = run_notebook(NAME, folder=sweep(tmp_path, theta=[0, 60], discount=discount))
    assert "21_action_map" not in ran.saved_figures
    assert "exactly two parameters" in ran.stdout
