"""From draws of wear and demand, checked against a model, to the model under each draw."""

from collections.abc import Iterator
from itertools import repeat
from typing import Any

from amlib import fields
from amlib.errors import ModelError, require_type, warn
from amlib.model import Model
from amlib.practice.estimation.demand.draws import DemandDraws
from amlib.practice.estimation.demand.result import DemandFit

DEMAND_DRAWS = 200
DEMAND_SEED = 20_061  # not one that a user would pick for wear, so that the two are independent


def drawn_models(model: Model, demand: Any, **given: Any) -> tuple[Iterator[Model], int]:
    """The model under each draw in turn, and how many draws there are."""
    tables = {name: draws for name, draws in given.items() if draws is not None}
    for name, draws in tables.items():
        shape, wanted = fields.shape_of(draws), getattr(model, name).shape
        if shape[1:] != wanted or not shape[0]:
            raise ModelError(
                f"{name} has shape {shape}, but must be draws×{'×'.join(map(str, wanted))}: "
                "a list of tables like the model's, as fit.sample(200, seed=1) gives."
                + " For a fit of demand, give demand=fit."
                * (name == "economy")
            )
    counts = {name: len(draws) for name, draws in tables.items()}
    of_demand: Iterator[dict[str, Any]] = repeat({})
    if demand is not None:
        if "economy" in tables:
            raise ModelError("Give demand= or economy=, not both: demand= draws π too.")
        demand = _demand_draws(demand, counts.get("deterioration", DEMAND_DRAWS))
        of_demand, counts["demand"] = demand.changes(model), len(demand)
        if demand.economy_gap(model) > 0.01:  # more than rounding π to two decimals explains
            warn(
                "The model's economy is not the π of this fit, so the intervals may not hold the "
                "model's own values. Set it with model.replace(economy=fit.economy)."
            )
    if not counts:
        raise ModelError(
            "There are no draws. Give deterioration=wear_fit.sample(200, seed=1), "
            "demand=demand_fit, or both."
        )
    if len(set(counts.values())) > 1:
        have = " and ".join(f"{count} draws of {name}" for name, count in counts.items())
        raise ModelError(f"There are {have}. They are used in pairs, so give as many of each.")
    count = max(counts.values())
    return (
        _drawn(model, {name: draws[n] for name, draws in tables.items()} | change, n + 1)
        for n, change in zip(range(count), of_demand)
    ), count


def _demand_draws(demand: Any, count: int) -> DemandDraws:
    if isinstance(demand, DemandDraws):
        return demand
    advice = "Pass what amlib.fit_demand returns. Tables of π go in economy=."
    require_type(demand, DemandFit, "demand=", advice)
    return demand.posterior(count, DEMAND_SEED)


def _drawn(model: Model, change: dict[str, Any], number: int) -> Model:
    try:
        return model.replace(**change)
    except ModelError as error:
        raise ModelError(f"Draw {number}: {error}") from None
