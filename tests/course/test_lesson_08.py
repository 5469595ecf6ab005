"""Lesson 8: its prose and figures, against the port solved by QuantEcon."""

import numpy as np
import pytest
from notebook_runner import run_notebook
from oracles import PERPETUAL, linear_programme, reference

import amlib
from amlib import plots
from amlib.running.library import notebook_folder
from amlib_course.checking import find_judge
from amlib_course.drawings.port import conditions_table

pytestmark = pytest.mark.filterwarnings("error::UserWarning")
KINDS = ("integrated", "independent")


@pytest.fixture(scope="module")
def lesson():
    return run_notebook("08_the_port", lang="ja")


@pytest.fixture(scope="module")
def solutions():
    return run_notebook("solutions/08_the_port")


def named(lesson, prefix):
    (ax,) = (ax for name, ax in lesson.saved_figures.items() if name.startswith(prefix))
    return ax


def repairs(solution):
    policy = solution.policy.to_numpy()
    return (policy > 0) & (policy < np.arange(1, 6))


def test_the_rules_give_the_benefits_and_costs(lesson):
    regained = np.subtract.outer(range(5), range(5))
    cost = np.select([regained > 0, regained == 0], [9 + 9 * regained, 3], np.inf)
    cost[4, 4] = np.inf
    assert np.array_equal(lesson.port.cost, cost)
    assert np.array_equal(lesson.port.benefit, 6 * np.arange(5))
    assert lesson.port.discount == 0.96


def test_repairs_shrink_as_the_site_value_grows(lesson):
    best = lesson.best
    assert (best[0].policy == [1, 2, 1, 4, 1]).all(axis=None)
    assert not repairs(best[60])[:, :4].any()
    assert set(best[60].policy[5]) == {0, 1}
    assert (np.argwhere(repairs(best[120])) + 1).tolist() == [[4, 5], [5, 5]]
    assert set(best[120].policy.to_numpy()[repairs(best[120])]) == {4}


def test_where_the_two_models_differ(lesson):
    best, apart = lesson.best, lesson.apart
    assert apart[0].policy.equals(best[0].policy)
    assert (apart[60].policy != best[60].policy).any().tolist() == [0, 0, 1, 0, 0]
    assert apart[120].policy.loc[2, [3, 4]].tolist() == [0, 4]
    for theta in lesson.ports:
        assert (apart[theta].policy.to_numpy()[best[theta].policy == 0] == 0).all()
    assert all(lesson.counts[t]["independent"] > lesson.counts[t]["integrated"] for t in (60, 120))


def test_at_60_the_best_repairs_need_no_sight_of_demand(lesson):
    assert all(len(set(column) - {0}) == 1 for _, column in lesson.best[60].policy.items())


def test_the_three_owners(lesson):
    apart, best = (reference(60, kind, "value")[2, 2] for kind in KINDS[::-1])
    assert np.allclose([lesson.first, lesson.second, lesson.third], [PERPETUAL[2, 2], apart, best])


def test_value_and_coordination_at_middle_demand(lesson):
    best, apart, V = lesson.best, lesson.apart, lesson.V
    assert all((np.diff(best[theta].value.loc[3]) < 0).all() for theta in (60, 120))
    assert apart[120].value.loc[3, 3] < apart[120].value.loc[3, 4]
    assert (V.loc[120] > V.loc[60]).tolist() == [True, True, True, True, False]
    assert V.loc[60].idxmax() == V.loc[120].idxmax() == 3
    assert best[120].policy.loc[3, 5] == apart[120].policy.loc[3, 5] == 0


@pytest.mark.parametrize(("quantity", "lower"), [("benefit", [1, 2, 4]), ("cost", [1, 4])])
def test_which_bars_can_be_stacked(lesson, quantity, lower):
    def gap(theta):
        return (getattr(lesson.apart[theta], quantity) - getattr(lesson.best[theta], quantity)).loc[
            3
        ]

    assert gap(120).index[gap(120) < -1e-9].tolist() == lower
    assert (gap(60) > 0).all() and gap(120)[3] > 0


@pytest.mark.parametrize("theta", [60, 120])
def test_the_papers_example(lesson, theta):
    best, apart = lesson.best[theta], lesson.apart[theta]
    assert (best.policy.loc[3, 3], apart.policy.loc[3, 3]) == (3, 1)
    assert apart.life.loc[3, 3] > best.life.loc[3, 3]


def test_demand_drifts_down_to_its_stationary_mean(lesson):
    values, vectors = np.linalg.eig(amlib.port_case().economy.T)
    stationary = vectors[:, values.real.argmax()].real
    mean = stationary @ np.arange(1, 6) / stationary.sum()
    assert round(mean, 2) == round(lesson.mean_state[20], 2) == 2.79
    assert lesson.mean_state[0] == 5 and lesson.mean_state.is_monotonic_decreasing


