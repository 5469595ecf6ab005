"""Two BLAS threads against one. NumPy and SciPy each bring a BLAS, whose threads can compete.

Each call is timed in a process of its own, because BLAS reads its number of threads when loaded.
"""

import os
import subprocess
import sys
import time
from functools import partial

import numpy as np
from family import family
from network import BRIDGE, PORT, small_town
from network import family as ports

import amlib

TARGET = 1.3
TURNS = 5


def planning(inventory, budget, model):
    return partial(amlib.plan_network, inventory, model, budget=budget, progress=False)


# Each of these builds its input, and returns the call to time.
CASES = {
    "solve, M = 1000, K = 100": lambda: partial(amlib.solve, family(1000, 100)),
    "theta_path, M = 100, K = 20": lambda: partial(amlib.theta_path, family(100, 20)),
    "plan_network, 100 bridges": lambda: planning(*small_town(100, 0, 12), BRIDGE),
    "plan_network, 1,000 ports": lambda: planning(*ports(1000, 5), PORT),
    "plan_network, 70,000 ports": lambda: planning(*ports(70_000, 5), PORT),
}


def time_here(case):
    """The median of as many calls as take a second, after a small one to warm up."""
    amlib.theta_path(PORT)
    call = CASES[case]()
    times = []
    while sum(times) < 1:
        start = time.perf_counter()
        call()
        times.append(time.perf_counter() - start)
    return np.median(times)


def time_in_a_process(case, threads):
    environment = os.environ | {"OPENBLAS_NUM_THREADS": str(threads)}
    return float(subprocess.check_output([sys.executable, __file__, case], env=environment))


def main():
    print("| call | one BLAS thread | two | times as long |\n|---|--:|--:|--:|")
    for case in CASES:
        turns = [(time_in_a_process(case, 1), time_in_a_process(case, 2)) for _ in range(TURNS)]
        one, two = np.median(turns, axis=0)
        print(f"| {case} | {one:.2f} s | {two:.2f} s | {two / one:.2f} |", flush=True)
    print(f"\nThe target is under {TARGET}.")


if __name__ == "__main__":
    if len(sys.argv) > 1:
        print(time_here(sys.argv[1]))
    else:
        main()
