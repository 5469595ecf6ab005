"""What the TOML file and the workbook share: version 1 of the model format."""

import math
from typing import Any

import numpy as np
import pandas as pd
from scipy import sparse

from amlib.errors import ModelError
from amlib.practice.tables.cells import tidy
from amlib.practice.tables.numbers import parse_number

FORMAT = 1
SETTINGS = ("format", "name", "unit", "discount", "theta")
TABLES = ("benefit", "cost", "economy", "deterioration")
NAMES = ("economy_names", "condition_names")
INSTRUCTIONS = "instructions"  # a sheet that is written, and never read
NOT_ALLOWED = "-"
UNNAMED = "(no name)"
EXPLANATIONS = {
    "unit": "The unit of every amount of money.",
    "discount": "Today's worth of 1 a period later: 1 / 1.04 = 0.9615 for interest of 4%.",
    "theta": "What the site fetches, once, when it is converted to another use.",
    "benefit": "What a period of operation earns in each economic state.",
    "cost": "Row j, column k: cost of running a period at condition k when j was observed.",
    "economy": "Row m, column n: chance that economic state m is followed by n.",
    "deterioration": "Row k, column l: chance that condition k wears to l in a period.",
}


def check_format(version: Any, place: str) -> None:
    """Refuse a file from a later amlib before anything else in it is judged.

    Parameters
    ----------
    version : object
        What the file gives as its format.
    place : str
        Where it stands, for the message.

    Raises
    ------
    ModelError
        Unless it is 1.
    """
    number = number_in(version)
    if number is None or number < 1 or number % 1:
        raise ModelError(f"{place}: format is {version!r}. It should be {FORMAT}.")
    if number > FORMAT:
        raise ModelError(
            f"{place}: this is format {number:g}, and this amlib reads format {FORMAT}. "
            "Install a newer amlib."
        )


def number_in(value: Any, decimal: str | None = None) -> float | None:
    """Read a stored number, or one written as text such as "70%", "0,7" or "1/3".

    Parameters
    ----------
    value : object
    decimal : {".", ","}, optional
        The decimal mark, which settles a text like "1,200".

    Returns
    -------
    float or None
        None if it is not a number, or could be either of two.
    """
    if not isinstance(value, str):
        is_number = type(value) is float or (type(value) is int and abs(value) < 1e300)
        return float(value) if is_number else None
    text = tidy(value)
    if text.count("/") == 1:
        top, bottom = (number_in(part, decimal) for part in text.split("/"))
        return top / bottom if top is not None and bottom else None
    with_point = parse_number(text, ".")
    with_comma = parse_number(text, ",")
    if with_point is None:
        return with_comma
    if with_comma in (None, with_point):
        return with_point
    # Both readings are possible, and differ.
    if decimal is None and "," in text:
        return None
    return with_comma if decimal == "," else with_point


def not_a_number(value: Any) -> str:
    """Say why `number_in` gave None.

    Parameters
    ----------
    value : object

    Returns
    -------
    str
        A sentence or two, for an error.
    """
    if isinstance(value, str) and parse_number(tidy(value)) is not None:
        return f"{value!r} may have a decimal comma or a thousands comma. Write it with neither."
    if isinstance(value, str) and set(value) & set("千万億兆"):
        return f"{value!r:.60} is not a number. Write it in digits alone, in the model's unit."
    return f"{value!r:.60} is not a number."


def is_not_allowed(value: Any) -> bool:
    """Tell whether a cost says that the move cannot be made.

    Parameters
    ----------
    value : object

    Returns
    -------
    bool
    """
    return tidy(value).casefold() in ("", "-", "--", "ー", "x", "×", "n/a", "na", "inf", "∞")


def shortest(number: float) -> str:
    """Write a number in the fewest digits that read back exactly.

    Parameters
    ----------
    number : float

    Returns
    -------
    str
        With 3 for 3.0.
    """
    return repr(float(number)).removesuffix(".0")


def sparse_entries(matrix: Any) -> list[tuple[int, int, float]]:
    """List the stored entries of a sparse π.

    Parameters
    ----------
    matrix : sparse array, M×M

    Returns
    -------
    list of (from, to, probability)
        States are counted from 1.
    """
    stored = matrix.tocoo()
    return list(zip((stored.row + 1).tolist(), (stored.col + 1).tolist(), stored.data.tolist()))


def sparse_economy(entries: np.ndarray) -> Any:
    """Build the π that `sparse_entries` listed.

    Parameters
    ----------
    entries : ndarray, N×3

    Returns
    -------
    csr_array, M×M

    Raises
    ------
    ModelError
        If an entry is not three numbers, names no state, or repeats a pair.
    """
    if entries.ndim != 2 or entries.shape[1] != 3:
        raise ModelError("economy must list three numbers in each entry: from, to, probability.")
    states = entries[:, :2]
    # Every state needs an entry, so none is numbered past the count of entries.
    exists = (states >= 1) & (states <= len(entries)) & (np.floor(states) == states)
    if not exists.all():
        raise ModelError(
            f"economy entry {exists.all(axis=1).argmin() + 1} names a state that does not exist. "
            "States are counted 1, 2, 3, …"
        )
    repeated = pd.DataFrame(states).duplicated()
    if repeated.any():
        raise ModelError(
            f"economy entry {repeated.argmax() + 1} repeats an earlier pair. Keep one."
        )
    size = int(states.max())
    rows, columns = states.T.astype(int) - 1
    return sparse.csr_array((entries[:, 2], (rows, columns)), shape=(size, size))


def compound_parts(names: pd.MultiIndex) -> tuple[list[str], list[list[Any]]]:
    """Take compound states apart, for saving.

    Parameters
    ----------
    names : MultiIndex

    Returns
    -------
    parts : list of str
        Their names.
    states : list of list
        Each state's values, as plain Python.

    Raises
    ------
    ModelError
        If a name or a value could not be read back.
    """
    states = [list(map(_as_python, state)) for state in names]
    parts = [UNNAMED if part is None else part for part in names.names]
    named_by_text = all(isinstance(part, str) for part in parts)
    if not named_by_text or not all(map(_are_labels, states)):
        raise ModelError("Compound states can be saved only with text names, and text or numbers.")
    return parts, states


def compound_names(field: str, parts: Any, states: Any) -> pd.MultiIndex:
    """Build the compound states that `compound_parts` took apart.

    Parameters
    ----------
    field : str
        "economy_names" or "condition_names", for the message.
    parts, states : list
        As the file gives them.

    Returns
    -------
    MultiIndex

    Raises
    ------
    ModelError
        Unless each state has a name or number for each part.
    """
    if not (isinstance(parts, list) and parts and isinstance(states, list) and states):
        raise ModelError(f"{field} needs a list of parts and a list of states.")
    for n, state in enumerate(states, 1):
        if not (isinstance(state, list) and len(state) == len(parts) and _are_labels(state)):
            raise ModelError(f"{field} row {n} must give one name or number for each of {parts}.")
    names = [None if part == UNNAMED else str(part) for part in parts]
    return pd.MultiIndex.from_tuples(map(tuple, states), names=names)


def _as_python(value: Any) -> Any:
    """A NumPy scalar as Python's own; anything else as it is."""
    return value.item() if isinstance(value, np.generic) else value


def _are_labels(values: list[Any]) -> bool:
    """Whether each value is text or a finite number."""
    return all(type(x) in (str, int) or (type(x) is float and math.isfinite(x)) for x in values)
