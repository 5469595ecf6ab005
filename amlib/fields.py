"""Turning what a user passes for each field of a model into a checked, read-only array.

Each check raises `ModelError`, with the name of the field and the place counted from 1.
"""

from math import prod
from numbers import Real
from typing import Any, TypeAlias

import numpy as np
import pandas as pd
from numpy.typing import NDArray
from scipy import sparse

from amlib.errors import ModelError, warn

Floats: TypeAlias = NDArray[np.float64]
Ints: TypeAlias = NDArray[np.intp]
Flags: TypeAlias = NDArray[np.bool_]

MAX_STATES = 5_000_000
MAX_MOVES = 2_000_000_000
MAX_ENTRIES = 100_000_000
MAX_MONEY = 1e100

# How far the sum of a row of probabilities may stray from 1, and what is then done.
_KEPT_AS_IT_IS = 1e-14
_RESCALED_SILENTLY = 1e-6
_RESCALED_WITH_WARNING = 0.005 + 1e-12


def shape_of(value: Any) -> tuple[int, ...]:
    """The shape of a table, found without copying it."""
    if hasattr(value, "shape"):
        return tuple(value.shape)
    if isinstance(value, list | tuple | range):
        return (len(value), *shape_of(value[0])) if len(value) else (0,)
    return ()


def refuse_oversize(economies: int, conditions: int) -> None:
    """Stop a model too large to solve, before any memory is taken for it."""
    states = economies * conditions
    for what, size, limit in (
        ("M×K", states, MAX_STATES),
        ("K×K", conditions**2, MAX_ENTRIES),
        ("M×K×K", states * conditions, MAX_MOVES),
    ):
        if size > limit:
            raise ModelError(
                f"The model is too large: M = {economies:,} and K = {conditions:,} make {what} = "
                f"{size:,}, and the limit is {limit:,}. Use fewer economic states or conditions."
            )


def refuse_oversize_table(name: str, entries: int) -> None:
    """Stop a table too large to hold."""
    if entries > MAX_ENTRIES:
        raise ModelError(
            f"{name} is too large: it has {entries:,} entries, and the limit is {MAX_ENTRIES:,}. "
            "Use fewer states, or give economy as a SciPy sparse matrix."
        )


def money(name: str, value: Any) -> Floats:
    """Amounts that must all be there."""
    array = numbers(name, value)
    refuse_entries(name, array, ~(np.abs(array) <= MAX_MONEY), "Give a finite amount of money.")
    return _frozen(array)


def theta(value: Any) -> float | Floats | None:
    """No conversion, one site value, or one for each economic state."""
    if value is None:
        return None
    if isinstance(value, bool | np.bool_):
        raise ModelError(f"theta is {value}. Give a number, or None if there is no conversion.")
    array = money("theta", value)
    return array if array.ndim else float(array)


def discount(value: Any) -> float:
    """A factor in [0, 1)."""
    array = numbers("discount", value)
    if array.ndim or not 0 <= array < 1:
        raise ModelError(
            f"discount is {value}, but must be one number, at least 0 and below 1. "
            "It is a factor: for an interest rate of 4%, give 1 / 1.04 = 0.9615."
        )
    return float(array)


def cost(value: Any) -> Floats:
    """The cost of each move, with +inf where it is not allowed. Rows may stop short."""
    if sparse.issparse(value):
        raise ModelError(
            "cost is sparse, so a move that is not allowed would look free. "
            "Give a full table, with None for those moves."
        )
    if isinstance(value, list | tuple) and all(isinstance(row, list | tuple) for row in value):
        refuse_oversize_table("cost", len(value) ** 2)
        # Fill out short rows, and read a dash as None.
        value = [[*row, *[None] * (len(value) - len(row))] for row in value]
        value = [[None if isinstance(x, str) and x == "-" else x for x in row] for row in value]
    array = numbers("cost", value)
    array[np.isnan(array)] = np.inf
    absurd = (np.abs(array) > MAX_MONEY) & (array != np.inf)
    refuse_entries(
        "cost", array, absurd, "Give a finite cost, or None for a move that is not allowed."
    )
    return _frozen(array)


def probabilities(name: str, value: Any) -> Floats:
    """Rows of probabilities, each summing to 1."""
    array = numbers(name, value)
    if array.ndim >= 2 and array.size:  # any other shape is refused by the model
        refuse_entries(name, array, ~(array >= 0), "Give a probability, from 0 to 1.")
        array /= _row_divisors(name, array.sum(axis=-1))[..., None]
    return _frozen(array)


def sparse_probabilities(name: str, value: Any) -> Any:
    """The same for a SciPy sparse matrix, which stays sparse."""
    refuse_oversize_table(name, value.nnz)
    matrix = sparse.csr_array(value, dtype=float, copy=True)
    matrix.sum_duplicates()
    if not matrix.data.min(initial=0) >= 0:
        entry = np.argmin(matrix.data >= 0)
        row = np.searchsorted(matrix.indptr, entry, side="right") - 1
        raise ModelError(
            f"{name}{_place((row, matrix.indices[entry]))} is {matrix.data[entry]:g}. "
            "Give a probability, from 0 to 1."
        )
    divisors = _row_divisors(name, matrix.sum(axis=1))
    for row in np.flatnonzero(divisors != 1):
        matrix.data[matrix.indptr[row] : matrix.indptr[row + 1]] /= divisors[row]
    for part in (matrix.data, matrix.indices, matrix.indptr):
        _frozen(part)
    return matrix


