"""The assumptions behind the paper's Proposition 1: reported, never enforced."""

from collections.abc import Iterator
from itertools import islice
from typing import Any

import numpy as np
import pandas as pd
from scipy import sparse

from amlib.model import Model, require_model, theta_text, theta_varies

_SLACK = 1e-12
_PLACES_SHOWN = 3


def check_assumptions(model: Model) -> pd.DataFrame:
    """Which of the assumptions behind Proposition 1 the model meets, and where it fails them.

    If every row holds, the best policy converts at and below a critical level of demand. If one
    fails, the policy may still have that shape, but nothing promises it.

    Parameters
    ----------
    model : Model
        The facility, with M economic states and K conditions.

    Returns
    -------
    DataFrame
        With the columns `meaning`, `holds` and `where` (the first few places that fail). The
        rows "(5)", "(9)", "(14)" and "(19)" are always there. Compound states have no single
        order, so for them `holds` is None and `where` says why.

        The paper builds four more assumptions into its model without numbering them. Each one
        that an extended model drops adds a row whose `holds` is False: "one Θ", "one wear
        table", "benefit by demand alone" and "ordered states".

    Examples
    --------
    >>> import amlib
    >>> table = amlib.check_assumptions(amlib.port_case())
    >>> table["holds"].tolist()
    [True, True, False, True]
    >>> table.loc["(14)", "where"]
    'the chance of n ≥ 2 falls from 0.9 at m = 2 to 0.8 at m = 3'
    >>> by_demand = amlib.port_case(theta=[40, 60, 80, 110, 140])
    >>> amlib.check_assumptions(by_demand).loc["one Θ", "where"]
    'Θ ranges from 40 to 140'
    """
    require_model(model, "check_assumptions")
    economies = model.economy_names
    conditions = model.condition_names
    numbered = [
        ("(5)", "benefit rises with the economic state", economies, _benefit_failures),
        ("(9)", "a worse condition leads to worse ones", conditions, _wear_failures),
        ("(14)", "a higher economic state leads to higher ones", economies, _economy_failures),
        ("(19)", "a condition costs more to reach from a worse one", conditions, _cost_failures),
    ]
    rows: dict[str, tuple[str, bool | None, str]] = {}  # meaning, holds, where
    for number, meaning, names, find_failures in numbered:
        if isinstance(names, pd.MultiIndex):
            rows[number] = meaning, None, "does not apply: compound states have no single order"
            continue
        places = list(islice(find_failures(model), _PLACES_SHOWN + 1))
        if len(places) > _PLACES_SHOWN:
            places[-1] = "and more"
        rows[number] = meaning, not places, "; ".join(places)
    for name, meaning, where in _dropped_by_extensions(model):
        rows[name] = meaning, False, where
    table = pd.DataFrame.from_dict(rows, "index", columns=["meaning", "holds", "where"])
    return table.rename_axis("condition")


def _dropped_by_extensions(model: Model) -> Iterator[tuple[str, str, str]]:
    """The name and meaning of each unnumbered assumption that fails, and where it fails."""
    wear = model.deterioration
    benefit = model.benefit
    if theta_varies(model):
        meaning = "the site is worth the same in every economic state"
        yield "one Θ", meaning, f"Θ ranges from {theta_text(model)}"
    if wear.ndim == 3:
        differs = np.abs(wear - wear[0]) > _SLACK
        if differs.any():
            m, j, _ = np.argwhere(differs)[0]
            where = f"row {j + 1} of deterioration differs between m = 1 and m = {m + 1}"
            yield "one wear table", "wear does not depend on demand", where
    if benefit.ndim == 2:
        differs = benefit != benefit[:, :1]
        if differs.any():
            m, k = np.argwhere(differs)[0]
            where = (
                f"B({m + 1}) is {benefit[m, 0]:g} at condition 1, "
                f"but {benefit[m, k]:g} at condition {k + 1}"
            )
            yield "benefit by demand alone", "benefit does not depend on the condition", where
    compound = [
        f"{state} is made of ({', '.join(map(str, names.names))})"
        for state, names in (
            ("an economic state", model.economy_names),
            ("a condition", model.condition_names),
        )
        if isinstance(names, pd.MultiIndex)
    ]
    if compound:
        yield "ordered states", "demand and wear each run along one scale", "; ".join(compound)


def _benefit_failures(model: Model) -> Iterator[str]:
    """Where B(m + 1) > B(m) fails: condition (5)."""
    benefit = model.benefit.reshape(model.shape[0], -1)
    for m, k in np.argwhere(np.diff(benefit, axis=0) <= 0):
        at = f" at condition {k + 1}" if model.benefit.ndim == 2 else ""
        yield f"B({m + 2}) = {benefit[m + 1, k]:g} is not above B({m + 1}) = {benefit[m, k]:g}{at}"


def _wear_failures(model: Model) -> Iterator[str]:
    """Where a row of P does not dominate the one before: condition (9)."""
    if model.deterioration.ndim == 2:
        yield from _falling_tails(model.deterioration, "j", "k")
    else:
        for m, table in enumerate(model.deterioration, 1):
            for place in _falling_tails(table, "j", "k"):
                yield f"at m = {m}, {place}"


def _economy_failures(model: Model) -> Iterator[str]:
    """Where a row of π does not dominate the one before: condition (14)."""
    return _falling_tails(model.economy, "m", "n")


def _falling_tails(matrix: Any, now: str, then: str) -> Iterator[str]:
    """Failures of stochastic dominance: the chance of "z or higher" falls from row to row.

    `now` and `then` are the letters for this period's state and the next's. It works row by row, so
    that a large sparse matrix is never made dense.
    """
    before = np.zeros(matrix.shape[0])
    for i in range(matrix.shape[0]):
        row = matrix[[i]].toarray()[0] if sparse.issparse(matrix) else matrix[i]
        tails = row[::-1].cumsum()[::-1]
        for z in np.flatnonzero(tails < before - _SLACK):
            yield (
                f"the chance of {then} ≥ {z + 1} falls from {before[z]:.7g} at {now} = {i} "
                f"to {tails[z]:.7g} at {now} = {i + 1}"
            )
        before = tails


def _cost_failures(model: Model) -> Iterator[str]:
    """Where c[j + 1, k] ≥ c[j, k] fails: condition (19). A move not allowed costs ∞."""
    cost = model.cost
    equal = np.isclose(cost[1:], cost[:-1], rtol=_SLACK, atol=0)
    cheaper_from_worse = (cost[1:] < cost[:-1]) & ~equal
    for j, k in np.argwhere(np.tril(cheaper_from_worse)):
        better = "not allowed" if np.isinf(cost[j, k]) else f"{cost[j, k]:g}"
        worse = f"{cost[j + 1, k]:g} from j = {j + 2}"
        yield f"reaching k = {k + 1} is {better} from j = {j + 1}, but {worse}"
