"""`amlib fit` for inspections: its options, and its fit of deterioration."""

import argparse
from collections.abc import Hashable
from dataclasses import replace
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd

from amlib.cli.fit_shared import DRAWS, SEED, Fitted, given_options, number
from amlib.cli.recording import recorded_warnings
from amlib.cli.table_options import SEVERAL, split_groups, split_list
from amlib.errors import ModelError
from amlib.model import Model
from amlib.practice.tables.cells import name_key

if TYPE_CHECKING:
    from amlib.practice.estimation.hazard.result import HazardFit

EXAMPLES = (
    "amlib fit decks.csv --id bridge --time year --condition deck --order 9,8,7,6,5+4+3",
    "amlib fit roads.csv --id route section --years-across --bands 85,70,55 --missing 0",
    "amlib fit pairs.csv --before then --after now --gap years --order I,II,III,IV",
)
# The options that `amlib.fit_hazard` takes as they are.
PASSED_ON = (
    "id",
    "condition",
    "missing",
    "years_across",
    "before",
    "after",
    "gap",
    "built",
    "age",
    "repeats",
    "date_order",
    "date_format",
    "time_unit",
    "repaired",
    "rating_errors",
    "first_rating",
    "shared_error",
)


def add_options(parser: argparse.ArgumentParser) -> None:
    """Add the options that are for deterioration alone.

    Parameters
    ----------
    parser : ArgumentParser
        That of `amlib fit`.
    """
    add = parser.add_argument_group("deterioration, from one row an inspection").add_argument
    add("--id", nargs="+", metavar="COLUMN", help="the facility, in one column or several")
    add(
        "--condition",
        nargs="+",
        metavar="COLUMN",
        help="the rating; or columns of which one is ticked, best first",
    )
    add("--order", nargs="+", metavar="RATINGS", help="best to worst; + merges: 9,8,7,6,5+4+3")
    add("--bands", nargs="+", metavar="CUTS", help="of a score, best first: 90,80,70")
    add(
        "--covariates",
        metavar="COLUMN",
        help="one effect on all rates; or COLUMN=each; or groups of rates, like COLUMN=9+8,7",
        **SEVERAL,
    )
    add(
        "--at",
        metavar="COLUMN=VALUE",
        help="your facility's covariates (default: means)",
        **SEVERAL,
    )
    add("--interval", type=number, metavar="YEARS", help="the period of P (default: 1)")
    add(
        "--time-unit",
        choices=["years", "months", "weeks", "days", "hours"],
        help="of times that are plain numbers; the fit is then in years",
    )
    add(
        "--repeats",
        choices=["median", "worst", "drop"],
        help="of readings on one visit that differ (default: median)",
    )

    add("--repaired", metavar="COLUMN", help="ticked where a repair came before the inspection")
    add("--rating-errors", action="store_true", default=None, help="ratings may be one grade off")
    add("--first-rating", choices=["may err", "exact"], help="with --rating-errors")
    add("--shared-error", action="store_true", default=None, help="one chance for every kind")

    add = parser.add_argument_group("deterioration, from other layouts").add_argument
    add("--built", metavar="COLUMN", help="the facility was in the best condition at this time")
    add("--age", metavar="COLUMN", help="or its age at the inspection, from the best condition")
    add("--before", metavar="COLUMN", help="a row is a pair of inspections: the earlier rating,")
    add("--after", metavar="COLUMN", help="the later rating,")
    add("--gap", metavar="COLUMN", help="and the time between them")


def check(options: argparse.Namespace) -> None:
    """Check what `fit_hazard` cannot. That asks for any missing option, with the file's columns.

    Parameters
    ----------
    options : Namespace

    Raises
    ------
    ModelError
        If --time is several columns, or --interval is not above 0.
    """
    if options.time and len(options.time) > 1:
        raise ModelError("For deterioration --time is one column. Quote a name that has spaces.")
    if options.interval is not None and options.interval <= 0:
        raise ModelError(f"--interval is {options.interval:g}. It must be above 0.")