def whole_number(name: str, value: Any, least: int = 1, most: float = np.inf) -> int:
    """A count, such as a number of periods."""
    is_number = isinstance(value, Real) and not isinstance(value, bool)
    number = float(value) if is_number else np.nan
    if not (number.is_integer() and least <= number <= most):
        allowed = f", {least} or more" if most == np.inf else f" from {least} to {most:,}"
        raise ModelError(f"{name} is {value!r}. Give a whole number{allowed}.")
    return int(number)


def generator(seed: Any) -> np.random.Generator:
    """The source of random numbers for a user's seed."""
    try:
        return np.random.default_rng(seed)
    except (TypeError, ValueError):
        raise ModelError(f"seed is {seed!r}. Give a whole number, 0 or more.") from None


def numbers(name: str, value: Any) -> Floats:
    """A new array of floats, in which NaN and infinities are still allowed."""
    refuse_oversize_table(name, prod(shape_of(value)))
    if sparse.issparse(value):
        value = value.toarray()
    elif np.ma.is_masked(value):
        value = value.astype(object).filled(np.nan)
    elif isinstance(value, pd.DataFrame | pd.Series):
        has_gaps = value.isna().to_numpy().any()
        value = value.to_numpy(dtype=object, na_value=np.nan) if has_gaps else value.values
    try:
        if np.iscomplexobj(value):
            raise TypeError
        return np.array(value, dtype=float, order="C")
    except (TypeError, ValueError, OverflowError):
        raise ModelError(_why_not_numbers(name, value)) from None


def typical_amount(amounts: Floats, default: float) -> float:
    """The median of the different sizes, 0 and ∞ left out. A few huge penalties do not move it."""
    sizes = np.unique(np.abs(amounts))
    sizes = sizes[(sizes > 0) & (sizes < np.inf)]
    return float(sizes[(len(sizes) - 1) // 2]) if len(sizes) else default


def _why_not_numbers(name: str, value: Any, index: tuple[int, ...] = ()) -> str:
    """Find the first entry that is no number, or the first row of another length."""
    if not shape_of(value):
        is_complex = isinstance(value, complex | np.complexfloating)
        try:
            np.array(value).astype(float, casting="safe" if is_complex else "unsafe")
        except (TypeError, ValueError, OverflowError):
            return f"{name}{_place(index)} is {value!r:.40}, which is not a real number."
        return ""
    rows = list(value)
    for i, row in enumerate(rows):
        if shape_of(row)[:1] != shape_of(rows[0])[:1]:
            length, expected = ((shape_of(each) or (1,))[0] for each in (row, rows[0]))
            return (
                f"{name}{_place((*index, i), rows=True)} has {length} entries, but row 1 has "
                f"{expected}. Make every row a list of the same length."
            )
        reason = _why_not_numbers(name, row, (*index, i))
        if reason:
            return reason
    return "" if index else f"{name} must be a table of real numbers, with rows of one length."


def _row_divisors(name: str, sums: Floats) -> Floats:
    """What to divide each row by: its sum if that is a little off 1, and otherwise 1."""
    error = np.abs(sums - 1)
    wrong = error > _RESCALED_WITH_WARNING
    if wrong.any():
        first = tuple(np.argwhere(wrong)[0])
        total = sums[first]
        hint = " These look like percentages: divide by 100." if abs(total - 100) < 1 else ""
        raise ModelError(
            f"{name}{_place(first, rows=True)} sums to {total:.6g}. "
            f"Make the probabilities in each row sum to 1.{hint}"
        )
    rounded = error > _RESCALED_SILENTLY
    if rounded.any():
        first = tuple(np.argwhere(rounded)[0])
        more = rounded.sum() - 1
        others = f", as were {more} more" if more else ""
        warn(
            f"{name}{_place(first, rows=True)} sums to {sums[first]:.6g} "
            f"and was rescaled to 1{others}."
        )
    return np.where(error > _KEPT_AS_IT_IS, sums, 1.0)


def refuse_entries(name: str, array: Floats, bad: Flags, advice: str) -> None:
    """Raise a `ModelError` that names the first entry marked `bad`, if there is one."""
    if bad.any():
        index = np.unravel_index(np.argmax(bad), array.shape)
        raise ModelError(f"{name}{_place(index)} is {array[index]:g}. {advice}")


def _place(index: tuple[Any, ...], rows: bool = False) -> str:
    """' row 2, column 3', as the user counts. With `rows`, the index is that of a whole row."""
    if rows:
        axes = ["economic state", "row"]
    elif len(index) == 1:
        axes = ["entry"]
    else:
        axes = ["economic state", "row", "column"]
    return ",".join(f" {axis} {i + 1}" for axis, i in zip(axes[-len(index) :], index))


def _frozen(array: Floats) -> Floats:
    array.flags.writeable = False
    return array
