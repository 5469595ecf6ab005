"""The model: a facility's benefits, costs, demand and wear."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from html import escape
from os import PathLike
from typing import Any

import numpy as np
import pandas as pd
from scipy import sparse

from amlib import fields, labels
from amlib.errors import ModelError, did_you_mean, require_type
from amlib.fields import Flags, Floats


def _economy(value: Any) -> Any:
    check = fields.sparse_probabilities if sparse.issparse(value) else fields.probabilities
    return check("economy", value)


# For each field, the function that checks what the user gave and returns what is stored
_CHECKS: dict[str, Callable[[Any], Any]] = {
    "discount": fields.discount,
    "theta": fields.theta,
    "benefit": partial(fields.money, "benefit"),
    "cost": fields.cost,
    "economy": _economy,
    "deterioration": partial(fields.probabilities, "deterioration"),
    "name": lambda text: str(text or ""),
    "unit": lambda text: str(text or ""),
    "economy_names": partial(labels.checked_names, "economy_names"),
    "condition_names": partial(labels.checked_names, "condition_names"),
}


@dataclass(frozen=True, init=False, repr=False, eq=False)
class Model:
    """A facility that wears out while demand for it drifts. Immutable, and checked when made.

    In state (m, j) the manager either converts the site and receives Θ once, or moves the
    condition from j to k, pays c[j,k] and earns B[m]. Then m moves by π and k by P. The value
    Ψ solves equation (20)::

        W = δ · π Ψ Pᵀ
        Ψ[m,j] = max(Θ, B[m] + max_k (W[m,k] − c[j,k]))

    Tables may be lists, arrays or DataFrames, and are read back as read-only arrays. DataFrames
    that share labels are matched by label; all else is matched by position.

    Parameters
    ----------
    benefit : M, or M×K
        B, earned in a period of operation. M×K gives it by the condition after repair.
    cost : K×K
        c[j,k], the cost of running a period at condition k when j was observed. None, NaN, +inf
        and the part past the end of a short row all mean "not allowed".
    economy : M×M, dense or SciPy sparse
        π, the chance of each next economic state. A row that misses 1 by up to 0.005 is
        rescaled with a warning.
    deterioration : K×K, or M×K×K
        P, the chance of each next condition; 1 is best. M×K×K gives it by economic state.
    discount : float
        δ, at least 0 and below 1.
    theta : float, M, or None
        Θ, received on conversion. None means that the site cannot be converted.
    name, unit : str
        The facility's name and the unit of money, for figures and reports.
    economy_names, condition_names : list of str, optional
        Names for figures and reports; tables still count from 1. A pandas MultiIndex, as the
        builders of compound states give, labels the tables as well.

    Raises
    ------
    ModelError
        If a field is malformed, or past a limit: 5 million states, 2,000 million moves (M×K×K),
        or 100 million entries in one table.

    Examples
    --------
    >>> import amlib
    >>> shed = amlib.Model(
    ...     benefit=[1, 5],
    ...     cost=[[1], [6]],
    ...     economy=[[0.9, 0.1], [0.2, 0.8]],
    ...     deterioration=[[0.8, 0.2], [0, 1]],
    ...     discount=0.9,
    ... )
    >>> shed.replace(theta=10)
    Model(M=2, K=2, discount=0.9, theta=10)
    """

    benefit: Floats
    cost: Floats
    economy: Any
    deterioration: Floats
    discount: float
    theta: float | Floats | None
    name: str
    unit: str
    economy_names: labels.Names
    condition_names: labels.Names

    def __init__(
        self,
        *,
        benefit: Any,
        cost: Any,
        economy: Any,
        deterioration: Any,
        discount: float,
        theta: Any = None,
        name: str = "",
        unit: str = "",
        economy_names: Any = None,
        condition_names: Any = None,
    ) -> None:
        given = locals()
        self._set_fields({field: given[field] for field in _CHECKS})

    def replace(self, **changes: Any) -> "Model":
        """A checked copy with some fields changed.

        Parameters
        ----------
        **changes
            New values for any of the parameters of `Model`, by name.

        Returns
        -------
        Model
            The copy. This model stays as it is.

        Raises
        ------
        ModelError
            If a name is unknown, or the new fields are malformed or do not fit the others.

        Examples
        --------
        >>> import amlib
        >>> amlib.port_case().replace(discount=0.9, theta=None)
        Model('Port A', M=5, K=5, discount=0.9, theta=None)
        """
        for field in changes:
            if field not in _CHECKS:
                raise ModelError(f"A model has no field {field!r}.{did_you_mean(field, _CHECKS)}")
        # Copy without the constructor, so that only the new fields are checked.
        changed = object.__new__(Model)
        vars(changed).update(vars(self))
        changed._set_fields(changes)
        return changed

    @property
    def shape(self) -> tuple[int, int]:
        """(M, K): how many economic states and conditions there are."""
        return self.economy.shape[0], self.cost.shape[0]

    def _set_fields(self, given: dict[str, Any]) -> None:
        everything = vars(self) | given
        economy_shape = fields.shape_of(everything["economy"]) or (0,)
        wear_shape = fields.shape_of(everything["deterioration"]) or (0,)
        fields.refuse_oversize(economy_shape[0], wear_shape[-1])
        for field, value in _matched_by_label(given, everything).items():
            object.__setattr__(self, field, _CHECKS[field](value))  # the class is frozen
        self._check_shapes()
        stuck = without_moves(self)
        if self.theta is None and stuck.any():
            raise ModelError(
                f"cost row {stuck.argmax() + 1} allows no move, and there is no theta. "
                "Give that condition a cost, or give theta so that the site can be converted."
            )

    def _check_shapes(self) -> None:
        economy = self.economy.shape
        wear = self.deterioration.shape
        if len(economy) != 2 or not 0 < economy[0] == economy[1]:
            raise ModelError(
                f"economy is {_shape_text(economy)}, but must be a square table: "
                "a row and a column for each economic state."
            )
        if len(wear) not in (2, 3) or not 0 < wear[-1] == wear[-2]:
            raise ModelError(
                f"deterioration is {_shape_text(wear)}, but must be a square table: "
                "a row and a column for each condition."
            )
        m = economy[0]
        k = wear[-1]
        allowed_shapes: dict[str, list[tuple[int, ...]]] = {
            "deterioration": [(k, k), (m, k, k)],
            "benefit": [(m,), (m, k)],
            "cost": [(k, k)],
            "theta": [(), (m,)],
            "economy_names": [(m,)],
            "condition_names": [(k,)],
        }
        for field, allowed in allowed_shapes.items():
            value = getattr(self, field)
            shape = fields.shape_of(value)
            if value is not None and shape not in allowed:
                choices = " or ".join(map(_shape_text, allowed))
                raise ModelError(
                    f"{field} is {_shape_text(shape)}, but must be {choices}, "
                    f"since economy has {m} economic states and deterioration {k} conditions."
                )

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Model) and all(
            _same(getattr(self, field), getattr(other, field)) for field in _CHECKS
        )

    def __hash__(self) -> int:
        return hash((self.shape, self.discount, self.name))

    def __reduce__(self) -> tuple[Any, ...]:
        # Through the constructor, so that a copy's arrays are read-only too.
        return partial(Model, **vars(self)), ()

    def __repr__(self) -> str:
        name = f"{self.name!r}, " if self.name else ""
        m, k = self.shape
        return f"Model({name}M={m}, K={k}, discount={self.discount:g}, theta={theta_text(self)})"

    def _repr_html_(self) -> str:
        m, k = self.shape
        unit = f"; money in {self.unit}" if self.unit else ""
        return (
            f'<p class="mathjax_ignore"><b>{escape(self.name or "Model")}</b>: {m} economic states'
            f" × {k} conditions, δ = {self.discount:g}, Θ = {theta_text(self)}{escape(unit)}</p>"
        )


def require_model(value: object, caller: str) -> None:
    """Refuse a file's name, a result or anything else in place of the model."""
    if isinstance(value, Model):
        return
    if isinstance(value, str | PathLike):
        advice = "Give the model first. To read one from a file, call amlib.load_model(path)."
    elif isinstance(getattr(value, "model", None), Model):
        advice = "Pass its .model instead."
    else:
        advice = "Make one with amlib.Model(...), amlib.load_model(path) or amlib.port_case()."
    require_type(value, Model, caller, advice)