def run(records: pd.DataFrame, model: Model | None, options: argparse.Namespace) -> Fitted:
    """Fit deterioration, and put it into the model if there is one.

    Parameters
    ----------
    records : DataFrame
    model : Model or None
        That of --model.
    options : Namespace

    Returns
    -------
    Fitted

    Raises
    ------
    ModelError
        If the records cannot be fitted, or the fit does not suit the model.
    """
    from amlib.practice.estimation.hazard.fit import fit_hazard

    values = _values(options.at or [])
    with recorded_warnings() as messages:
        fit = fit_hazard(
            records,
            time=options.time[0] if options.time else None,
            order=split_groups(",".join(options.order)) if options.order else None,
            bands=split_list(",".join(options.bands)) if options.bands else None,
            covariates=_covariates(options.covariates or [], records),
            **given_options(options, PASSED_ON),
        ).at(values)

    def plot() -> Any:
        from amlib.practice.estimation.plots import hazard_fit

        return hazard_fit(fit, lang=options.lang)

    interval = options.interval or 1.0
    table = None if np.isnan(fit.rates).any() else fit.transition(interval)
    text = _text(fit, interval, table)
    fitted = Fitted(text, _fields(fit, interval, table), plot, lambda: fit.records)
    if model is None:
        return fitted
    changed = fit.apply_to(model, interval, force=options.force)
    names = model.condition_names or range(1, model.shape[1] + 1)
    meaning = ", ".join(f"{name} = {rating}" for name, rating in zip(names, fit.conditions))
    change = f"new deterioration (condition = rating: {meaning})"
    draws = {"deterioration": fit.sample(DRAWS, SEED, interval)}
    doubts = {
        "forced": list(fit.implausible),
        "deterioration": [message for message in messages if message not in fit.implausible],
    }
    return replace(fitted, model=changed, change=change, draws=draws, doubts=doubts)


def _covariates(texts: list[str], records: pd.DataFrame) -> dict[Hashable, Any]:
    """What --covariates says, as `fit_hazard` takes it."""
    columns = {name_key(label) for label in records.columns}
    covariates: dict[Hashable, Any] = {}
    for text in texts:
        if name_key(text) in columns:
            covariates[text] = "all"
        elif "=" in text:
            name, _, groups = text.rpartition("=")
            covariates[name] = groups if groups in ("all", "each") else split_groups(groups)
        else:
            covariates |= dict.fromkeys(text.split(","), "all")
    return covariates


def _values(texts: list[str]) -> dict[Hashable, str]:
    """What --at says, as `HazardFit.at` takes it."""
    values: dict[Hashable, str] = {}
    for text in texts:
        name, equals, value = text.rpartition("=")
        if not equals:
            raise ModelError(f"--at is {text!r}. Write it as COLUMN=VALUE.")
        values[name] = value
    return values


def _fields(fit: "HazardFit", interval: float, table: np.ndarray | None) -> dict[str, Any]:
    """The keys and values for --json. `table` is P, or None if a rate is not identified."""
    return {
        "conditions": fit.conditions,
        "rates": fit.rates.tolist(),
        "intervals": fit.intervals.to_numpy().tolist(),
        "expected_years": fit.expected_years.tolist(),
        "loglik": fit.loglik,
        "pairs": fit.pairs,
        "interval": interval,
        "transition": None if table is None else table.tolist(),
        "hazard_ratios": fit.hazard_ratios.reset_index().to_dict("records"),
        "left_out": fit.left_out.reset_index().to_dict("records"),
        "errors": None if fit.errors is None else fit.errors.reset_index().to_dict("records"),
        "unidentified": fit.unidentified,
        "notes": fit.notes,
        "implausible": fit.implausible,
    }


def _text(fit: "HazardFit", interval: float, table: np.ndarray | None) -> str:
    """The fit as it is printed, followed by P if there is one."""
    if table is None:
        return repr(fit)
    rows = pd.DataFrame(table, fit.conditions, fit.conditions).to_string(float_format="%.4f")
    return f"{fit!r}\n\nChance of each condition {interval:g} year(s) later (P):\n\n{rows}"
