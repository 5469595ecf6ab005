"""Lessons 3 to 9 follow a student's own costs, π and P, and say what the changes break."""

from unittest import mock

import numpy as np
import pytest
from notebook_runner import code_cells, run_notebook
from oracles import flat, linear_programme

import amlib
from amlib import plots
from amlib_course import show, written_for
from amlib_course.assumptions import broken_assumptions

pytestmark = pytest.mark.filterwarnings("error::UserWarning", "error::RuntimeWarning")
PORT = amlib.port_case()
# Where each lesson keeps the value function of its port.
LESSONS = {
    "03_integrated_model": lambda run: run.Psi,
    "04_independent_model": lambda run: run.Psi_hat + run.V,
    "05_solution_method": lambda run: run.values[-1],
    "06_shape_of_the_policy": lambda run: run.backup(run.port, run.Psi),
    "07_real_options": lambda run: run.Psi_prime + run.Delta_hat + run.options.coordination,
    "08_the_port": lambda run: run.your_best.value,
    "09_what_follows": lambda run: run.best.value,
}


def edited(model, field, place, numbers):
    table = getattr(model, field).copy()
    table[place] = numbers
    return model.replace(**{field: table})


def run_edited(name, edit, **parameters):
    """Run a lesson as a student would who adds `port = edit(port)` where the lesson says to."""
    cells = code_cells(name)
    (cell,) = [cell for cell in cells if "# To change one cost" in cell["source"]]
    cell["source"] += "\nport = edit(port)"
    cells.insert(0, {"tags": ["parameters"], "source": "edit = None"})
    cells[1]["tags"] = []
    cells[1]["source"] += "".join(f"\n{key} = {value!r}" for key, value in parameters.items())
    return run_notebook(cells, edit=edit)


def three_edits(model):
    """A cost, a row of π and a row of P, each of which breaks an assumption."""
    model = edited(model, "cost", (4, 0), 30)
    model = edited(model, "economy", 0, [0, 0, 0, 0, 1])
    return edited(model, "deterioration", 1, [0, 0.1, 0, 0, 0.9])


@pytest.mark.slow
@pytest.mark.parametrize("scale", [0.25, 4])
@pytest.mark.parametrize("name", LESSONS)
def test_a_lesson_follows_the_cost_of_repairs(name, scale):
    run = run_notebook(name, repair_cost_scale=scale)
    cost = np.where(np.eye(5), PORT.cost, scale * PORT.cost)
    expected = linear_programme(PORT.replace(cost=cost, theta=run.theta))
    np.testing.assert_allclose(LESSONS[name](run), expected, atol=1e-5)
    assert "Your port has other costs." in run.stdout
    assert "break" not in run.stdout


@pytest.mark.slow
@pytest.mark.parametrize("name", LESSONS)
def test_a_lesson_follows_edits_by_hand_and_names_what_they_break(name):
    run = run_edited(name, three_edits)
    expected = linear_programme(three_edits(amlib.port_case(run.theta)))
    np.testing.assert_allclose(LESSONS[name](run), expected, atol=1e-5)
    assert "Your port has other costs and another π and another P." in run.stdout
    for number in (9, 14, 19):
        assert f"- Assumption ({number})" in run.stdout


@pytest.mark.slow
def test_lesson_4_breaks_a_tie_between_repairs_as_the_library_does():
    # Conditions 1 and 2 wear alike, and cost the same to reach from condition 3.
    def tie(model):
        return edited(edited(model, "deterioration", 1, model.deterioration[0]), "cost", (2, 1), 27)

    run = run_edited("04_independent_model", tie)
    assert run.totals[2, 0] == pytest.approx(run.totals[2, 1])
    assert run.rule.tolist() == run.division.policy.loc[1].tolist()


@pytest.mark.slow
def test_lesson_6_explains_a_policy_with_no_critical_level():
    run = run_edited("06_shape_of_the_policy", three_edits, theta=220)
    runs = linear_programme(run.port) > 220 + 1e-6
    without = (runs[:-1] & ~runs[1:]).any(axis=0)
    assert without[1] and (run.levels == "none").tolist() == without.tolist()
    assert "This is not a threshold policy" in run.stdout
    assert run.saved_figures["fig03_monotone_value"].get_title().startswith("No critical level")


