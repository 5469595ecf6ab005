"""How often the 95% intervals of `uncertainty` hold the truth, and how often a trend is seen.

    python benchmarks/interval_coverage.py [--repeats 300] [--draws 39] [--only STUDY]

Each repeat simulates records from a known truth, fits them, and asks whether the interval for a
value holds the true model's value. With 39 draws an interval runs from the smallest to the
largest, which leaves 1/40 on each side: the same 95% as the usual 200 draws give, in less time.
"""

import argparse
import warnings
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import pairwise
from time import process_time
from typing import Any

import numpy as np
import pandas as pd
from scipy.linalg import expm
from scipy.signal import lfilter
from scipy.stats import multivariate_normal, norm

import amlib
from amlib.practice.risk import estimation_error
from amlib_course.records import simulated_inspections

PORT = amlib.port_case(theta=60)
MEAN = 100.0  # of demand today
DEVIATION = 10.0  # its long-run spread
SLOPE = 2.0  # its yearly trend
RATES = [0.2, 0.3, 0.5, 0.6]
WEAR = expm(np.diag(RATES, 1) - np.diag([*RATES, 0]))
CUTS = norm.ppf(np.linspace(0, 1, 6))
LEVELS = MEAN + DEVIATION * np.array(
    [norm.expect(lb=low, ub=high, conditional=True) for low, high in pairwise(CUTS)]
)
DRIVER_AHEAD = -1.0 * np.arange(11)  # the driver's forecast, from today's value


@dataclass(frozen=True)
class Case:
    """What is estimated: `years` of demand, the wear of some `facilities`, or both."""

    years: int = 0
    persistence: float = 0.8
    path: str = "none"  # or "linear", "exponential", "driver"
    method: str = "autoregression"
    facilities: int = 0


def benefit(demand: Any) -> Any:
    """From about 0 in the lowest state to 24 in the highest, like the paper's port."""
    return 12 + 0.85 * (demand - MEAN)


def true_economy(persistence: float) -> np.ndarray:
    """π from the bivariate normal distribution, and so not by amlib's own quadrature."""
    law = multivariate_normal(cov=[[1, persistence], [persistence, 1]])
    cuts = CUTS.clip(-8, 8)
    below = law.cdf(np.stack(np.meshgrid(cuts, cuts), axis=-1))
    table = np.diff(np.diff(below, axis=0), axis=1).clip(min=0)
    return table / table.sum(axis=1, keepdims=True)


def swings(years: int, persistence: float, rng: np.random.Generator) -> np.ndarray:
    shocks = rng.normal(size=years)
    shocks[1:] *= np.sqrt(1 - persistence**2)
    return DEVIATION * lfilter([1], [1, -persistence], shocks)


def fitted_demand(case: Case, rng: np.random.Generator) -> amlib.DemandFit:
    series = MEAN + swings(case.years, case.persistence, rng)
    time = np.arange(1 - case.years, 1)
    if case.path == "driver":
        past = rng.normal(1, 1, case.years).cumsum()
        driver = pd.Series([*past - past[-1], *DRIVER_AHEAD[1:]], name="driver")
        series = pd.Series(series + SLOPE * driver[: case.years].to_numpy())
        return amlib.fit_demand(series, driver=driver.set_axis(driver.index + 1))
    trends = {"none": series, "linear": series + SLOPE * time, "exponential": series * 1.02**time}
    return amlib.fit_demand(trends[case.path], trend=case.path, method=case.method)


