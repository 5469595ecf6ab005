from itertools import product

import numpy as np
import pytest

from amlib.practice.network.knapsack import Options, choose


def options(value, cost, runs=1):
    value, cost = (np.tile(np.array(each, float).T, runs) for each in (value, cost))
    count = value.shape[1]
    return Options(value, cost, np.zeros(count), np.arange(runs).repeat(count // runs))


def test_a_class_that_ties_at_one_ratio_still_uses_the_budget():
    actions, price = choose(options([[0, 20]] * 50, [[0, 10]] * 50), np.array([305]))
    assert actions.sum() == 30 and price == [2]


def test_what_a_large_step_leaves_goes_to_smaller_ones():
    actions, _ = choose(
        options([[0, 90], [0, 80], [0, 2]], [[0, 9], [0, 9], [0, 1]]), np.array([10])
    )
    assert actions.tolist() == [1, 0, 1]


def test_a_small_good_step_does_not_block_a_large_one():
    actions, _ = choose(options([[0, 3], [0, 20]], [[0, 1], [0, 10]]), np.array([10]))
    assert actions.tolist() == [0, 1]


def test_costs_that_fit_exactly_are_not_refused_for_rounding():
    actions, _ = choose(options([[0, 1], [0, 1]], [[0, 0.1], [0, 0.2]]), np.array([0.3]))
    assert actions.tolist() == [1, 1]


@pytest.mark.parametrize("seed", range(3))
def test_the_choice_fits_and_is_near_the_best_of_all_combinations(seed):
    random, shares = np.random.default_rng(seed), []
    every = np.array(list(product(range(4), repeat=6)))
    for _ in range(40):
        cost = random.uniform(0, 10, (6, 4)) * [0, 1, 1, 1]
        value = cost * random.uniform(0, 2, (6, 4))
        budget, each = random.uniform(3, 30), np.arange(6)
        best = value[each, every].sum(axis=1)[cost[each, every].sum(axis=1) <= budget].max()
        together = choose(options(value, cost, runs=3), np.full(3, budget)).actions.reshape(3, 6)
        alone = choose(options(value, cost), np.array([budget])).actions
        assert (together == alone).all()
        assert cost[each, alone].sum() <= budget
        shares.append(value[each, alone].sum() / best)
    assert np.mean(shares) > 0.98 and min(shares) > 0.8