@pytest.mark.slow
def test_lesson_7_shows_the_crossing_when_running_for_ever_loses_money():
    run = run_notebook("07_real_options", repair_cost_scale=4)
    ax = run.saved_figures["07_worth_of_deciding_later"]
    for low, high in (ax.get_xlim(), ax.get_ylim()):
        assert low < run.for_ever < 0 < high


@pytest.mark.slow
@pytest.mark.parametrize("scale", [0.5, 4])
def test_lesson_8_splits_the_value_of_the_students_port(scale):
    run = run_notebook("08_the_port", repair_cost_scale=scale)
    port = amlib.with_repair_cost(PORT, scale)
    models = port.replace(theta=None), amlib.independent_model(port), port
    owners = [linear_programme(model)[2, 2] for model in models]
    assert np.allclose([run.first, run.second, run.third], owners)
    assert "worth -" not in run.stdout
    for name in ("fig10_project_value_theta_60", "fig11_project_value_theta_120"):
        ax = run.saved_figures[name]
        drawn = plots.numbers(ax)[["perpetual", "value"]].to_numpy()
        assert ax.get_ylim()[0] <= drawn.min() and drawn.max() < ax.get_ylim()[1]
    assert run.saved_figures["fig12_expected_benefit"].get_title().startswith("Your port")


@pytest.mark.slow
def test_lesson_9_finds_infinite_lives_when_demand_never_moves():
    run = run_edited("09_what_follows", lambda model: model.replace(economy=np.eye(5)))
    assert np.isinf(run.L[2:]).all() and (run.L[0] == 0).all()
    step = flat(run.port, run.best.policy)[2]
    years_run = sum(np.linalg.matrix_power(step, s).sum(axis=1) for s in range(1, 400))
    assert np.allclose(run.L[1], years_run[5:10])
    assert "Exact mean: infinite" in run.stdout
    assert run.failed[60]["still open after 1,000 years"] == pytest.approx(1)


@pytest.mark.slow
def test_lesson_9_finds_the_largest_loss_where_some_states_are_worth_nothing():
    run = run_notebook("09_what_follows", repair_cost_scale=4)
    assert linear_programme(run.port.replace(theta=0)).min() == pytest.approx(0)
    assert run.loss["largest loss, %"].between(0, 100).all()


def test_the_papers_port_gets_no_note(capsys):
    written_for(amlib.with_repair_cost(PORT, 1), theta=60)
    assert not capsys.readouterr().out


def test_the_note_does_not_blame_a_student_for_the_papers_own_pi(capsys):
    written_for(PORT.replace(theta=90, discount=0.9), theta=60)
    note = capsys.readouterr().out
    assert "Your port has theta = 90 and discount = 0.9." in note
    assert "(14)" not in note


@pytest.mark.parametrize(
    ("field", "place", "numbers", "named", "where"),
    [
        ("benefit", 2, 6, "(5)", "B(3) = 6"),
        ("deterioration", 3, [0, 0, 0, 1, 0], "(9)", "0.2 at j = 3 to 0 at j = 4"),
        ("deterioration", 1, [0.1, 0.6, 0.15, 0.1, 0.05], "(8)", "j = 2 to k = 1"),
        ("economy", 4, [0.1, 0.1, 0.6, 0.1, 0.1], "(14)", "0.6 at m = 4 to 0.2 at m = 5"),
        ("cost", (4, 0), 30, "(19)", "36 from j = 4, but 30 from j = 5"),
        ("cost", (0, 0), 10, "§3(4)", "10, 3, 3, 3"),
        ("cost", (4, 4), 3, "§3(1)", "for 3"),
        ("cost", (0, 1), 1, "(10)", "j = 1 to k = 2"),
    ],
)
def test_an_edit_breaks_one_named_assumption(field, place, numbers, named, where):
    before = broken_assumptions(PORT)
    after = broken_assumptions(edited(PORT, field, place, numbers))
    (sentence,) = set(after) - set(before)
    assert named in sentence and where in sentence


@pytest.mark.parametrize(
    ("numbers", "row"), [([3, 18, np.inf], "3 | 18 | ∞"), ([3, 4.5, 6.75], "3.00 | 4.50 | 6.75")]
)
def test_a_table_of_costs_is_not_rounded(numbers, row):
    with mock.patch("amlib_course.tables.display") as display:
        show(np.array(numbers), digits=None)
    assert display.call_args.args[0]["text/plain"].endswith(row)
