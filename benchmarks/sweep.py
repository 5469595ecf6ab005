"""`amlib sweep` against a shell loop of papermill, on the same notebook and the same cases.

    python benchmarks/sweep.py [--cases 16] [--repeats 3]

Both are timed as whole commands, in turn, and both must give the same values. Needs `sh`.
"""

import argparse
import os
import subprocess
import sys
import tempfile
from pathlib import Path
from statistics import median
from time import perf_counter

import numpy as np
import pandas as pd

from amlib.running.library import notebook_folder
from amlib.running.workers import cores

TARGET = 1.7
LOOP = """
notebook=$1; shift
for theta; do
    papermill "$notebook" "$theta.ipynb" -p theta "$theta" -p results_file "$theta.csv" || exit
done
"""


def seconds(command: list[str], folder: str) -> float:
    # As in an activated environment, so that papermill's "python3" kernel is this Python.
    path = os.pathsep.join([str(Path(sys.executable).parent), *os.get_exec_path()])
    environment = os.environ | {"PATH": path, "JUPYTER_DATA_DIR": folder}
    start = perf_counter()
    ended = subprocess.run(command, cwd=folder, env=environment, capture_output=True, text=True)
    if ended.returncode:
        sys.exit(ended.stderr)
    return perf_counter() - start


def one_round(cases: int) -> dict[str, float]:
    thetas = [str(20 * case) for case in range(cases)]
    notebook = str(notebook_folder() / "20_case.ipynb")
    sweep = ["amlib", "sweep", "--theta", ",".join(thetas), "--out"]
    commands = {
        "shell loop of papermill": ["sh", "-c", LOOP, "sh", notebook, *thetas],
        "amlib sweep": [*sweep, "runs"],
        "amlib sweep --no-notebooks": [*sweep, "bare", "--no-notebooks"],
    }
    with tempfile.TemporaryDirectory() as folder:
        times = {name: seconds(command, folder) for name, command in commands.items()}
        looped = pd.concat(pd.read_csv(Path(folder, f"{theta}.csv")) for theta in thetas)
        for out in ("runs", "bare"):
            swept = pd.read_csv(Path(folder, out, "results.csv"))
            np.testing.assert_allclose(swept["value"], looped["value"], rtol=1e-10)
        assert len(list(Path(folder, "runs").rglob("*.ipynb"))) == cases
    return times


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--cases", type=int, default=16)
    parser.add_argument("--repeats", type=int, default=3)
    options = parser.parse_args()
    one_round(1)  # fills the caches of fonts and byte code
    rounds = [one_round(options.cases) for _ in range(options.repeats)]
    times = {name: median(each[name] for each in rounds) for name in rounds[0]}
    loop = times["shell loop of papermill"]
    print(f"{options.cases} cases on {cores()} cores; median of {options.repeats}\n")
    print("| command | seconds | times faster |\n|---|---:|---:|")
    for name, time in times.items():
        print(f"| {name} | {time:.1f} | {loop / time:.2f} |")
    met = "met" if loop / times["amlib sweep"] >= TARGET else "missed"
    print(f"\nTarget for amlib sweep on two cores: {TARGET} times faster ({met}).")


if __name__ == "__main__":
    main()
