"""An amlib model as a flat MDP for QuantEcon and mdpsolver, and every way they can solve it."""

import time
from typing import NamedTuple

import mdpsolver
import numpy as np
from quantecon.markov import DiscreteDP
from scipy import sparse

TOLERANCE = 1e-6
DENSE_ENTRIES = 10_000_000  # past this a dense form is mostly zeros, and far the slower


class StateActionForm(NamedTuple):
    """An entry or a row for each allowed pair of a state and an action."""

    rewards: np.ndarray
    transitions: sparse.csr_matrix
    states: np.ndarray
    actions: np.ndarray


def state_action_form(model):
    """The model as a flat MDP. Its last state is the one after conversion."""
    size, conditions = model.shape
    gone = size * conditions
    after_repair = sparse.kron(
        sparse.csr_array(model.economy), sparse.csr_array(model.deterioration)
    )
    rows = sparse.csr_matrix(sparse.block_diag([after_repair, [[1.0]]]))
    allowed = np.c_[np.ones(conditions, dtype=bool), np.isfinite(model.cost)]
    m, j, action = np.nonzero(np.broadcast_to(allowed, (size, *allowed.shape)))
    rewards = np.where(action, model.benefit[m] - model.cost[j, action - 1], model.theta)
    row = np.where(action, m * conditions + action - 1, gone)
    return StateActionForm(
        rewards=np.r_[rewards, 0],
        transitions=rows[np.r_[row, gone]],
        states=np.r_[m * conditions + j, gone],
        actions=np.r_[action, 0],
    )


def quantecon_forms(model):
    """The model in each form that DiscreteDP takes."""
    rewards, transitions, states, actions = state_action_form(model)
    forms = {"sparse": DiscreteDP(rewards, transitions, model.discount, states, actions)}
    size = transitions.shape[1]
    choices = actions.max() + 1
    if size * choices * size <= DENSE_ENTRIES:
        dense = transitions.toarray()
        forms["dense"] = DiscreteDP(rewards.copy(), dense, model.discount, states, actions)
        all_rewards = np.full((size, choices), -np.inf)
        all_moves = np.zeros((size, choices, size))
        all_rewards[states, actions] = rewards
        all_moves[states, actions] = dense
        forms["product"] = DiscreteDP(all_rewards, all_moves, model.discount)
    return forms


def timed(function, *arguments, **options):
    start = time.perf_counter()
    result = function(*arguments, **options)
    return time.perf_counter() - start, result


class QuantEcon:
    def __init__(self, model):
        algorithms = {"policy iteration": {"method": "pi"}, "value iteration": {"method": "vi"}}
        for k in (10, 20, 50, 100):
            algorithms[f"modified policy iteration, k={k}"] = {"method": "mpi", "k": k}
        self.methods = {
            f"{form} form, {algorithm}": (problem, options)
            for form, problem in quantecon_forms(model).items()
            for algorithm, options in algorithms.items()
        }

    def solve(self, method):
        problem, options = self.methods[method]
        seconds, result = timed(problem.solve, epsilon=TOLERANCE, max_iter=10**4, **options)
        return seconds, result.v[:-1]


class MdpSolver:
    def __init__(self, model):
        rewards, transitions, states, _ = state_action_form(model)
        ends = np.flatnonzero(np.diff(states)) + 1

        def nested(entries):
            pairs = [each.tolist() for each in np.split(entries, transitions.indptr[1:-1])]
            return [pairs[a:b] for a, b in zip(np.r_[0, ends], np.r_[ends, len(states)])]

        self.lists = {
            "discount": model.discount,
            "rewards": [each.tolist() for each in np.split(rewards, ends)],
            "tranMatProbs": nested(transitions.data),
            "tranMatColumns": nested(transitions.indices),
        }
        self.methods = {
            f"{algorithm}, {'parallel' if parallel else update}{note}": {
                "algorithm": algorithm,
                "update": update,
                "parallel": parallel,
                "parIterLim": limit,
            }
            for algorithm, limit, note in (
                ("mpi", 10, ", k=10"),
                ("mpi", 20, ", k=20"),
                ("mpi", 100, ", k=100"),
                ("pi", 100, ""),
                ("vi", 100, ""),
            )
            for update, parallel in (("standard", True), ("standard", False), ("gs", False))
        }

    def _load(self):
        problem = mdpsolver.model()
        problem.mdp(**self.lists)
        return problem

    def solve(self, method):
        # A solved mdpsolver model starts from its last answer, so each run loads a new one.
        problem = self._load()
        options = self.methods[method]
        seconds, _ = timed(problem.solve, tolerance=TOLERANCE, makeFinalCheck=False, **options)
        return seconds, np.array(problem.getValueVector()[:-1])
