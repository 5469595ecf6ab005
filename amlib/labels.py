"""What states are called: in tables, in words, and when a user names one."""

from typing import Any, TypeAlias

import numpy as np
import pandas as pd

from amlib.errors import ModelError

Names: TypeAlias = tuple[str, ...] | pd.MultiIndex | None


def checked_names(field: str, value: Any) -> Names:
    """Distinct names for plain states, or a MultiIndex for compound ones."""
    if value is None:
        return None
    if isinstance(value, str) or not hasattr(value, "__iter__"):
        raise ModelError(f"{field} is {value!r}. Give a list with one name for each state.")
    names = value.copy() if isinstance(value, pd.MultiIndex) else tuple(map(str, value))
    repeated = pd.Index(names).duplicated()
    if repeated.any():
        name = names[repeated.argmax()]
        raise ModelError(f"{field} has {name!r} twice. Give each state a name of its own.")
    return names


def table_index(names: Names, size: int, letter: str) -> pd.Index:
    """Labels for a table: 1, 2, … as the paper counts, or the parts of a compound state."""
    if isinstance(names, pd.MultiIndex):
        return names.copy()
    return pd.RangeIndex(1, size + 1, name=letter)


def state_index(rows: pd.Index, columns: pd.Index) -> pd.MultiIndex:
    """Labels for a result table's entries laid out one a row, the condition changing fastest."""
    pairs = rows.to_frame(index=False).merge(columns.to_frame(index=False), how="cross")
    return pd.MultiIndex.from_frame(pairs)


def in_words(names: Names, size: int) -> list[str]:
    """Each state as text: '3', 'fair', or 'quay 2, crane 1'."""
    if isinstance(names, pd.MultiIndex):
        return [
            ", ".join(f"{part} {_part_text(value)}" for part, value in zip(names.names, state))
            for state in names
        ]
    return list(names or map(str, range(1, size + 1)))


def typeset(number: str) -> str:
    """A formatted number with a true minus sign and ∞."""
    return number.replace("-", "−").replace("inf", "∞")


def position(label: Any, names: Names, size: int, what: str) -> int:
    """Where a state stands, from 0, given its number from 1, its name or its parts."""
    if isinstance(label, int | np.integer) and 1 <= label <= size:
        return int(label) - 1
    if names is not None and isinstance(label, str | tuple) and label in list(names):
        return list(names).index(label)
    example = ""
    if names is not None:
        example = f", or a label such as {_without_numpy_types(names[0])!r}"
    raise ModelError(f"There is no {what} {label!r}. Give a number from 1 to {size}{example}.")


def aligned(value: Any, rows: pd.Index | None, columns: pd.Index | None) -> Any:
    """A labelled table put in the order of the given labels, where it has those very labels."""
    if isinstance(value, pd.DataFrame | pd.Series) and _same_set(value.index, rows):
        value = value.loc[rows]
    if isinstance(value, pd.DataFrame) and _same_set(value.columns, columns):
        value = value[columns]
    return value


def _same_set(labels: pd.Index, wanted: pd.Index | None) -> bool:
    return (
        wanted is not None
        and labels.is_unique
        and len(labels) == len(wanted)
        and set(labels) == set(wanted)
    )


def _part_text(value: Any) -> str:
    return f"{value:.12g}" if isinstance(value, float) else str(value)


def _without_numpy_types(label: Any) -> Any:
    if isinstance(label, tuple):
        return tuple(part.item() if isinstance(part, np.generic) else part for part in label)
    return label
