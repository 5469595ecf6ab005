"""How the time and memory of going from CSV files to a fit grow, in each layout of records.

    python benchmarks/records.py [--records 1000000]

The records are simulated. Each measure is made in a fresh process: its processor time, and its
peak memory over what it held after its imports. A tenfold growth is linear. Unix only.
"""

import argparse
import resource
import sys
import tempfile
from collections.abc import Callable
from concurrent.futures import ProcessPoolExecutor
from multiprocessing import get_context
from pathlib import Path
from time import process_time
from typing import Any

import numpy as np
import pandas as pd

import amlib

RATE = 0.1
VISITS = 5
GAP = 2
ORDER = {"order": [1, 2, 3]}
PLAIN = ORDER | {"id": "id", "time": "year", "condition": "rating"}
LAYOUTS: dict[str, dict[str, Any]] = {
    "a row an inspection": PLAIN,
    "five files, two-part id, %m%y": PLAIN | {"id": ["state", "id"], "date_format": "%m%y"},
    "three readings a visit": PLAIN,
    "years across, scores": {"id": "id", "years_across": True, "bands": [80, 70]},
    "pairs": ORDER | {"before": "before", "after": "after", "gap": "gap"},
    "built, ticks": {"id": "id", "time": "year", "built": "built", "condition": list("ABC")},
}


def tables(layout: str, records: int) -> list[pd.DataFrame]:
    """`records` rows, or that many cells under the years, of facilities that wear at RATE."""
    rng = np.random.default_rng(0)

    def worn(years: Any, size: int) -> np.ndarray:
        return np.minimum(1 + rng.poisson(RATE * years, size), 3)

    if layout == "pairs":
        gap = rng.integers(1, 9, records)
        return [pd.DataFrame({"before": 1, "after": worn(gap, records), "gap": gap})]
    if layout == "built, ticks":
        age = rng.integers(1, 40, records)
        rating = worn(age, records)
        ticks = {name: np.where(rating == k, "○", "") for k, name in enumerate("ABC", 1)}
        return [pd.DataFrame({"id": range(records), "built": 2020 - age, "year": 2020, **ticks})]
    readings = 3 if layout == "three readings a visit" else 1
    size = records // VISITS // readings
    ids = [f"B{k}" for k in range(size)]
    years = 2010 + GAP * np.arange(VISITS)
    ratings = np.minimum(1 + rng.poisson(RATE * GAP, (VISITS, size)).cumsum(axis=0), 3)
    if layout == "years across, scores":
        scores = (91 - 10 * ratings + rng.uniform(0, 8, ratings.shape)).round(1)
        return [pd.DataFrame({"id": ids, **dict(zip(map(str, years), scores))})]
    waves = [pd.DataFrame({"id": ids, "year": y, "rating": r}) for y, r in zip(years, ratings)]
    if layout.startswith("five files"):
        return [wave.assign(state=24, year=wave["year"] - 2000 + 400) for wave in waves]
    return [pd.concat(waves * readings)]


def write(layout: str, records: int, folder: str) -> None:
    for k, table in enumerate(tables(layout, records)):
        table.to_csv(Path(folder, f"{k}.csv"), index=False)


def measure(layout: str, folder: str) -> tuple[float, float]:
    """Seconds and megabytes."""
    read = amlib.read_table
    fit = amlib.fit_hazard
    before = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss
    began = process_time()
    rates = fit([read(path) for path in sorted(Path(folder).iterdir())], **LAYOUTS[layout]).rates
    seconds = process_time() - began
    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss
    np.testing.assert_allclose(rates, RATE, rtol=0.1)
    return seconds, (peak - before) / (1e6 if sys.platform == "darwin" else 1e3)


def in_a_fresh_process(work: Callable[..., Any], *arguments: Any) -> Any:
    with ProcessPoolExecutor(1, get_context("spawn")) as pool:
        return pool.submit(work, *arguments).result()


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--records", type=int, default=1_000_000)
    records = parser.parse_args().records
    print(f"| layout | time, {records:,} | growth from a tenth | memory | growth |")
    print("|---|---|---|---|---|")
    for layout in LAYOUTS:
        results = []
        for size in (records // 10, records):
            with tempfile.TemporaryDirectory() as folder:
                in_a_fresh_process(write, layout, size, folder)
                results.append(in_a_fresh_process(measure, layout, folder))
        seconds, megabytes = results[1]
        growth = np.divide(results[1], results[0])
        cells = [
            f"{seconds:.1f} s",
            f"{growth[0]:.1f}×",
            f"{megabytes:.0f} MB",
            f"{growth[1]:.1f}×",
        ]
        print(f"| {layout} | {' | '.join(cells)} |", flush=True)


if __name__ == "__main__":
    main()
