"""`amlib fit --demand`: its options, and its fit of the economic states."""

import argparse
from dataclasses import replace
from typing import TYPE_CHECKING, Any

import pandas as pd

from amlib.cli.fit_shared import DRAWS, SEED, Fitted, given_options, number, refuse_options
from amlib.cli.recording import recorded_warnings
from amlib.errors import ModelError, warn
from amlib.model import Model

if TYPE_CHECKING:
    from amlib.practice.estimation.demand.result import DemandFit

BENEFIT_OPTIONS = ("benefit_per_unit", "benefit_base", "keep_benefits")
# The options that `amlib.fit_demand` takes as they are.
PASSED_ON = (
    "time",
    "years_across",
    "missing",
    "date_order",
    "per_year",
    "states",
    "method",
    "monotone",
    "trend",
    "driver",
    "relation",
    "growth",
    "horizon",
    "sum",
)
EXAMPLES = (
    "amlib fit cargo.csv --demand tonnes --trend linear",
    'amlib fit ports.csv --demand Value --where "Country Name=Japan" --growth -1%',
    "amlib fit cargo.csv --demand tonnes --driver gdp",
    "amlib fit cargo.csv --demand tonnes --model a.toml --out b.toml --benefit-per-unit 0.02",
)


def add_options(parser: argparse.ArgumentParser) -> None:
    """Add the options that are for demand alone.

    Parameters
    ----------
    parser : ArgumentParser
        That of `amlib fit`.
    """
    add = parser.add_argument_group("demand, from one row a year, quarter or month").add_argument
    add("--demand", nargs="?", const="", metavar="COLUMN", help="no COLUMN with --years-across")
    add("--states", type=int, metavar="M", help="default: the model's, or else 5")
    add("--method", choices=["autoregression", "counts"], help="default: autoregression")
    add("--trend", choices=["linear", "exponential", "none"], help="needed if there is one")
    add("--per-year", choices=["sum", "mean"], help="how rows make a year (default: sum)")
    add("--sum", action="store_true", default=None, help="rows of one time are parts: add them")
    add("--monotone", action="store_true", default=None, help="impose assumption (14)")

    add = parser.add_argument_group("demand that does not stand still").add_argument
    add(
        "--driver", metavar="COLUMN", help="demand follows it; rows with no demand are its forecast"
    )
    add("--relation", choices=["linear", "log"], help="to the driver; log gives an elasticity")
    add("--growth", type=number, metavar="RATE", help="a year, from now on: 2%% or -1%% or -0.01")
    add("--horizon", type=int, metavar="YEARS", help="how long --growth goes on (default: 50)")

    add = parser.add_argument_group("the benefits of a model that takes the demand").add_argument
    add("--benefit-per-unit", type=number, metavar="X", help="benefit = X × level of demand")
    add("--benefit-base", type=number, metavar="Y", help="add Y to that benefit; may be negative")
    add(
        "--keep-benefits",
        action="store_true",
        default=None,
        help="they suit the levels as they are",
    )


def check(options: argparse.Namespace) -> None:
    """Check the options, before any file is read.

    Parameters
    ----------
    options : Namespace

    Raises
    ------
    ModelError
        If one would be ignored, or the model's benefits are not settled.
    """
    if options.model is None:
        refuse_options(options, BENEFIT_OPTIONS, "only with --model and --out.")
    elif (options.benefit_per_unit is None) == (options.keep_benefits is None):
        raise ModelError(
            "The new states stand for new levels of demand. Give either --benefit-per-unit X, "
            "the yearly benefit of one unit of demand in the model's money, or --keep-benefits."
        )
    elif options.benefit_per_unit is None:
        refuse_options(options, ["benefit_base"], "only with --benefit-per-unit.")


def run(series: pd.DataFrame, model: Model | None, options: argparse.Namespace) -> Fitted:
    """Fit demand, and put it into the model if there is one.

    Parameters
    ----------
    series : DataFrame
    model : Model or None
        That of --model.
    options : Namespace

    Returns
    -------
    Fitted

    Raises
    ------
    ModelError
        If the series cannot be fitted, or the fit does not suit the model.
    """
    from amlib.practice.estimation.demand.fit import fit_demand
    from amlib.practice.estimation.demand.model import demand_states
    from amlib.practice.estimation.summary import format_number

    if options.date_format is not None:  # Not refused, as the dates may be read rightly without it.
        warn(
            "--date-format is only for deterioration, and was not used. In a series of demand, "
            "write dates like 2011-04, or give the year and the month a column each."
        )
    given = given_options(options, PASSED_ON)
    if model is not None and demand_states(model) > 1:
        given.setdefault("states", demand_states(model))
    with recorded_warnings() as messages:
        fit = fit_demand(series, demand=options.demand or None, **given)

    def plot() -> Any:
        from amlib.practice.estimation.plots import demand_fit

        return demand_fit(fit, lang=options.lang)

    fitted = Fitted(repr(fit), _fields(fit), plot, fit.history.reset_index)
    if model is None:
        return fitted
    changed = fit.apply_to(model, options.benefit_per_unit, options.benefit_base or 0)
    change = "new economy"
    forecast = fit.forecast
    if not options.keep_benefits:
        unit = f" ({model.unit})" if model.unit else ""
        now = changed.benefit[: len(fit.levels)]
        change += f", and benefit{unit} {'; '.join(map(format_number, now))}"
    if forecast is not None:
        first, last = forecast.index[[0, -1]]
        change += f" in period 1 ({first}), with a forecast to period {len(forecast)} ({last})"
    # Another seed than that of wear, so that the errors of the two fits are independent.
    draws: dict[str, Any] = {
        "demand": fit.posterior(DRAWS, SEED + 1),
        # For users' copies of notebook 19, which read whole tables only.
        "economy": fit.sample(DRAWS, SEED + 1) if forecast is None else None,
    }
    return replace(fitted, model=changed, change=change, draws=draws, doubts={"demand": messages})


def _fields(fit: "DemandFit") -> dict[str, Any]:
    """The keys and values for --json."""
    forecast = relation = None
    if fit.forecast is not None:
        forecast = {
            "years": fit.forecast.index.tolist(),
            "levels": fit.forecast.to_numpy().tolist(),
        }
    if fit.relation is not None:
        [relation] = fit.relation.reset_index().to_dict("records")
    return {
        "levels": fit.levels.tolist(),
        "economy": fit.economy.tolist(),
        "history": fit.history.reset_index().to_dict("records"),
        "notes": fit.notes,
        "forecast": forecast,
        "relation": relation,
    }
