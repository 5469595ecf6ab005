"""How `fit_hazard` grows with the records, and how it compares with a plain SciPy fit.

    python benchmarks/hazard.py [--records 1000000] [--repeats 3]

The records are simulated and shuffled. No two intervals are alike, which is the slow case:
`fit_hazard` counts like pairs once, and yearly records have only a few kinds.
"""

import argparse
from collections.abc import Callable
from functools import partial
from time import perf_counter
from typing import Any

import numpy as np
import pandas as pd
from scipy.linalg import expm
from scipy.optimize import minimize

import amlib
from amlib_course.records import simulated_inspections

RATES = [0.15, 0.08, 0.12, 0.1]
VISITS = 5
PEER_RECORDS = 2_000  # the plain fit takes one expm a pair at every evaluation


def simulated(rows: int) -> pd.DataFrame:
    records = simulated_inspections(RATES, rows // VISITS, VISITS, exposed_ratio=1.5)
    return records.sample(frac=1, random_state=0).reset_index(drop=True)


def fit(records: pd.DataFrame, covariates: list[str] | None = None) -> np.ndarray:
    columns = {"id": "facility", "time": "year", "condition": "rating"}
    return amlib.fit_hazard(records, **columns, order=range(1, 6), covariates=covariates).rates


def plain_fit(records: pd.DataFrame) -> np.ndarray:
    """What one would write first: SciPy's batched expm, and BFGS from crude rates."""
    records = records.sort_values(["facility", "year"])
    later = records.groupby("facility").shift(-1).dropna()
    earlier = records.loc[later.index]
    gap = (later.year - earlier.year).to_numpy()
    start, end = (rows.rating.to_numpy(dtype=int) - 1 for rows in (earlier, later))

    def loss(log_rates: np.ndarray) -> float:
        rates = np.exp(log_rates)
        tables = expm(gap[:, None, None] * (np.diag(rates, 1) - np.diag([*rates, 0])))
        return -np.log(tables[np.arange(len(gap)), start, end]).mean()

    crude = [np.sum((start == j) & (end > j)) / gap[start == j].sum() for j in range(len(RATES))]
    return np.exp(minimize(loss, np.log(crude), method="BFGS").x)


def best_time(work: Callable[[], Any], repeats: int) -> tuple[float, Any]:
    times = []
    for _ in range(repeats):
        began = perf_counter()
        result = work()
        times.append(perf_counter() - began)
    return min(times), result


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--records", type=int, default=1_000_000)
    parser.add_argument("--repeats", type=int, default=3)
    options = parser.parse_args()

    few = simulated(options.records // 10)
    many = simulated(options.records)
    print(f"| records | {len(few):,} | {len(many):,} | growth |\n|---|---|---|---|")
    for name, covariates, digits in [
        ("uneven intervals", None, 15),
        ("uneven intervals, one covariate", ["exposed"], 15),
        ("whole years", None, 0),
    ]:
        small, large = (
            best_time(partial(fit, rows.round({"year": digits}), covariates), options.repeats)[0]
            for rows in (few, many)
        )
        print(f"| {name} | {small:.2f} s | {large:.2f} s | {large / small:.1f}× |", flush=True)

    records = simulated(PEER_RECORDS)
    ours, rates = best_time(partial(fit, records), options.repeats)
    theirs, plain_rates = best_time(partial(plain_fit, records), options.repeats)
    np.testing.assert_allclose(rates, plain_rates, rtol=2e-3)
    print(
        f"\nOn {len(records):,} records: fit_hazard {ours:.3f} s, SciPy's expm with BFGS "
        f"{theirs:.2f} s, a ratio of {theirs / ours:.0f}. The rates agree within 0.2%."
    )


if __name__ == "__main__":
    main()
