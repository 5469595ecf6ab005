"""Functions that return a Model: the paper's port, and the extensions with compound states."""

from collections.abc import Mapping
from functools import partial, reduce
from math import prod
from typing import Any

import numpy as np
import pandas as pd
from scipy import sparse

from amlib import fields, labels, lazy
from amlib.errors import ModelError, NotApplicableError, did_you_mean, warn
from amlib.fields import Floats
from amlib.model import Model, require_model

__getattr__, __dir__ = lazy.on_first_use(__name__, lazy.OUTER_BUILDERS)

_PART_KEYS = ("cost", "deterioration", "condition_names")
# A part's name heads a column of `Solution.to_frame` and of `simulate`, beside these.
_TAKEN_NAMES = {"m", "j", "site_value", "economy", "run", "period", "present_value"}
_TAKEN_NAMES |= {"action", "policy", "value", "benefit", "cost", "life"}


def port_case(theta: Any = 60) -> Model:
    """The container port of the paper's §5(1), with money in units of 100 million yen.

    Parameters
    ----------
    theta : float, 5 floats, or None
        The site value Θ: one number, one for each economic state, or None for no conversion.

    Returns
    -------
    Model
        With M = 5 economic states, K = 5 conditions and δ = 0.96.

    Raises
    ------
    ModelError
        If `theta` is none of these.

    Examples
    --------
    >>> import amlib
    >>> amlib.port_case(theta=120)
    Model('Port A', M=5, K=5, discount=0.96, theta=120)
    """
    return Model(
        name="Port A",
        unit="100 million yen",
        benefit=[0, 6, 12, 18, 24],
        cost=[[3], [18, 3], [27, 18, 3], [36, 27, 18, 3], [45, 36, 27, 18]],
        economy=[
            [0.7, 0.1, 0.1, 0.05, 0.05],
            [0.1, 0.5, 0.2, 0.1, 0.1],
            [0.2, 0.2, 0.3, 0.2, 0.1],
            [0.1, 0.1, 0.2, 0.3, 0.3],
            [0.1, 0.1, 0.1, 0.1, 0.6],
        ],
        deterioration=[
            [0.8, 0.1, 0.05, 0.03, 0.02],
            [0, 0.7, 0.15, 0.1, 0.05],
            [0, 0, 0.5, 0.3, 0.2],
            [0, 0, 0, 0.5, 0.5],
            [0, 0, 0, 0, 1],
        ],
        discount=0.96,
        theta=theta,
    )


def with_repair_cost(model: Model, scale: float) -> Model:
    """The model with every move's cost multiplied by `scale`, and the running costs c[j,j] kept.

    It warns if a huge cost, which may stand for "never", becomes an ordinary one.

    Parameters
    ----------
    model : Model
        The facility, with M economic states and K conditions.
    scale : float
        0 or more. A move that is not allowed stays so.

    Returns
    -------
    Model
        A copy with the new K×K `cost`.

    Raises
    ------
    ModelError
        If `scale` is not one finite number, 0 or more.

    Examples
    --------
    >>> import amlib
    >>> amlib.with_repair_cost(amlib.port_case(), 2).cost[1, :2].tolist()
    [36.0, 3.0]
    """
    require_model(model, "with_repair_cost")
    factor = fields.money("The repair-cost scale", scale)
    if factor.ndim or factor < 0:
        raise ModelError(f"The repair-cost scale is {scale}. Give one number, 0 or more.")
    cost = model.cost.copy()
    moves = np.isfinite(cost) & ~np.eye(len(cost), dtype=bool)
    cost[moves] *= factor

    typical = fields.typical_amount(np.append(model.cost, model.benefit), default=np.inf)
    erased_penalty = (model.cost > 1e6 * typical) & (cost < 1e3 * typical)
    if erased_penalty.any():
        j, k = np.argwhere(erased_penalty)[0]
        warn(
            f"The repair-cost scale {factor:g} turns {model.cost[j, k]:g} in cost row {j + 1} into "
            f'{cost[j, k]:g}. If it means "never", give None as the cost ("-" in a model file).'
        )
    return model.replace(cost=cost)