def coverage(case: Case, repeats: int, draws: int) -> dict[str, Any]:
    """Percentages of the series that could be fitted."""
    truth = PORT.replace(economy=true_economy(case.persistence), benefit=benefit(LEVELS))
    truth = truth.replace(deterioration=WEAR) if case.facilities else truth
    whole = truth
    if case.path == "driver":
        whole = amlib.with_forecast(truth, benefit(LEVELS + SLOPE * DRIVER_AHEAD[:, None]))
    true_value = amlib.solve(whole).value.to_numpy()[:5]
    # Where the true action is to convert, the value is Θ, and any interval holds it too easily.
    operating = true_value > 60 + 1e-6

    def held(model: amlib.Model, **given: Any) -> tuple[np.ndarray, float]:
        found = amlib.uncertainty(model, **given)
        low = found.value_low.to_numpy()[:5]
        high = found.value_high.to_numpy()[:5]
        return (low <= true_value) & (true_value <= high), (high - low)[2, 0] / true_value[2, 0]

    rng = np.random.default_rng(1)
    rows = []
    narrow = []
    for repeat in range(repeats):
        model = truth
        given = dict[str, Any]()
        if case.facilities:
            seen = simulated_inspections(RATES, case.facilities, seed=repeat)
            columns = {"id": "facility", "time": "year", "condition": "rating"}
            wear = amlib.fit_hazard(seen, **columns, order=range(1, 6))
            model = model.replace(deterioration=wear.transition(1))
            given["deterioration"] = wear.sample(draws, seed=repeats + repeat)
        if case.years:
            try:
                fit = fitted_demand(case, rng)
            except amlib.ModelError:
                continue
            model = model.replace(economy=fit.economy, benefit=benefit(fit.levels))
            if fit.forecast is not None:
                model = amlib.with_forecast(model, benefit(fit.forecast))
            elif case == Case(case.years):
                narrow.append(held(model, economy=fit.sample(draws, seed=repeat))[0][2, 0])
            given["demand"] = fit.posterior(draws, seed=2 * repeats + repeat)
        rows.append(held(model, **given))
    hits, widths = map(np.array, zip(*rows))
    share = hits[:, 2, 0].mean()
    return vars(case) | {
        "fitted": len(hits),
        "Ψ(3,1)": 100 * share,
        "±": 100 * np.sqrt(share * (1 - share) / len(hits)),
        "worst state": 100 * hits.mean(axis=0)[operating].min(),
        "median width": 100 * np.median(widths),
        "π alone": 100 * np.mean(narrow) if narrow else np.nan,
    }


def trend_test(repeats: int) -> Iterator[dict[str, Any]]:
    """Percentages of series refused as trending."""
    cases = [(0.0, 0), (0.5, 0), (0.8, 0), (0.9, 0), (0.5, SLOPE), (0.8, SLOPE)]
    for persistence, slope in cases:
        row: dict[str, Any] = {"persistence": persistence, "trend": slope}
        for years in (10, 20, 30):
            rng = np.random.default_rng(2)
            refused = 0
            for _ in range(repeats):
                series = MEAN + swings(years, persistence, rng) + slope * np.arange(years)
                try:
                    amlib.fit_demand(series)
                except amlib.ModelError as error:
                    refused += "has a trend" in str(error)
            row[f"refused {years}"] = 100 * refused / repeats
        yield row


STUDIES = {
    "demand": [Case(years, path=path) for path in ("none", "linear") for years in (10, 20, 30)],
    "more": [
        Case(10, persistence=0.5),
        Case(10, persistence=0.95),
        Case(30, persistence=0.95),
        Case(20, path="exponential"),
        Case(20, path="driver"),
        Case(30, method="counts"),
    ],
    "wear": [Case(facilities=30), Case(facilities=300), Case(20, facilities=100)],
}


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--repeats", type=int, default=300)
    parser.add_argument("--draws", type=int, default=39)
    parser.add_argument("--only", choices=[*STUDIES, "trend"])
    options = parser.parse_args()
    warnings.simplefilter("ignore", amlib.ModelWarning)
    estimation_error.MAX_PATH_WORK = 0  # critical Θ would take most of the time
    for name in [options.only] if options.only else [*STUDIES, "trend"]:
        if name == "trend":
            table = pd.DataFrame(trend_test(3 * options.repeats))
        else:
            repeats = options.repeats // 2 if name == "more" else options.repeats
            table = pd.DataFrame(coverage(case, repeats, options.draws) for case in STUDIES[name])
        table["persistence"] = table["persistence"].map("{:g}".format)
        print(
            f"\n{name}\n{table.to_string(index=False, float_format='%.1f', na_rep='')}", flush=True
        )
    print(f"\n± is one Monte Carlo standard error. CPU time: {process_time():.0f} s")


if __name__ == "__main__":
    main()
