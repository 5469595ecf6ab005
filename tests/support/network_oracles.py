"""Other ways to a network's value: one joint MDP, and the linear programme. They share no code
with `plan_network`."""

from functools import reduce
from itertools import product

import numpy as np
import pandas as pd
from scipy import sparse
from scipy.optimize import linprog


def port_family(size):
    """An inventory of scaled ports. A budget is then given as so much for each unit of scale."""
    number = np.arange(1, size + 1)

    def spread(a):
        return number * np.sqrt(a) % 1

    scale = 2 ** (4 * spread(2) - 2)
    return pd.DataFrame(
        {
            "id": number,
            "economy": 1 + (5 * spread(7)).astype(int),
            "condition": 1 + (5 * spread(11)).astype(int),
            "cost_scale": scale,
            "benefit_scale": scale * (0.6 + 1.4 * spread(3)),
            "theta": 60 * scale * spread(5),
        }
    )


def own_model(model, row):
    """The Model of the facility in one row of an inventory."""
    model = model[row["kind"]] if isinstance(model, dict) else model
    cost = model.cost.copy()
    cost[np.isfinite(cost)] *= row.get("cost_scale", 1)
    theta = row.get("theta", model.theta)
    return model.replace(
        cost=cost,
        benefit=model.benefit * row.get("benefit_scale", 1),
        theta=None if theta is None or np.isnan(theta).any() else theta,
    )


class FlatFacility:
    """Reward and spending by (state, action), and the chance of each next state.

    The last state is "closed". Action 0 converts, and a barred action has reward −∞.
    """

    def __init__(self, model, row):
        own = own_model(model, row)
        economies, conditions = own.shape
        size = economies * conditions
        economy = sparse.csr_array(own.economy).toarray()
        wear = np.broadcast_to(own.deterioration, (economies, conditions, conditions))
        benefit = np.broadcast_to(own.benefit.reshape(economies, -1), own.shape)
        self.discount = own.discount
        self.start = (int(row.get("economy", 1)) - 1) * conditions + int(row["condition"]) - 1
        self.reward = np.full((size + 1, conditions + 1), -np.inf)
        self.spending = np.zeros_like(self.reward)
        self.following = np.zeros((size + 1, conditions + 1, size + 1))
        self.following[:, 0, size], self.reward[size, 0] = 1, 0
        for state, (m, j) in enumerate(np.ndindex(own.shape)):
            if own.theta is not None:
                self.reward[state, 0] = np.broadcast_to(own.theta, economies)[m]
                self.spending[state, 0] = row.get("removal_cost", 0)
            for k in np.flatnonzero(np.isfinite(own.cost[j])):
                self.reward[state, k + 1] = benefit[m, k] - own.cost[j, k]
                self.spending[state, k + 1] = own.cost[j, k]
                self.following[state, k + 1, :size] = np.outer(economy[m], wear[m, k]).ravel()


