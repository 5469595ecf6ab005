"""The fit with rating errors: against R's msm, at growing sizes, and its intervals' coverage.

Usage: python benchmarks/rating_errors.py [msm] [growth] [coverage]
"""

import json
import shutil
import subprocess
import sys
import tempfile
import time
import warnings
from pathlib import Path

import numpy as np

import amlib
from amlib_course.records import simulated_inspections, with_rating_errors

RATES = [0.12, 0.1, 0.15, 0.1]
VISITS = 6
ERROR = 0.05
TRIALS = 300


def simulated(rows, error=ERROR, seed=0):
    true = simulated_inspections(RATES, rows // VISITS, VISITS, seed=seed)
    return with_rating_errors(true, error, len(RATES) + 1, seed)


def fit(records, rating_errors=True, **options):
    columns = {"id": "facility", "time": "year", "condition": "rating"}
    return amlib.fit_hazard(
        records, **columns, order=range(1, 6), rating_errors=rating_errors, **options
    )


def timed(records):
    start = time.perf_counter()
    return fit(records), time.perf_counter() - start


def msm():
    script = Path(__file__).with_suffix(".R")
    if not shutil.which("Rscript"):
        print("msm: not run. It needs R and its package msm (on Debian, r-cran-msm).")
        return
    records = simulated(30_000)
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "records.csv")
        records.to_csv(path, index=False)
        theirs = json.loads(subprocess.check_output(["Rscript", script, path, "5"]))
    ours, seconds = timed(records)
    assert np.allclose(ours.rates, theirs["rates"], rtol=2e-3), (ours.rates, theirs)
    print(
        f"30,000 records: amlib {seconds:.2f} s, msm {theirs['seconds']:.1f} s: "
        f"{theirs['seconds'] / seconds:.0f} times (target 20). "
        f"Log-likelihoods {ours.loglik:.3f} and {theirs['loglik']:.3f}."
    )


def growth():
    for rows in (10_000, 100_000, 1_000_000):
        seconds = timed(simulated(rows))[1]
        print(f"{rows:>9,} records: {seconds:6.2f} s, {1e6 * seconds / rows:.0f} µs a record")


def coverage():
    print(f"Share of 95% intervals that hold the truth, in {TRIALS} trials of 500 facilities")
    for error in (0, 0.05, 0.15):
        plain = []
        rates = []
        chances = []
        alike = []
        for seed in range(TRIALS):
            records = simulated(500 * VISITS, error, seed)
            with warnings.catch_warnings(action="ignore", category=amlib.ModelWarning):
                simple = fit(records, rating_errors=False)
                hidden = fit(records)
                shared = fit(records, shared_error=True)
            for held, table, truth in (
                (plain, simple.intervals, RATES),
                (rates, hidden.intervals, RATES),
                (alike, shared.intervals, RATES),
                (chances, hidden.errors, error / 2),
            ):
                held.append((table["low"] <= truth) & (truth <= table["high"]))
        print(
            f"{error:4.0%} of ratings off: plain fit's rates {np.mean(plain):.0%}; with rating "
            f"errors, rates {np.mean(rates):.0%} and chances of error {np.mean(chances):.0%}; "
            f"with one shared chance, rates {np.mean(alike):.0%}"
        )


if __name__ == "__main__":
    fit(simulated(3000))  # so that no timing includes an import
    for part in (msm, growth, coverage):
        if part.__name__ in sys.argv[1:] or len(sys.argv) == 1:
            part()
