"""plan_network on the family of scaled ports: `python network.py [PART ...]`.

The parts are value, towns, exact, large, bound and highs, which run by default, and finish.
Times are by the clock: processor time would also count a BLAS thread that only waits.
"""

import resource
import sys
import time
from itertools import product
from pathlib import Path
from statistics import median

import numpy as np
import pandas as pd
from scipy import sparse
from scipy.optimize import linprog

import amlib
from amlib.practice.network.budget import Budget
from amlib.practice.network.inventory import read_inventory
from amlib.practice.network.plan import NetworkPlan

sys.path.insert(0, str(Path(__file__).parents[1] / "tests" / "support"))
from network_oracles import JointProblem, linear_programme, port_family, programme_value
from small_towns import BRIDGE, small_town

PORT = amlib.port_case()


def family(size, share):
    inventory = port_family(size)
    return inventory, share * inventory["cost_scale"].sum()


def timed_plan(size, share=5):
    """Seconds for the bound and this period's actions, and the plan."""
    inventory, budget = family(size, share)
    start = time.perf_counter()
    plan = amlib.plan_network(inventory, PORT, budget=budget, progress=size > 10_000)
    assert plan.actions["cost"].sum() <= budget
    return time.perf_counter() - start, plan


def timed_bound(inventory, budget):
    """Seconds for what the programme gives: a plan with no limits compared by simulation."""
    start = time.perf_counter()
    NetworkPlan(
        read_inventory(inventory, PORT), Budget(np.array([budget]), PORT.discount), setting=0
    )
    return time.perf_counter() - start


