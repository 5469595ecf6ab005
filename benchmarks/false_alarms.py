"""How often a fit says that its own records contradict it: of sound records, and of faulty ones.

    python benchmarks/false_alarms.py [--repeats 400] [--only wear|demand]

All records are simulated. In sound ones the fitted model is the true one, so each warning is a
false alarm. In faulty ones each warning is a detection.
"""

import argparse
import warnings
from collections.abc import Callable
from functools import partial
from time import process_time
from typing import Any

import numpy as np
import pandas as pd
from scipy.signal import lfilter

import amlib

WARNINGS = {
    "wear": ("do not worsen with", "cannot show such a life"),
    "demand": ("Demand breaks", "Recent demand", "yearly changes do not show"),
}
FLEETS = [([10, 10], 80), ([17, 21], 50), ([15, 25, 40], 80), ([20, 50], 30)]  # stays, oldest
Rng = np.random.Generator


def condition_at(ages: np.ndarray, stays: list[float], mended_in: float, rng: Rng) -> np.ndarray:
    """A row of ages for each facility. One in the worst condition is renewed after `mended_in`."""
    conditions = np.zeros(ages.shape, int)
    renewed = np.zeros((len(ages), 1))
    while (renewed <= ages).any():
        ends = renewed + rng.exponential(stays, (len(ages), len(stays))).cumsum(axis=1)
        worn = np.sum(ages[:, :, None] >= ends[:, None, :], axis=2)
        conditions = np.where(ages >= renewed, worn, conditions)
        renewed = ends[:, -1:] + mended_in
    return conditions


def seen_once(size: int, stays: list[float], oldest: int, mended_in: float, rng: Rng) -> None:
    ages = rng.integers(1, oldest + 1, (size, 1))
    records = {"age": ages.ravel(), "rating": condition_at(ages, stays, mended_in, rng).ravel()}
    amlib.fit_hazard(records, age="age", condition="rating", order=range(len(stays) + 1))


def seen_often(size: int, stays: list[float], rng: Rng) -> None:
    ages = rng.integers(0, 20, (size, 1)) + rng.integers(1, 7, (size, 4)).cumsum(axis=1)
    ratings = condition_at(ages, stays, np.inf, rng)
    records = {"id": np.arange(size).repeat(4), "year": 1970 + ages.ravel(), "r": ratings.ravel()}
    amlib.fit_hazard(records, id="id", time="year", condition="r", order=range(len(stays) + 1))


def swings(years: int, persistence: float, deviation: float, rng: Rng) -> np.ndarray:
    shocks = rng.normal(size=years)
    shocks[1:] *= np.sqrt(1 - persistence**2)
    return deviation * lfilter([1], [1, -persistence], shocks)


def series(kind: str, years: int, persistence: float, deviation: float, rng: Rng) -> None:
    """Demand of about 100. `kind` says what path it has, and so how it is fitted."""
    time = np.arange(1 - years, 1)
    demand = 100 + swings(years, persistence, deviation, rng)
    driver = rng.normal(1, 1, years).cumsum()
    options: dict[str, Any] = {"trend": "linear"}
    if kind == "steady":
        options = {"trend": "none"}
    elif kind in ("driver", "unrelated driver"):
        options = {"driver": pd.Series(driver, time + years)}
        demand += 2 * (driver - driver[-1] if kind == "driver" else time)
    else:
        demand += time
    if kind == "peaked":
        demand -= 3 * np.maximum(time + years // 3, 0)
    if kind == "halved":
        demand[-4:] /= 2
    amlib.fit_demand(demand, **options)


def cases(study: str) -> dict[str, Callable[[Rng], None]]:
    """Each case's name, and a function that simulates and fits it once."""
    found: dict[str, Callable[[Rng], None]] = {}
    if study == "wear":
        for size in (50, 200, 1000):
            for stays, oldest in FLEETS:
                name = f"sound: {size} seen once, stays {stays}, ages to {oldest}"
                found[name] = partial(seen_once, size, stays, oldest, np.inf)
            found[f"sound: {size} seen four times"] = partial(seen_often, size, [8, 15, 25])
            found[f"faulty: {size} renewed at once"] = partial(seen_once, size, [10, 10], 80, 2)
            found[f"faulty: {size} seldom seen poor"] = partial(seen_once, size, [20, 30], 90, 2)
        return found
    for years in (12, 20, 40):
        for kind in ("steady", "linear", "driver"):
            for rho, deviation in ((0, 10), (0.5, 3), (0.8, 10), (0.9, 10)):
                name = f"sound: {kind}, {years} years, ρ {rho}, swings {deviation}"
                found[name] = partial(series, kind, years, rho, deviation)
        for kind in ("peaked", "halved", "unrelated driver"):
            found[f"faulty: {kind}, {years} years"] = partial(series, kind, years, 0.5, 2)
    return found


def percent_warned(case: Callable[[Rng], None], kinds: tuple[str, ...], repeats: int) -> pd.Series:
    """Of the records that could be fitted, the percentage with each warning, and with any."""
    rng = np.random.default_rng(1)
    rows = []
    for _ in range(repeats):
        with warnings.catch_warnings(record=True, action="always") as caught:
            try:
                case(rng)
            except amlib.ModelError:
                continue
        said = " ".join(str(warning.message) for warning in caught)
        rows.append({kind: kind in said for kind in kinds})
    table = pd.DataFrame(rows)
    return 100 * table.assign(any=table.any(axis=1)).mean()


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--repeats", type=int, default=400)
    parser.add_argument("--only", choices=WARNINGS)
    options = parser.parse_args()
    for study in [options.only] if options.only else WARNINGS:
        rows = {
            name: percent_warned(case, WARNINGS[study], options.repeats)
            for name, case in cases(study).items()
        }
        table = pd.DataFrame(rows).T.sort_index()
        sound = table.loc[table.index.str.startswith("sound"), "any"]
        print(table.to_string(float_format="%.1f"))
        print(f"False alarms: {sound.mean():.1f}% on average, {sound.max():.1f}% at most.\n")
    print(f"CPU time: {process_time():.0f} s")


if __name__ == "__main__":
    main()