class JointProblem:
    """A few facilities as one Markov decision process, with a budget on every joint action."""

    def __init__(self, inventory, model):
        self.each = [FlatFacility(model, row) for row in inventory.to_dict("records")]
        self.discount = self.each[0].discount
        self.start = tuple(each.start for each in self.each)
        self.states = tuple(len(each.reward) for each in self.each)
        # Axes: the first facility's state and action, then the second's, and so on.
        self.reward = reduce(np.add.outer, [each.reward for each in self.each])
        self.spending = reduce(np.add.outer, [each.spending for each in self.each])

    def action_values(self, value):
        for each in self.each:
            value = np.tensordot(value, each.following, axes=(0, 2))
        return self.reward + self.discount * value

    def optimum(self, budgets, penalty=1e9):
        """The best value, with `penalty` charged on each unit spent over the budget."""
        actions = tuple(range(1, self.reward.ndim, 2))
        fines = [penalty * np.maximum(self.spending - each - 1e-9, 0) for each in budgets]
        value = np.zeros(self.states)
        for fine in [fines[-1]] * self._steps() + fines[::-1]:
            value = (self.action_values(value) - fine).max(axis=actions)
        return value[self.start]

    def optimum_with_fund(self, budget, borrow, most_saved, points=200):
        """Two values between which the best lies, when the balance is carried at interest.

        The closing balance is kept on a grid up to `most_saved`: rounded down, which loses money,
        and rounded up, which gives some. The grid's top stands for no limit in the second.
        """
        actions = tuple(range(1, self.reward.ndim, 2))
        grid = np.union1d(np.linspace(-borrow, most_saved, points), [0])
        left = np.subtract.outer(grid / self.discount + budget, self.spending)
        fine = np.where(left < -borrow - 1e-9, 1e9, 0)
        down = (np.searchsorted(grid, left, side="right") - 1).clip(0)
        up = np.searchsorted(grid, left).clip(max=len(grid) - 1)
        bracket = []
        for following in (down, up):
            if following is up:
                fine[-1], following[-1] = 0, len(grid) - 1
            value = np.zeros((len(grid), *self.states))
            for _ in range(self._steps() // 2):
                ahead = value
                for each in self.each:
                    ahead = np.tensordot(ahead, each.following, axes=(1, 2))
                totals = self.reward + self.discount * np.take_along_axis(ahead, following, 0)
                value = (totals - fine).max(axis=tuple(axis + 1 for axis in actions))
            bracket.append(value[np.searchsorted(grid, 0)][self.start])
        return bracket

    def value_of(self, decide, periods):
        """The exact value of `decide(states, period)`, a rule that is fixed from `periods` on."""
        states = list(product(*map(range, self.states)))
        value = np.zeros(self.states)
        for period in range(periods, 0, -1):
            pairs = [np.ravel(list(zip(state, decide(state, period)))) for state in states]
            chosen = tuple(np.transpose(pairs))
            for _ in range(self._steps() if period == periods else 1):
                value = self.action_values(value)[chosen].reshape(self.states)
        return value[self.start]

    def _steps(self):
        return int(np.log(1e-11) / np.log(max(self.discount, 0.1)))


def linear_programme(inventory, model, budgets, periods, borrow=None):
    """`linprog`'s arguments for the programme in occupation measures: `periods` periods in which
    expected spending fits the budget, no action alone passes it, and then Θ.

    With `borrow`, it is the running present values that must fit, with that loan.
    """
    money = np.take(budgets, np.arange(periods), mode="clip").astype(float)
    adding = np.eye(periods)
    if borrow is not None:
        years_since = np.subtract.outer(np.arange(periods), np.arange(periods))
        adding = np.tril(model.discount ** -years_since.astype(float))
        money = adding @ money + borrow
    now, before = sparse.eye_array(periods), sparse.eye_array(periods, k=-1)
    flows, starts, rewards, spending = [], [], [], []
    for row in inventory.to_dict("records"):
        each = FlatFacility(model, row)
        size = len(each.reward) - 1
        state, action = np.nonzero(np.isfinite(each.reward[:size]))
        leaving = sparse.kron(now, np.eye(size)[state].T, format="csr")
        flows.append(leaving - sparse.kron(before, each.following[state, action, :size].T, "csr"))
        starts.append(np.eye(1, size * periods, each.start)[0])
        reward = np.outer(each.discount ** np.arange(periods), each.reward[state, action])
        reward[-1] += each.discount**periods * row["theta"] * (action > 0)
        rewards.append(reward.ravel())
        spending.append(sparse.kron(now, [each.spending[state, action]], format="csr"))
    costs = np.concatenate([np.ravel(each.sum(axis=0)) for each in spending])
    too_dear = costs > np.concatenate([np.repeat(money, len(each) // periods) for each in rewards])
    return {
        "c": -np.concatenate(rewards),
        "A_eq": sparse.block_diag(flows, format="csr"),
        "b_eq": np.concatenate(starts),
        "A_ub": sparse.csr_array(adding) @ sparse.hstack(spending, format="csr"),
        "b_ub": money,
        "bounds": np.column_stack([0 * costs, np.where(too_dear, 0, np.inf)]),
    }


def programme_value(programme):
    result = linprog(**programme, method="highs-ipm")
    assert result.success, result.message
    return -result.fun