def test_what_else_the_guessed_row_of_pi_would_change(lesson):
    economy = lesson.port.economy.copy()
    economy[2] = [0.1, 0.2, 0.4, 0.2, 0.1]
    changed = []
    for solver, kind in zip((amlib.solve, amlib.solve_independent), KINDS):
        for theta in (0, 60, 120):
            policy = solver(amlib.port_case(theta).replace(economy=economy)).policy
            changed.append(np.count_nonzero(policy != reference(theta, kind, "policy")))
    assert changed == [0, 2, 0, 0, 2, 2]  # Figures 4 to 9

    for model, percent in [
        (lesson.ports[120], 11.3),
        (lesson.ports[120].replace(economy=economy), 8.8),
    ]:
        kept = linear_programme(amlib.independent_model(model)) / linear_programme(model)
        assert round(100 * (1 - kept.min()), 1) == percent


def test_another_site_value(lesson):
    assert np.allclose(lesson.your_best.value, linear_programme(amlib.port_case(180)))
    assert 0 < lesson.your_V.loc[3, 3] < lesson.V.loc[120, 3]
    assert np.count_nonzero(lesson.your_best.policy == 0) > lesson.counts[120]["integrated"]


def test_table_1_draws_what_it_saves(lesson):
    ax = lesson.saved_figures["table01_conditions"]
    table = plots.numbers(ax)
    assert table["j"].tolist() == [1, 2, 3, 4, 5]
    assert [text.get_text() for text in ax.texts[3:]] == list(map(str, table.to_numpy().ravel()))


@pytest.mark.parametrize("number", range(4, 10))
def test_figures_4_to_9(lesson, number):
    kind, theta = KINDS[number > 6], 60 * ((number - 4) % 3)
    ax = named(lesson, f"fig{number:02}")
    assert np.array_equal(plots.numbers(ax)["policy"], reference(theta, kind, "policy").ravel())
    assert ax.get_title() == f"{'独立型' if number > 6 else '基本'}モデル（Θ = {theta}）"


@pytest.mark.parametrize(("number", "theta"), [(10, 60), (11, 120)])
def test_figures_10_and_11(lesson, number, theta):
    ax = named(lesson, f"fig{number}")
    tops = plots.numbers(ax)[["perpetual", "option", "coordination"]].cumsum(axis=1).T
    best, apart = (reference(theta, kind, "value")[2] for kind in KINDS)
    assert np.allclose(tops, [PERPETUAL[2], apart, best])
    assert ax.get_ylim()[1] > best.max()


@pytest.mark.parametrize(("number", "quantity"), [(12, "benefit"), (13, "cost")])
def test_figures_12_and_13_hold_both_site_values(lesson, number, quantity):
    figure = named(lesson, f"fig{number}").figure
    plotted = plots.numbers(figure).set_index("theta")
    for ax, theta in zip(figure.axes, (120, 60), strict=True):
        expected = [reference(theta, kind, quantity)[2] for kind in KINDS]
        assert np.allclose(plotted.loc[theta, list(KINDS)].T, expected)
        assert np.allclose(sum(bars.datavalues for bars in ax.containers), expected[1])
        whose = "論文のケース" if theta == 120 else "追加したケース"
        assert ax.get_title().startswith(f"{whose}：Θ = {theta},")
        shortfalls = [bar.get_visible() for bar in ax.containers[-1]]
        assert shortfalls == list(expected[1] < expected[0] - 1e-6)
        assert ax.get_ylim()[1] > np.max(expected)


def test_the_prose_of_the_solutions(solutions):
    assert solutions.differ[3].sum() > solutions.differ.to_numpy().sum() / 2
    assert solutions.prevents(31) and not solutions.prevents(32)
    assert np.count_nonzero(amlib.solve(amlib.port_case(32)).policy == 0) == 1
    for m, curve, peak in zip((2, 4), (solutions.quiet, solutions.busy), solutions.answer):
        assert np.allclose([curve[0], curve[-1]], 0)
        before, after = (amlib.solve_independent(amlib.port_case(peak + x)) for x in (-10, 10))
        assert before.policy.loc[m, 3] > 0 == after.policy.loc[m, 3]


def test_each_state_has_its_own_peak(lesson):
    at_120 = lesson.best[120].value - lesson.apart[120].value
    assert round(at_120.loc[4, 3], 2) == 13.64
    assert lesson.your_V.loc[3, 3] < at_120.loc[3, 3] and lesson.your_V.loc[4, 3] > at_120.loc[4, 3]


def test_table_1_has_the_words_of_lesson_1():
    first = (notebook_folder() / "01_states_and_policies.ipynb").read_text(encoding="utf-8")
    for j, name, meaning in plots.numbers(conditions_table()).to_numpy():
        assert f"| {j} | {name.lower()} | {meaning} |" in first


def test_the_judge_accepts_an_answer_found_without_the_solver():
    port = amlib.port_case()
    cheaper = port.cost.copy()
    cheaper[4, 0] = 40
    value = linear_programme(port.replace(cost=cheaper))
    assert find_judge("8.3")(round(value[2, 0] - value[2, 4], 2)) is None


@pytest.mark.parametrize(
    ("exercise", "answer", "advice"),
    [
        ("8.1", 18, "agree"),
        ("8.2", 31, "still gets"),
        ("8.3", 42, "old cost"),
        ("8.4", [600, 200], "too high"),
    ],
)
def test_a_wrong_answer_gets_advice(exercise, answer, advice):
    assert advice in find_judge(exercise)(answer)