def theta_varies(model: Model) -> bool:
    """Whether Θ differs between economic states."""
    return model.theta is not None and bool(np.ptp(model.theta) > 0)


def without_moves(model: Model) -> Flags:
    """For each condition, whether it allows no move, and so can only be converted."""
    return np.isinf(model.cost.min(axis=1))


def theta_text(model: Model) -> str:
    """Θ for a heading: '60', '20 to 180' or 'None'."""
    if model.theta is None:
        return "None"
    low = np.min(model.theta)
    high = np.max(model.theta)
    return f"{low:,.12g}" if low == high else f"{low:,.12g} to {high:,.12g}"


def state_labels(model: Model) -> tuple[pd.Index, pd.Index]:
    """The row and column labels of a result table."""
    m, k = model.shape
    return (
        labels.table_index(model.economy_names, m, "m"),
        labels.table_index(model.condition_names, k, "j"),
    )


def state_words(model: Model) -> tuple[list[str], list[str]]:
    """Each economic state, and each condition, as text."""
    m, k = model.shape
    return labels.in_words(model.economy_names, m), labels.in_words(model.condition_names, k)


def state_table(model: Model, array: Any) -> pd.DataFrame:
    """An M×K array as a labelled table of its own."""
    rows, columns = state_labels(model)
    return pd.DataFrame(array, index=rows, columns=columns, copy=True)


