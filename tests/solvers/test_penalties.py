"""A huge penalty, written for "never", must blur only the states that really pay it."""

import pickle
import warnings
from functools import cache

import numpy as np
import pytest
from exact import Exact, rational, split_demand
from numpy.testing import assert_allclose, assert_array_equal

import amlib
from amlib.practice.risk.critical_theta import critical_theta_at
from amlib.practice.risk.estimation_error import is_optimal
from amlib.solvers.solution import gain_over

PORT = amlib.port_case(theta=60)
# With 7 copies of each economic state the port has 175 states, and is solved iteratively.
both_sizes = pytest.mark.parametrize("copies", [1, 7])
penalties = pytest.mark.parametrize("penalty", [1e9, 1e13, 1e20, 1e90])


def failure_costs(penalty):
    """The port with one-step wear, where a repair after failure costs `penalty`."""
    stay = np.array([0.8, 0.7, 0.5, 0.5, 1])
    cost = PORT.cost.copy()
    cost[4, :4] = penalty
    return PORT.replace(deterioration=np.diag(stay) + np.diag(1 - stay[:-1], 1), cost=cost)


def last_column_loses(penalty):
    """The port with a benefit of −`penalty` in condition 5, which can never be run."""
    return PORT.replace(benefit=np.c_[np.outer(PORT.benefit, np.ones(4)), np.full(5, -penalty)])


@cache
def exact_optimum(model):
    with warnings.catch_warnings(action="ignore"):
        return Exact(model).solve(amlib.solve(model).policy_array)


