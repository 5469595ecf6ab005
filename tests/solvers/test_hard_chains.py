"""The error bound where Krylov methods break down, and the sparse and blocked products."""

import numpy as np
import pytest
from oracles import flat, random_model
from scipy import sparse

import amlib
from amlib.solvers import direct, linear
from amlib.solvers.bellman import Bellman
from amlib.solvers.krylov import bicgstab


def cycle(size):
    return np.roll(np.eye(size), 1, axis=1)


def walk(size, pace=0.5):
    chain = pace * (np.eye(size, k=1) + np.eye(size, k=-1))
    return chain + np.diag(1 - chain.sum(axis=1))


def facility(economy, wear, discount, theta=None):
    size = economy.shape[0]
    j, k = np.indices(wear.shape)
    cost = np.select([k < j, k == j], [5.0 + j - k, 0.3 * j], np.inf)
    benefit = np.random.default_rng(0).uniform(0, 4, size) + np.linspace(0, 6, size)
    return amlib.Model(
        benefit=benefit,
        cost=cost,
        economy=economy,
        deterioration=wear,
        discount=discount,
        theta=theta,
    )


def exact_optimum(model, policy):
    """Flat policy iteration, each solve refined in extended precision."""
    economy = sparse.csr_array(model.economy).toarray()
    while True:
        benefit, cost, chances = flat(model, policy)
        system = np.eye(len(cost)) - np.longdouble(model.discount) * chances
        inverse, value = np.linalg.inv(system.astype(float)), np.zeros(len(cost), np.longdouble)
        for _ in range(3):
            value += inverse @ (benefit - cost - system @ value).astype(float)
        value = value.reshape(model.shape)
        future = model.discount * (economy @ value @ model.deterioration.T)
        moves = model.benefit[:, None, None] + future[:, None, :] - model.cost
        convert = np.full((*model.shape, 1), -np.inf if model.theta is None else model.theta)
        offers = np.concatenate([convert, moves], axis=2)
        better = offers.max(axis=2) > value + 1e-14 * np.abs(value).max()
        if not better.any():
            return value.astype(float)
        policy = np.where(better, offers.argmax(axis=2), policy)


AGEING = np.eye(5)[[1, 2, 3, 4, 4]]
CHAINS = {
    "periodic": (cycle(151), AGEING),
    "period two": (np.eye(60)[::-1], cycle(5)),
    "slow walk": (walk(160), 0.9 * np.eye(5) + 0.1 * AGEING),
    "nearly frozen": (walk(60, 1e-5), 0.999 * np.eye(5) + 0.001 * AGEING),
    "frozen": (np.eye(60), np.eye(5)),
    "one-way": (np.eye(150)[[0, *range(149)]], AGEING),
    "scattered": (np.eye(150)[np.random.default_rng(0).permutation(150)], AGEING),
}


@pytest.mark.parametrize("chain", CHAINS)
@pytest.mark.parametrize(("discount", "theta"), [(0.96, 110), (0.9999, None), (0.9999, 40_000)])
def test_the_error_bound_is_true_and_small(chain, discount, theta):
    economy, wear = CHAINS[chain]
    model = facility(sparse.csr_array(economy), wear, discount, theta)
    best = amlib.solve(model)
    exact = exact_optimum(model, best.policy.to_numpy())
    assert np.abs(best.value.to_numpy() - exact).max() <= best.error_bound
    assert best.error_bound < 2e-8 * np.abs(exact).max()


@pytest.mark.parametrize("form", [np.array, sparse.csr_array, sparse.coo_matrix, sparse.dia_array])
def test_a_banded_economy_in_any_form(form):
    model = facility(form(walk(200)), 0.7 * np.eye(3) + 0.3 * np.eye(3)[[1, 2, 2]], 0.96, 120)
    best = amlib.solve(model)
    _, cost, chances = flat(model, best.policy)
    identity, runs = np.eye(len(cost)), best.policy.to_numpy().ravel() > 0
    assert 0 < runs.mean() < 1
    np.testing.assert_allclose(best.value, exact_optimum(model, best.policy.to_numpy()), rtol=1e-10)
    costs = np.linalg.solve(identity - 0.96 * chances, cost)
    np.testing.assert_allclose(best.cost.to_numpy().ravel(), costs, atol=1e-8)
    lives = np.linalg.solve(identity - chances, runs)
    np.testing.assert_allclose(best.life.to_numpy().ravel(), lives, rtol=1e-7, atol=1e-7)


def test_a_wide_sparse_band():
    distance = np.abs(np.subtract.outer(range(150), range(150)))
    weights = np.clip(20 - distance, 0, None)
    economy = sparse.csr_array(weights / weights.sum(axis=1, keepdims=True))
    model = facility(economy, AGEING, 0.96, 100)
    best = amlib.solve(model)
    np.testing.assert_allclose(best.value, exact_optimum(model, best.policy.to_numpy()), rtol=1e-10)


def test_the_last_resort_gives_the_same_answer(monkeypatch):
    model = random_model(3, 20, 10, wide=True)
    expected = amlib.solve(model).value
    monkeypatch.setattr(linear, "_KRYLOV_STEPS", 0)
    np.testing.assert_allclose(amlib.solve(model).value, expected, rtol=1e-10)


def test_no_answer_is_better_than_an_unconverged_one(monkeypatch):
    monkeypatch.setattr(linear, "_KRYLOV_STEPS", 4)
    monkeypatch.setattr(direct, "_SPARSE_LU_ENTRIES", 0)
    with pytest.raises(amlib.ConvergenceError, match="did not converge"):
        amlib.solve(facility(cycle(151), AGEING, 0.9999))


def test_a_residual_in_one_state_does_not_break_bicgstab_down():
    """Nothing leads back to that state, so the first step leaves no trace of it in the residual."""
    model = facility(walk(60), AGEING, 0.96)
    policy = np.tile([1, 2, 3, 4, 5], (60, 1))
    right = np.zeros(model.shape)
    right[30, 3] = 1
    found, converged = bicgstab(Bellman(model).transition_operator(policy, 0.96), right, 1e-12, 99)
    expected = np.linalg.solve(np.eye(300) - 0.96 * flat(model, policy)[2], right.ravel())
    assert converged
    np.testing.assert_allclose(found.ravel(), expected, atol=1e-11)


@pytest.mark.parametrize(("failures", "factorisations"), [(1, 1), (2, 3), (99, 12)])
def test_sparse_lu_is_kept_only_while_bicgstab_keeps_failing(monkeypatch, failures, factorisations):
    model, tries, factored = facility(walk(60), AGEING, 0.9), [], []
    factor = direct.sparse_lu

    def unreliable(transition, right, *limits):
        tries.append(right)
        return bicgstab(transition, right, *limits) if len(tries) > failures else (0 * right, False)

    monkeypatch.setattr(linear, "bicgstab", unreliable)
    monkeypatch.setattr(linear, "sparse_lu", lambda *given: factored.append(1) or factor(*given))
    evaluate_policy, policy = linear.PolicyEvaluator(Bellman(model)), np.ones(model.shape, int)
    for _ in range(12):
        np.testing.assert_allclose(evaluate_policy(policy, np.ones(model.shape), 0.9), 10)
    assert len(factored) == factorisations
    assert failures < 99 or len(tries) == 4
