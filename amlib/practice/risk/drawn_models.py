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
    """Put each draw in place of the model's own tables.

    Parameters
    ----------
    model : Model
    demand : DemandFit, DemandDraws or None
    **given : ndarray or None
        Draws of `deterioration` (draws×K×K) and `economy` (draws×M×M).

    Returns
    -------
    models : iterator of Model
        Each is made when it is needed.
    count : int
        How many there are.

    Raises
    ------
    ModelError
        If there are no draws, or they do not suit the model or each other.
    """
    tables = {name: draws for name, draws in given.items() if draws is not None}
    for name, draws in tables.items():
        _check_shape(name, draws, getattr(model, name).shape)
    counts = {name: len(draws) for name, draws in tables.items()}
    demand_changes: Iterator[dict[str, Any]] = repeat({})
    if demand is not None:
        if "economy" in tables:
            raise ModelError("Give demand= or economy=, not both: demand= draws π too.")
        demand = _demand_draws(demand, counts.get("deterioration", DEMAND_DRAWS))
        demand_changes = demand.changes(model)
        counts["demand"] = len(demand)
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

    def models() -> Iterator[Model]:
        for n, changes in zip(range(count), demand_changes):
            drawn_tables = {name: draws[n] for name, draws in tables.items()}
            try:
                yield model.replace(**drawn_tables, **changes)
            except ModelError as error:
                raise ModelError(f"Draw {n + 1}: {error}") from None

    return models(), count


def _check_shape(name: str, draws: Any, table_shape: tuple[int, ...]) -> None:
    """Refuse anything but a list of tables like the model's."""
    shape = fields.shape_of(draws)
    if shape[1:] != table_shape or not shape[0]:
        hint = " For a fit of demand, give demand=fit." if name == "economy" else ""
        raise ModelError(
            f"{name} has shape {shape}, but must be draws×{'×'.join(map(str, table_shape))}: "
            f"a list of tables like the model's, as fit.sample(200, seed=1) gives.{hint}"
        )


def _demand_draws(demand: Any, count: int) -> DemandDraws:
    """Draws of demand as they were given, or `count` of them from a fit."""
    if isinstance(demand, DemandDraws):
        return demand
    advice = "Pass what amlib.fit_demand returns. Tables of π go in economy=."
    require_type(demand, DemandFit, "demand=", advice)
    return demand.posterior(count, DEMAND_SEED)
