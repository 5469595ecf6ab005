"""What the first notebook draws, against answers from elsewhere."""

import numpy as np
import pytest
from notebook_runner import run_notebook
from oracles import PORT, linear_programme
from policy_figures import both_policies, policy_shown

import amlib
from amlib import plots

PORT_CASE = amlib.port_case(theta=60)


@pytest.fixture(scope="module")
def lesson():
    return run_notebook("00_start_here")


def both(theta):
    model = amlib.port_case(theta=theta)
    return amlib.solve(model), amlib.solve_independent(model)


@pytest.fixture(scope="module")
def figures(lesson):
    return {name: ax.figure for name, ax in lesson.saved_figures.items()}


def test_the_findings(figures):
    left, middle, right = figures["00_findings"].axes
    assert [policy_shown(left), policy_shown(middle)] == both_policies(120)

    ordered = np.array(PORT["life_cycle_policy"])[:, None] == np.arange(1, 6)
    apart = PORT_CASE.replace(cost=np.where(ordered, PORT_CASE.cost, np.inf))
    curve, cases = (line.get_xydata() for line in right.lines)
    np.testing.assert_allclose(plots.numbers(right), curve)
    assert cases[:, 0].tolist() == [0, 60, 120]
    halfway = (curve[1:] + curve[:-1]) / 2  # a missed corner would put one of these off the curve
    for theta, loss in [*halfway, *cases]:
        best, split = (linear_programme(each.replace(theta=theta)) for each in (PORT_CASE, apart))
        assert loss == pytest.approx(best[2, 2] - split[2, 2], abs=1e-5)


def test_the_four_findings():
    cases = {theta: both(theta) for theta in (0, 60, 120)}
    (best_0, apart_0), (best_60, _), (best, apart) = cases.values()
    assert best_0.policy.equals(apart_0.policy)
    assert (best_0.policy == [1, 2, 1, 4, 1]).all(axis=None)

    for j in (1, 2, 3, 4):
        assert set(best_60.policy[j]) | set(best.policy[j]) <= {0, j}
    assert best.policy[5].tolist() == [0, 0, 0, 4, 4]

    for each, _ in cases.values():
        assert (each.policy == 0).apply(lambda column: column.is_monotonic_decreasing).all()

    assert (apart.policy == 0).sum().sum() > (best.policy == 0).sum().sum()
    percent = (100 * (1 - apart.value / best.value)).stack()
    assert percent.idxmax() == (3, 3) and round(percent.max()) == 11
    assert len(percent) == 25 and round(percent.mean(), 1) == 3.5


def test_what_differs_from_the_paper(lesson):
    loss = lesson.loss
    assert loss[0] < loss[60] < loss[120] and round(loss.idxmax()) == 125 and abs(loss[300]) < 1e-9
    dips = loss[(loss.diff() < -1e-6) & (loss.diff(-1) < -1e-6)]
    assert dips.index.round().tolist() == [58]
    assert all(each.policy.loc[3, 3] == 0 for each in both(300))
    assert not amlib.check_assumptions(PORT_CASE).loc["(14)", "holds"]
    for theta, earlier, later in [(60, 1, 21), (120, 11, 8)]:
        best, apart = both(theta)
        longer = (apart.life - best.life).to_numpy()
        assert ((longer < -1e-6).sum(), (longer > 1e-6).sum()) == (earlier, later)


@pytest.mark.parametrize(("theta", "discount"), [(0, 0.99), (1000, 0.5)])
def test_it_runs_with_other_numbers(theta, discount):
    assert "was written for" in run_notebook("00_start_here", theta=theta, discount=discount).stdout