def value():
    """The simulated value against the bound, and the largest spending against the budget."""
    for size, share in ((1000, 5), (1000, 3), (100, 5), (20, 5)):
        _, plan = timed_plan(size, share)
        run = plan.simulate(periods=170, runs=max(50, 10_000 // size), seed=0)
        print(
            f"N = {size:,}, b = {share}: bound {plan.bound:,.0f}; value {run.value:,.0f} ± "
            f"{run.standard_error:,.0f}, {run.value / plan.bound:.2%} of it; most spent "
            f"{run.spending.max(axis=None) / plan.budget[1]:.6f} of the budget"
        )


def bound():
    """The bound against the exact optimum of two ports, and against a long programme."""
    inventory, budget = family(2, 15)
    optimum = JointProblem(inventory, PORT).optimum([budget])
    print(f"N = 2, b = 15: bound {timed_plan(2, 15)[1].bound:.3f}, joint MDP {optimum:.3f}")
    inventory, budget = family(2, 4)
    programme = programme_value(linear_programme(inventory, PORT, [budget], periods=250))
    ours = timed_plan(2, 4)[1].bound
    print(
        f"N = 2, b = 4: bound {ours:.3f}, {ours / programme - 1:z.3%} over the programme "
        f"of 250 periods, {programme:.3f}"
    )


def towns():
    """Small towns: the value as a share of the bound, with no fund and with a loan."""
    shares = []
    for (bridges, share), seed in product(((20, 20), (30, 25), (50, 15), (100, 12)), range(5)):
        inventory, budget = small_town(bridges, seed, share)
        row = {}
        for name, borrow in (("no fund", None), ("borrowing three budgets", 3 * budget)):
            plan = amlib.plan_network(inventory, BRIDGE, budget=budget, borrow=borrow)
            run = plan.simulate(periods=170, runs=60, seed=0)
            assert not run.present_shortfall
            row[name] = run.value / plan.bound
        shares.append(row)
    print(f"{len(shares)} towns, as shares of the bound:")
    print(pd.DataFrame(shares).agg(["min", "mean"]).round(3))


def exact():
    """Two bridges as one Markov decision process: the plan and the bound against its optimum."""
    shares = []
    for seed in range(5):
        inventory, budget = small_town(2, seed, 60)
        joint = JointProblem(inventory, BRIDGE)
        optima = {None: [joint.optimum([budget])] * 2}
        optima[0] = joint.optimum_with_fund(budget, 0, 12 * budget, points=400)
        for borrow, (low, high) in optima.items():
            plan = amlib.plan_network(inventory, BRIDGE, budget=budget, borrow=borrow)
            reached = plan.simulate(runs=400, seed=0).value
            shares.append((borrow is not None, reached / high, plan.bound / low))
    table = pd.DataFrame(shares, columns=["saving", "plan", "bound"])
    print("Two bridges, as shares of the optimum:")
    print(table.groupby("saving").agg(["min", "mean", "max"]).round(3))


def split_programme(inventory, model, budgets, periods):
    """`linear_programme` with wear and demand as steps of their own: a third of the entries."""
    economies, conditions = model.shape
    size = economies * conditions
    identity = sparse.eye_array
    moves = np.argwhere(np.isfinite(model.cost))
    leaving, reaching = (sparse.kron(identity(economies), np.eye(conditions)[k].T) for k in moves.T)
    wear = sparse.kron(identity(economies), model.deterioration.T) @ reaching
    demand = sparse.kron(model.economy.T, identity(conditions))
    nothing = sparse.csr_array((size, size))
    # A period's variables: moves, conversions, and the states after wear.
    now = sparse.block_array([[leaving, identity(size), None], [wear, None, -identity(size)]])
    before = sparse.block_array([[0 * leaving, nothing, -demand], [None, None, nothing]])
    flow = sparse.kron(identity(periods), now) + sparse.kron(identity(periods, k=-1), before)
    cost = np.tile(model.cost[tuple(moves.T)], economies)

    rewards = []
    spending = []
    too_dear = []
    starts = np.zeros((len(inventory), flow.shape[0]))
    money = np.take(budgets, np.arange(periods), mode="clip")
    for row, start in zip(inventory.itertuples(), starts):
        start[(row.economy - 1) * conditions + row.condition - 1] = 1
        paid = cost * row.cost_scale
        theta = np.full(size, row.theta)
        earned = np.repeat(model.benefit * row.benefit_scale, len(moves))
        each = np.r_[earned - paid, theta, np.zeros(size)]
        reward = np.outer(model.discount ** np.arange(periods), each)
        reward[-1, -size:] = model.discount**periods * theta
        rewards.append(reward.ravel())
        costs = np.r_[paid, np.zeros(2 * size)]
        spending.append(sparse.kron(identity(periods), [costs]))
        too_dear.append((costs > money[:, None]).ravel())
    most = np.where(np.concatenate(too_dear), 0, np.inf)
    flows = sparse.kron(identity(len(inventory)), flow, format="csr")
    flows.eliminate_zeros()
    return {
        "c": -np.concatenate(rewards),
        "A_eq": flows,
        "b_eq": starts.ravel(),
        "A_ub": sparse.hstack(spending, format="csr"),
        "b_ub": money,
        "bounds": np.column_stack([np.zeros(len(most)), most]),
    }


def highs(patience=150):
    """HiGHS's two methods on two forms of the programme of 60 periods, each stopped when it has
    had `patience` times our time. Building the programme is not counted against it."""
    inventory, budget = family(20, 5)
    ours = median(timed_bound(inventory, budget) for _ in range(5))
    print(f"N = 20: the bound, {ours:.2f} s; the whole plan, {timed_plan(20)[0]:.2f} s")
    for form, method in product((split_programme, linear_programme), ("highs-ipm", "highs-ds")):
        programme = form(inventory, PORT, [budget], periods=60)
        start = time.perf_counter()
        result = linprog(**programme, method=method, options={"time_limit": patience * ours})
        seconds = time.perf_counter() - start
        outcome = f"value {-result.fun:.3f}" if result.success else "stopped unfinished"
        print(f"{form.__name__}, {method}: {seconds:.0f} s, {seconds / ours:.0f} times; {outcome}")


def finish():
    """The same, with HiGHS left to finish. It takes a quarter of an hour or more."""
    highs(patience=np.inf)


def large():
    """Time and memory up to about the number of Japan's road bridges."""
    for size in (70_000, 350_000, 700_000):
        seconds, plan = timed_plan(size)
        unit = 1 if sys.platform == "darwin" else 1024
        peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss * unit / 2**30
        print(f"N = {size:,}: {seconds:.1f} s, {peak:.2f} GiB at most, bound {plan.bound:,.0f}")
        del plan


if __name__ == "__main__":
    parts = {part.__name__: part for part in (value, towns, exact, large, bound, highs, finish)}
    unknown = set(sys.argv[1:]) - set(parts)
    if unknown:
        sys.exit(f"There is no part {unknown.pop()!r}. The parts are {', '.join(parts)}.")
    for name in sys.argv[1:] or list(parts)[:-1]:
        parts[name]()