def with_uncertain_theta(model: Model, *, values: Any, transition: Any) -> Model:
    """The model with a site value Θ that moves as a Markov chain of its own.

    The economic state becomes the pair (m, site value), and tables are labelled with both.
    The chain takes the place of the model's own Θ. The manager knows this period's site value
    when deciding.

    Parameters
    ----------
    model : Model
        The facility, with M economic states and K conditions.
    values : S
        The site values, all different, in the model's unit of money.
    transition : S×S, or M×S×S
        The chance of each next site value. M×S×S gives it by this period's demand state, so
        that land prices can follow demand. A DataFrame labelled with the site values is
        matched to them by label.

    Returns
    -------
    Model
        With M·S economic states, the site value changing fastest.

    Raises
    ------
    ModelError
        If `values` or `transition` is malformed, or the new model would be too large.
    NotApplicableError
        If the model already has a chain of site values.

    Examples
    --------
    >>> import amlib
    >>> moving = amlib.with_uncertain_theta(
    ...     amlib.port_case(), values=[60, 120], transition=[[0.9, 0.1], [0.1, 0.9]]
    ... )
    >>> amlib.solve(moving).policy.loc[(1, 120)].tolist()
    [0, 0, 0, 0, 0]
    """
    require_model(model, "with_uncertain_theta")
    sites = fields.money("values", values)
    m, k = model.shape
    s = sites.size
    if sites.ndim != 1 or s == 0:
        raise ModelError("values must be a list of site values, such as [20, 60, 100].")
    index = pd.Index(sites)
    if not index.is_unique:
        raise ModelError(
            f"values has {index[index.duplicated()][0]:g} twice. Give each site value once."
        )
    chain = fields.probabilities("transition", labels.aligned(transition, index, index))
    if chain.shape not in ((s, s), (m, s, s)):
        raise ModelError(
            f"transition must be {s}×{s}, a row and a column for each site value, "
            f"or {m}×{s}×{s} to give one such table for each economic state."
        )
    demand = _label_frame(model.economy_names, m, "m")
    if "site_value" in demand:
        raise NotApplicableError(
            "This model already has a chain of site values. Start from the model without it."
        )
    fields.refuse_oversize(m * s, k)
    entries = model.economy.nnz if sparse.issparse(model.economy) else m * m
    fields.refuse_oversize_table("The joint economy", entries * s * s)

    # The joint chain is the product of two moves: the site value's, given m, and then demand's.
    by_demand = [sparse.csr_array(each) for each in np.broadcast_to(chain, (m, s, s))]
    site_moves = sparse.block_diag(by_demand, format="csr")
    economy = site_moves @ sparse.kron(model.economy, sparse.eye_array(s), format="csr")
    wear = model.deterioration
    return model.replace(
        economy=economy if sparse.issparse(model.economy) else economy.toarray(),
        benefit=np.repeat(model.benefit, s, axis=0),
        deterioration=np.repeat(wear, s, axis=0) if wear.ndim == 3 else wear,
        theta=np.tile(sites, m),
        economy_names=_combinations([demand, pd.DataFrame({"site_value": sites})]),
    )


def with_forecast(model: Model, benefit: Any) -> Model:
    """The model with benefits that follow a forecast, period by period, and then stay.

    The economic state becomes the pair (period, m), with m changing fastest. Period 1 is now;
    each period leads to the next, and the last to itself. Demand m still moves by π.

    Parameters
    ----------
    model : Model
        The facility, with M economic states and K conditions.
    benefit : T×M, or T×M×K
        Row t is the benefit in period t, and the last row holds for ever. T×M×K gives it by
        the condition after repair. It takes the place of the model's own benefit.

    Returns
    -------
    Model
        With T·M economic states, and a sparse `economy`.

    Raises
    ------
    ModelError
        If `benefit` is malformed, or the new model would be too large.
    NotApplicableError
        If the model already follows a forecast.

    Examples
    --------
    >>> import amlib
    >>> port = amlib.port_case(theta=60)
    >>> shrinking = amlib.with_forecast(port, [port.benefit * 0.95**t for t in range(30)])
    >>> amlib.solve(shrinking).policy.loc[(30, 3)].tolist()
    [0, 0, 0, 0, 0]
    """
    require_model(model, "with_forecast")
    m, k = model.shape
    demand = _label_frame(model.economy_names, m, "m")
    if "period" in demand:
        raise NotApplicableError(
            "This model already follows a forecast. Start from the model without it."
        )
    names = None if model.economy_names is None else pd.Index(model.economy_names)
    table = fields.money("benefit", labels.aligned(benefit, None, names))
    if table.shape[1:] not in ((m,), (m, k)) or not len(table):
        raise ModelError(
            f"benefit must be a table with a row for each period and {m} columns, one for each "
            f"economic state, but its shape is {table.shape}."
        )
    periods = len(table)
    fields.refuse_oversize(periods * m, k)
    moves = sparse.csr_array(model.economy)
    fields.refuse_oversize_table("The joint economy", periods * moves.nnz)

    # The calendar is a chain too: each period leads to the next, and the last to itself.
    now = np.arange(periods)
    following = np.minimum(now + 1, periods - 1)
    calendar = sparse.csr_array((np.ones(periods), (now, following)), shape=(periods, periods))
    wear = model.deterioration
    theta = model.theta
    return model.replace(
        economy=sparse.kron(calendar, moves, format="csr"),
        benefit=table.reshape(periods * m, *table.shape[2:]),
        deterioration=np.tile(wear, (periods, 1, 1)) if wear.ndim == 3 else wear,
        theta=np.tile(theta, periods) if isinstance(theta, np.ndarray) else theta,
        economy_names=_combinations([pd.DataFrame({"period": now + 1}), demand]),
    )