def assert_exact(solution, value, scale=None):
    """Each state is within its own bound of the exact value, and that bound is small."""
    value = value.repeat(solution.model.shape[0] // len(value), axis=0)
    bounds = solution.error_bounds.to_numpy()
    assert (abs(rational(solution.value_array) - value) <= bounds).all()
    scale = abs(value) if scale is None else scale.repeat(len(value) // len(scale), axis=0)
    assert (bounds <= 1e-10 * (scale + 100)).all()
    assert solution.error_bound == bounds.max()


@both_sizes
@penalties
def test_the_independent_model_avoids_a_ruinous_failure(penalty, copies):
    model, m = split_demand(failure_costs(penalty), copies), 3 * copies
    plan = amlib.solve(amlib.life_cycle_model(model))
    assert plan.policy.loc[1].tolist() == [1, 2, 1, 1, 1]
    assert_exact(plan, Exact(plan.model).solve()[0])

    apart = amlib.solve_independent(model)
    assert apart.value.loc[m, 1] == pytest.approx(132.064, abs=5e-4)
    assert apart.error_bound < 1e-9
    assert_exact(apart, exact_optimum(amlib.independent_model(failure_costs(penalty)))[0])

    parts = amlib.option_values(model)
    assert parts.coordination.loc[m, 1] == 0
    perpetual = exact_optimum(amlib.independent_model(failure_costs(penalty)).replace(theta=None))[
        0
    ]
    assert_allclose(parts.perpetual[::copies], perpetual.astype(float), rtol=1e-11)
    assert parts.perpetual.loc[m, 1] == pytest.approx(132.064, abs=5e-4)
    assert parts.option.loc[m, 1] == 0 and parts.option.loc[m, 5] > 0.99 * penalty


@both_sizes
@pytest.mark.parametrize("penalty", [1e14, 1e20])
def test_a_condition_that_cannot_be_run_changes_nothing(penalty, copies):
    model, m = split_demand(last_column_loses(penalty), copies), 3 * copies
    best = amlib.solve(model)
    assert np.count_nonzero(best.policy == 0) == 3 * copies
    assert best.value.loc[m, 1] == pytest.approx(108.112, abs=5e-4)
    assert_exact(best, exact_optimum(PORT)[0])
    assert amlib.theta_path(model).critical.loc[m, 3] == pytest.approx(287.141, abs=5e-4)
    assert critical_theta_at(model, (m - 1, 2)) == pytest.approx(287.141, abs=5e-4)
    assert_allclose(best.life[::copies], amlib.solve(PORT).life)
    assert_allclose(amlib.option_values(model).coordination.loc[m, 1], 1.585, atol=5e-4)


@both_sizes
@pytest.mark.parametrize("penalty", [1e13, 1e20])
def test_a_state_that_must_pay_leaves_the_others_exact(penalty, copies):
    small = failure_costs(penalty).replace(theta=None)
    (value, policy), model = exact_optimum(small), split_demand(small, copies)
    assert (value[:, 4] < -0.9 * penalty).all() and (abs(value[:, :4]) < 200).all()
    best = amlib.solve(model)
    assert_array_equal(best.policy[::copies], policy)
    assert_exact(best, value)
    assert_exact(amlib.evaluate(model, best.policy), value)
    for table, reward in ((best.benefit, lambda b, c: b), (best.cost, lambda b, c: c)):
        assert_allclose(table[::copies], Exact(small).total(policy, reward).astype(float), 1e-11)

    # A gain of a millionth is seen beside values that are known only to the nearest thousand.
    richer = amlib.solve(model.replace(benefit=model.benefit + 4e-8))
    assert_allclose(gain_over(best, richer)[:, :4], 1e-6, rtol=1e-3)
    assert not gain_over(best, richer)[:, 4].any()
    lazy = np.where(best.policy_array == 2, 1, best.policy_array)
    assert_array_equal(is_optimal(best, lazy), lazy == best.policy_array)


@both_sizes
@pytest.mark.parametrize("early", [True, False])
def test_a_closing_date(early, copies):
    small = failure_costs(1e20)
    exact = Exact(small if early else small.replace(theta=None))
    value = rational(np.full(small.shape, 60))
    years = amlib.solve_finite(split_demand(small, copies), 8, early_conversion=early)
    for year in reversed(years):
        value, policy = exact.backup(value)
        assert_array_equal(year.policy[::copies], policy)
        assert_exact(year, value)
    assert ((years[0].benefit >= 60 * 0.96**8) & (years[0].benefit < 250)).all(axis=None)


@both_sizes
@pytest.mark.parametrize("penalty", [1e13, 1e20])
def test_the_path_along_theta(penalty, copies):
    small = failure_costs(penalty)
    path = amlib.theta_path(split_demand(small, copies))
    for theta in (-3 * penalty, -penalty / 3, -1e6, 0, 60, 200):
        value, policy = exact_optimum(small.replace(theta=theta))
        assert_exact(path.solution(theta), value)
        assert_array_equal(path.solution(theta).policy[::copies], policy)
    assert_allclose(path.critical[5], -penalty, rtol=1e-9)


@both_sizes
def test_sensitivity_and_simulation(copies):
    huge, mild = (split_demand(failure_costs(each), copies) for each in (1e20, 1e4))
    state = (3 * copies, 1)
    tables = [amlib.sensitivity(model, state) for model in (huge, mild)]
    assert tables[0].index.equals(tables[1].index)
    assert tables[0].loc["benefit", "gain"].abs().min() > 30
    assert_allclose(*tables, rtol=1e-9)
    paths = [amlib.simulate(amlib.solve(model), state, runs=50, seed=0) for model in (huge, mild)]
    assert paths[0].equals(paths[1])


def random_sparse_model(seed):
    """Chances in eighths and whole sums, so that exact arithmetic is quick and ties are real."""
    random = np.random.default_rng(seed)
    size, conditions = random.integers(2, 5, size=2)

    def chain(n):
        weights = [
            random.permutation(np.r_[random.dirichlet([1, 1]), np.zeros(n - 2)]) for _ in range(n)
        ]
        return np.array([random.multinomial(8, each) / 8 for each in weights])

    cost = random.integers(0, 20, (conditions, conditions)).astype(float)
    cost[(random.random(cost.shape) < 0.3) & ~np.eye(conditions, dtype=bool)] = np.inf
    return amlib.Model(
        benefit=random.integers(0, 16, (size, conditions)),
        cost=cost,
        economy=chain(size),
        deterioration=chain(conditions),
        discount=random.choice([0.5, 0.875, 63 / 64]),
        theta=random.integers(-20, 120, size) if random.random() < 0.6 else None,
    )


def penalised(model, policy, random):
    """A model that is worse only in what `policy` avoids from some states, and those states."""
    states = list(np.ndindex(model.shape))
    actions, reached = Exact(model).actions, {states[random.integers(len(states))]}
    for _ in states:
        reached |= {states[n] for s in reached for n in np.flatnonzero(actions[s][policy[s]][2])}
    cost_used, benefit_used = np.zeros(model.cost.shape, bool), np.zeros(model.shape, bool)
    theta_used, kept = np.zeros(model.shape[0], bool), np.zeros(model.shape, bool)
    for m, j in reached:
        kept[m, j] = True
        if k := policy[m, j]:
            cost_used[j, k - 1] = benefit_used[m, k - 1] = True
        else:
            theta_used[m] = True

    def penalty(used):
        size = 10.0 ** random.choice([6, 12, 14, 20, 60], used.shape)
        return size * ~used * (random.random(used.shape) < 0.5)

    return model.replace(
        cost=model.cost + penalty(cost_used),
        benefit=model.benefit - penalty(benefit_used),
        theta=None if model.theta is None else model.theta - penalty(theta_used),
    ), kept


@pytest.mark.filterwarnings("ignore:Rounding hides the best repair")
@pytest.mark.parametrize("seed", range(60))
def test_making_an_avoided_action_or_state_worse_changes_nothing_else(seed):
    model = random_sparse_model(seed)
    value, policy = Exact(model).solve()
    worse, kept = penalised(model, policy, np.random.default_rng(seed))
    exact_value, exact_policy = Exact(worse).solve()
    assert (exact_value == value)[kept].all()
    scale = Exact(worse).total(exact_policy, lambda b, c: abs(b) + abs(c))
    for copies in (1, 150 // policy.size + 1):
        before, after = (amlib.solve(split_demand(each, copies)) for each in (model, worse))
        assert_exact(after, exact_value, scale)
        assert_array_equal(after.policy_array[::copies][kept], policy[kept])
        for name in ("value", "benefit", "cost", "life"):
            old, new = (getattr(each, name).to_numpy()[::copies] for each in (before, after))
            assert_allclose(new[kept], old[kept], rtol=1e-9, atol=1e-9)


@both_sizes
def test_repairs_swamped_in_every_state_are_refused(copies):
    model = split_demand(PORT.replace(theta=None, benefit=[-1e16, 6, 12, 18, 24]), copies)
    with pytest.raises(amlib.ConvergenceError, match="hides the best repair"):
        amlib.solve(model)
    # In the last period only the penalised states are swamped; before it, all are.
    with pytest.warns(amlib.ModelWarning), pytest.raises(amlib.ConvergenceError, match="hides"):
        amlib.solve_finite(model, 5)


def test_repairs_swamped_in_an_avoided_state_are_warned_of():
    economy = np.block([[PORT.economy, np.zeros((5, 1))], [np.zeros(5), 1]])
    model = PORT.replace(theta=None, benefit=[*PORT.benefit, -1e20], economy=economy)
    with pytest.warns(amlib.ModelWarning, match=r"best repair in state \(6, 2\)"):
        best = amlib.solve(model)
    assert_allclose(best.value[:5], exact_optimum(PORT.replace(theta=None))[0].astype(float))


@both_sizes
def test_huge_sums_that_cancel_are_refused(copies):
    """Running at condition 1 earns 1e20 and costs as much, which swamps all that follows."""
    huge = 1e20 * np.eye(5)[0]
    model = PORT.replace(benefit=PORT.benefit[:, None] + huge, cost=PORT.cost + huge)
    model = split_demand(model, copies)
    for solver in (amlib.solve, lambda model: amlib.solve_finite(model, 3)):
        with pytest.raises(amlib.ConvergenceError, match="huge sums swamp"):
            solver(model)
    with pytest.raises(amlib.ConvergenceError, match="only to within"):
        amlib.evaluate(model, [1] * 5)


def test_the_independent_model_refuses_to_build_on_repairs_that_are_lost():
    """A disaster strikes whatever the repair, so its cost swamps the repair division's sums."""
    model = failure_costs(1e20)
    model = model.replace(deterioration=0.98 * model.deterioration + 0.02 * np.eye(5)[4])
    assert amlib.solve(model).error_bound < 1e-9
    for analysis in (amlib.solve_independent, amlib.option_values):
        with pytest.raises(amlib.ConvergenceError, match="hides the best repair"):
            analysis(model)


def test_the_bound_of_the_independent_model_counts_the_repair_divisions():
    """Two repairs lead to separate futures, whose costs differ by less than their error bounds."""
    model = amlib.Model(
        benefit=[[5, 5.001, 5]],
        cost=[[1], [None, 1 + 1e-10], [1, 1]],
        economy=[[1]],
        deterioration=np.eye(3),
        discount=1 - 1e-6,
    )
    with pytest.raises(amlib.ConvergenceError, match="only to within"):
        amlib.solve_independent(model)
    # Where the operator gains almost nothing by the other repair, the bound covers it.
    model = model.replace(benefit=[[5, 5 + 1e-9, 5]])
    apart, other = amlib.solve_independent(model), amlib.evaluate(model, [1, 2, 2])
    alone = amlib.solve(amlib.independent_model(model))
    assert apart.policy.loc[1].tolist() == [1, 2, 1]
    assert apart.error_bound > alone.error_bound + other.value.loc[1, 3] - apart.value.loc[1, 3]


def test_great_patience_does_not_hide_the_repair_divisions_choice():
    model = PORT.replace(discount=1 - 1e-8)
    apart = amlib.solve_independent(model)
    assert_array_equal(apart.policy[:1], Exact(amlib.life_cycle_model(model)).solve()[1])
    assert apart.error_bound < 1e-5 * apart.value.loc[1, 1]


@pytest.mark.parametrize("size", [4, 200])
def test_a_life_too_long_to_find_leaves_the_other_lives(size):
    economy = np.eye(size)
    economy[1:, 0], economy[range(1, size), range(1, size)] = 0.25, 0.75
    economy[1, :2], economy[2, :3] = (1e-20, 1), (0.5, 0.5, 0)
    model = amlib.Model(
        benefit=np.ones(size),
        cost=[[0]],
        economy=economy,
        deterioration=[[1]],
        discount=0.9,
        theta=0,
    )
    solution = amlib.evaluate(model, (np.arange(size) > 0)[:, None])
    with pytest.warns(amlib.ModelWarning, match="too rare"):
        assert_allclose(solution.life[1], [0, np.nan, np.nan, *[4] * (size - 3)])


def test_solutions_survive_pickling_before_their_bounds_are_found():
    for solution in (amlib.solve(PORT), amlib.solve_finite(PORT, 3)[0]):
        assert pickle.loads(pickle.dumps(solution)).error_bound == solution.error_bound > 0


def test_the_advice_starts_with_huge_sums_and_fits_a_model_file():
    with pytest.raises(amlib.ConvergenceError, match=r'huge sums.*"-" in a model file.*discount'):
        amlib.solve(PORT.replace(theta=None, benefit=[-1e16, 6, 12, 18, 24]))


@penalties
def test_a_scale_that_erases_a_penalty_is_warned_of(penalty):
    model = failure_costs(penalty)
    for scale in (0, 1 / penalty):
        with pytest.warns(amlib.ModelWarning, match=r'in cost row 5 into [01]\. .*"never"'):
            amlib.with_repair_cost(model, scale)
    with warnings.catch_warnings(action="error"):
        amlib.with_repair_cost(model, 0.01)
        amlib.with_repair_cost(failure_costs(np.inf), 0)
        amlib.with_repair_cost(PORT.replace(cost=PORT.cost * 1e8, benefit=PORT.benefit * 1e8), 0)
