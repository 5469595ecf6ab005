"""amlib.solve against QuantEcon and mdpsolver. Writes docs/growth.png and docs/growth.csv."""

import resource
import subprocess
import sys
import time
from pathlib import Path

import numpy as np
import pandas as pd
from family import family

import amlib

DOCS = Path(__file__).parents[1] / "docs"
AGAINST_PEERS = [(5, 5), (25, 10), (50, 15), (100, 20), (200, 30)]
ALONE = [(500, 50), (1000, 100)]
EVERY_METHOD_STATES = 750  # past this, a peer's slow methods would take minutes
LEAST_TURNS = 9


def median_time(run, budget=1.0):
    """The median of at least three runs, and of all that fit in `budget` seconds."""
    times = []
    start = time.perf_counter()
    while len(times) < 3 or time.perf_counter() - start < budget:
        times.append(run())
    return float(np.median(times))


def medians_in_turn(runs, budget=15.0):
    """The median time of each of `runs`, taken in turns so that a slow spell affects all alike."""
    times = {name: [] for name in runs}
    start = time.perf_counter()
    turns = 0
    while turns < LEAST_TURNS or time.perf_counter() - start < budget:
        for name, run in runs.items():
            end = time.perf_counter() + 0.05
            while time.perf_counter() < end:
                times[name].append(run())
        turns += 1
    return {name: float(np.median(each)) for name, each in times.items()}


def against_peers(model, shortlists):
    """Each peer's time by its best method. `shortlists` carries those from size to size."""
    from peers import TOLERANCE, MdpSolver, QuantEcon, timed

    exact = amlib.solve(model).value.to_numpy().ravel()
    small = exact.size <= EVERY_METHOD_STATES
    finalists = {("amlib", "solve"): lambda: timed(amlib.solve, model)[0]}
    for kind in (QuantEcon, MdpSolver):
        building, peer = timed(kind, model)
        print(f"  {kind.__name__} builds its model in {building:.2g} s", flush=True)
        trials = {}
        for method in peer.methods:
            if small or method in shortlists[kind]:
                # The least of several runs leaves out what is compiled on first use.
                runs = [peer.solve(method) for _ in range(10 if exact.size < 100 else 1 + small)]
                if np.abs(runs[0][1] - exact).max() <= TOLERANCE:
                    trials[method] = min(seconds for seconds, _ in runs)
        ranked = sorted(trials, key=trials.get)
        if small:
            # The best k depends on Θ, and sparse forms gain with size, so all of these stay.
            sparse_mpi = [m for m in ranked if m.startswith("sparse form, modified")]
            shortlists[kind] = {*ranked[:2], *sparse_mpi}
        for method in ranked[: 3 if small else 1]:
            finalists[kind.__name__, method] = lambda p=peer, m=method: p.solve(m)[0]
    row = {}
    for (name, method), seconds in sorted(medians_in_turn(finalists).items(), key=lambda x: x[1]):
        if name not in row:
            row[name] = seconds
            print(f"  {name}: {seconds * 1e3:.4g} ms ({method})")
    row = {name: row[name] for name in ("QuantEcon", "MdpSolver", "amlib")}
    ratio = min(row["QuantEcon"], row["MdpSolver"]) / row["amlib"]
    print(f"  amlib is {ratio:.2f} times as fast as the faster peer", flush=True)
    return row


def against_one_product(model):
    from peers import timed

    value = np.random.default_rng(0).random(model.shape)
    product = median_time(lambda: timed(lambda: model.economy @ value @ model.deterioration.T)[0])
    seconds = median_time(lambda: timed(amlib.solve, model)[0])
    print(f"  amlib: {seconds:.3g} s, the time of {seconds / product:.0f} products πΨPᵀ")
    return {"amlib": seconds}


def largest():
    """Run in a process of its own, so that the peak memory is this model's alone."""
    model = family(10_000, 100, banded=True)
    start = time.perf_counter()
    best = amlib.solve(model)
    seconds = time.perf_counter() - start
    print(f"  amlib: {seconds:.3g} s, error bound {best.error_bound:.1e}")
    # One backup in plain SciPy, sharing no code with the solver.
    value = best.value.to_numpy()
    future = model.discount * (model.economy @ value @ model.deterioration.T)
    running = np.column_stack([(future - row).max(axis=1) for row in model.cost])
    residual = np.abs(np.maximum(model.theta, model.benefit[:, None] + running) - value).max()
    assert residual / (1 - model.discount) < 1e-6
    start = time.perf_counter()
    assert np.isfinite(best.benefit + best.cost + best.life).all(axis=None)
    print(f"  benefit, cost and life: {time.perf_counter() - start:.3g} s more")
    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss
    peak /= 2**30 if sys.platform == "darwin" else 2**20
    print(f"  peak memory of the whole process, building included: {peak:.2f} GiB")


def draw(table):
    from amlib.plots import style
    from amlib.practice.report.images import rendered

    ax = style.axes(None)
    names = {"amlib": "amlib", "QuantEcon": "QuantEcon", "MdpSolver": "mdpsolver"}
    for number, (column, name) in enumerate(names.items()):
        ax.loglog(table["M"] * table["K"], table[column], label=name, **style.series(number))
    ax.set(xlabel="States, M × K", ylabel="Time to solve (s)")
    style.legend_below(ax)
    (DOCS / "growth.png").write_bytes(rendered(style.finish(ax).figure, "png"))
    table.to_csv(DOCS / "growth.csv", index=False, float_format="%.3g")


def main():
    print("M = 10,000, K = 100, banded", flush=True)
    subprocess.run([sys.executable, __file__, "largest"], check=True)
    rows = []
    shortlists = {}
    for shape in AGAINST_PEERS + ALONE:
        port = shape == (5, 5)
        print("The port" if port else f"M = {shape[0]}, K = {shape[1]}", flush=True)
        model = amlib.port_case() if port else family(*shape)
        times = against_one_product(model) if shape in ALONE else against_peers(model, shortlists)
        rows.append({"M": shape[0], "K": shape[1], **times})
    draw(pd.DataFrame(rows))
    print("M = 200, K = 30, Θ = 160: conversion is likely, so the first guess is poor", flush=True)
    against_peers(family(200, 30).replace(theta=160), shortlists)


if __name__ == "__main__":
    if sys.argv[1:] == ["largest"]:
        largest()
    else:
        main()