def with_parts(model: Model, parts: Mapping[str, Any], *, setup_cost: float = 0) -> Model:
    """The model with a facility of several parts, which are converted together.

    The condition becomes the tuple of the parts' conditions. Parts wear independently, their
    costs add up, and `setup_cost` is paid once in any period in which some part is repaired.
    Demand, benefit, discount and Θ come from `model`; its own cost and wear are replaced.
    Joint conditions are numbered from 1 with the last part changing fastest, and `policy` holds
    those numbers; `Solution.to_frame` gives each action in words.

    Parameters
    ----------
    model : Model
        The facility, with M economic states and K conditions.
    parts : dict
        For each part's name, a dict with its `cost` and `deterioration` as `Model` takes them,
        and optionally `condition_names`.
    setup_cost : float
        0 or more. Leave it out of the parts' own costs.

    Returns
    -------
    Model
        With a condition for each combination of the parts' conditions.

    Raises
    ------
    ModelError
        If a part or `setup_cost` is malformed, or the new model would be too large.
    NotApplicableError
        If the model's benefit depends on its own conditions.

    Examples
    --------
    >>> import amlib
    >>> part = {"cost": [[1], [8]], "deterioration": [[0.8, 0.2], [0, 1]]}
    >>> both = amlib.with_parts(amlib.port_case(), {"quay": part, "crane": part}, setup_cost=5)
    >>> amlib.solve(both).to_frame().loc[(3, 1, 2), "action"]
    'repair crane to 1'
    """
    require_model(model, "with_parts")
    if not isinstance(parts, Mapping) or not parts:
        raise ModelError("parts must be a dict from each part's name to its cost and wear.")
    if model.benefit.ndim == 2:
        raise NotApplicableError(
            "This model's benefit is given by its old conditions. Add the parts first, "
            "then give the benefit by joint condition with model.replace(benefit=...)."
        )
    setup = fields.money("setup_cost", setup_cost)
    if setup.ndim or setup < 0:
        raise ModelError(f"setup_cost is {setup_cost}. Give one number, 0 or more.")
    alone = {name: _part_model(model, name, part) for name, part in parts.items()}
    m = model.shape[0]
    k = prod(part.shape[1] for part in alone.values())
    fields.refuse_oversize(m, k)
    wears = [part.deterioration for part in alone.values()]
    if any(wear.ndim == 3 for wear in wears):
        fields.refuse_oversize_table("The joint deterioration", m * k * k)

    cost = reduce(partial(_kronecker, np.add), [part.cost for part in alone.values()])
    names = [
        _label_frame(part.condition_names, part.shape[1], name) for name, part in alone.items()
    ]
    return model.replace(
        cost=cost + setup * (1 - np.eye(k)),
        deterioration=reduce(partial(_kronecker, np.multiply), wears),
        condition_names=_combinations(names),
    )


def _part_model(model: Model, name: str, part: Any) -> Model:
    """The facility as if it were this one part, so that `Model` checks the part's tables."""
    if not isinstance(name, str) or not name.strip():
        raise ModelError(f"A part is named {name!r}. Name each part in words, such as 'quay'.")
    if name in _TAKEN_NAMES:
        raise ModelError(f"A part is named {name!r}, as is a column of the results. Rename it.")
    if not isinstance(part, Mapping):
        raise ModelError(f"Part {name!r} must be a dict with the keys 'cost' and 'deterioration'.")
    for key in part:
        if key not in _PART_KEYS:
            hint = did_you_mean(str(key), _PART_KEYS) or f" Its keys are {', '.join(_PART_KEYS)}."
            raise ModelError(f"Part {name!r} has the unknown key {key!r}.{hint}")
    for key in ("cost", "deterioration"):
        if key not in part:
            raise ModelError(f"Part {name!r} has no {key!r}. Give it as Model takes it.")
    if isinstance(part.get("condition_names"), pd.MultiIndex):
        raise ModelError(f"Part {name!r} has parts of its own. List them all in one call.")
    try:
        return model.replace(**{"condition_names": None, **part})
    except ModelError as error:
        raise ModelError(f"Part {name!r}: {error}") from None


def _kronecker(combine: np.ufunc, a: Floats, b: Floats) -> Floats:
    """A Kronecker product or sum over the last two axes."""
    table = combine(a[..., :, None, :, None], b[..., None, :, None, :])
    size = a.shape[-1] * b.shape[-1]
    return table.reshape(*table.shape[:-4], size, size)


def _label_frame(names: labels.Names, size: int, title: str) -> pd.DataFrame:
    """The labels of some states: a row for each state, and a column for each of its parts."""
    if isinstance(names, pd.MultiIndex):
        return names.to_frame(index=False)
    return pd.DataFrame({title: names or range(1, size + 1)})


def _combinations(frames: list[pd.DataFrame]) -> pd.MultiIndex:
    """Labels for every combination of one row from each frame, the last changing fastest."""
    states = reduce(lambda a, b: a.merge(b, how="cross"), frames)
    # Levels in the order given, not sorted: else pandas warns at every look-up by one part.
    codes, levels = zip(*(pd.factorize(column) for _, column in states.items()))
    return pd.MultiIndex(levels=levels, codes=codes, names=list(states))