def state_position(model: Model, state: Any) -> tuple[int, int]:
    """The array position of a state that the user gave as (m, j).

    Parameters
    ----------
    model : Model
        The model whose state it is.
    state : (m, j)
        Counted from 1, or by its labels.

    Returns
    -------
    (int, int)
        The row and the column, counted from 0.

    Raises
    ------
    ModelError
        If the model has no such state.

    Examples
    --------
    >>> import amlib
    >>> state_position(amlib.port_case(), (3, 5))
    (2, 4)
    """
    if not isinstance(state, tuple | list) or len(state) != 2:
        raise ModelError(f"The state is {state!r}. Give a pair (m, j), such as (1, 1).")
    m, k = model.shape
    return (
        labels.position(state[0], model.economy_names, m, "economic state"),
        labels.position(state[1], model.condition_names, k, "condition"),
    )


def first_state(start: Any, state: Any, default: Any = None) -> Any:
    """The state that a caller gave as `state`, or under its other name, `start`."""
    if state is not None and start is not default:
        raise ModelError("state and start are two names for the first state. Give only one.")
    return start if state is None else state


def _matched_by_label(given: dict[str, Any], everything: dict[str, Any]) -> dict[str, Any]:
    """The `given` fields, with labelled tables put in the order of the model's states.

    That is the order of the rows of `economy` and `deterioration`, or else of the states' names.
    """
    if not any(isinstance(value, pd.DataFrame | pd.Series) for value in given.values()):
        return given

    def order(table: str, names: str) -> pd.Index | None:
        if isinstance(given.get(table), pd.DataFrame):
            return given[table].index
        listed = isinstance(everything[names], list | tuple | pd.Index)
        return pd.Index(everything[names]) if listed else None

    economies = order("economy", "economy_names")
    conditions = order("deterioration", "condition_names")
    axes = {
        "economy": (economies, economies),
        "deterioration": (conditions, conditions),
        "cost": (conditions, conditions),
        "benefit": (economies, conditions),
        "theta": (economies, None),
    }
    matched = dict(given)
    for field in axes.keys() & given.keys():
        matched[field] = labels.aligned(given[field], *axes[field])

    cost = matched.get("cost")
    if isinstance(cost, pd.DataFrame):  # its columns follow its rows, whatever their labels
        matched["cost"] = labels.aligned(cost, None, cost.index)
    benefit = matched.get("benefit")
    if isinstance(benefit, pd.DataFrame) and benefit.shape[1] == 1:
        matched["benefit"] = benefit.iloc[:, 0]
    return matched


def _shape_text(shape: tuple[int, ...]) -> str:
    if len(shape) < 2:
        return f"a list of {shape[0]}" if shape else "one number"
    return "×".join(map(str, shape))


def _same(a: Any, b: Any) -> bool:
    if isinstance(a, pd.MultiIndex) or isinstance(b, pd.MultiIndex):
        return type(a) is type(b) and a.equals(b) and a.names == b.names
    if sparse.issparse(a) or sparse.issparse(b):
        return a.shape == b.shape and (sparse.csr_array(a) != sparse.csr_array(b)).nnz == 0
    return bool(np.array_equal(a, b))
