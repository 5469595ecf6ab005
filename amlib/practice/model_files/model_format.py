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
    """Refuse a file from a later amlib before anything else in it is judged."""
    number = number_in(version)
    if number is None or number < 1 or number % 1:
        raise ModelError(f"{place}: format is {version!r}. It should be {FORMAT}.")
    if number > FORMAT:
        raise ModelError(
            f"{place}: this is format {number:g}, and this amlib reads format {FORMAT}. "
            "Install a newer amlib."
        )


def number_in(value: Any, decimal: str | None = None) -> float | None:
    """A stored number, or one written as text such as "70%", "0,7" or "1/3". Else None."""
    if not isinstance(value, str):
        return float(value) if type(value) is float or _is_integer(value) else None
    text = tidy(value)
    if text.count("/") == 1:
        top, bottom = (number_in(part, decimal) for part in text.split("/"))
        return top / bottom if top is not None and bottom else None
    point, comma = parse_number(text, "."), parse_number(text, ",")
    if point is None or comma is None or point == comma:
        return comma if point is None else point
    return {".": point, ",": comma, None: None if "," in text else point}[decimal]


def _is_integer(value: Any) -> bool:
    return type(value) is int and abs(value) < 1e300


def not_a_number(value: Any) -> str:
    """Why `number_in` gave None."""
    if isinstance(value, str) and parse_number(tidy(value)) is not None:
        return f"{value!r} may have a decimal comma or a thousands comma. Write it with neither."
    if isinstance(value, str) and set(value) & set("千万億兆"):
        return f"{value!r:.60} is not a number. Write it in digits alone, in the model's unit."
    return f"{value!r:.60} is not a number."


def is_not_allowed(value: Any) -> bool:
    """Whether a cost says that the move cannot be made."""
    return tidy(value).casefold() in ("", "-", "--", "ー", "x", "×", "n/a", "na", "inf", "∞")


def shortest(number: float) -> str:
    """A number in the fewest digits that read back exactly, with 3 for 3.0."""
    return repr(float(number)).removesuffix(".0")


def sparse_entries(matrix: Any) -> list[tuple[int, int, float]]:
    """(from, to, probability) for each stored entry, with states counted from 1."""
    stored = matrix.tocoo()
    return list(zip((stored.row + 1).tolist(), (stored.col + 1).tolist(), stored.data.tolist()))


def sparse_economy(entries: np.ndarray) -> Any:
    """The matrix that `sparse_entries` listed."""
    if entries.ndim != 2 or entries.shape[1] != 3:
        raise ModelError("economy must list three numbers in each entry: from, to, probability.")
    states = entries[:, :2]
    # Every state needs an entry, so none is numbered past the count of entries.
    wrong = ~((states >= 1) & (states <= len(entries)) & (np.floor(states) == states)).all(axis=1)
    for bad, problem in (
        (wrong, "names a state that does not exist. States are counted 1, 2, 3, …"),
        (pd.DataFrame(states).duplicated().to_numpy(), "repeats an earlier pair. Keep one."),
    ):
        if bad.any():
            raise ModelError(f"economy entry {bad.argmax() + 1} {problem}")
    size, (rows, columns) = int(states.max()), states.T.astype(int) - 1
    return sparse.csr_array((entries[:, 2], (rows, columns)), shape=(size, size))


def compound_parts(names: pd.MultiIndex) -> tuple[list[str], list[list[Any]]]:
    """The parts' names, and each state's values as plain Python."""
    states = [[x.item() if isinstance(x, np.generic) else x for x in state] for state in names]
    parts = [UNNAMED if part is None else part for part in names.names]
    if not all(isinstance(part, str) for part in parts) or not all(
        _is_label(x) for state in states for x in state
    ):
        raise ModelError("Compound states can be saved only with text names, and text or numbers.")
    return parts, states


def compound_names(field: str, parts: Any, states: Any) -> pd.MultiIndex:
    """The MultiIndex that `compound_parts` took apart."""
    if not (isinstance(parts, list) and parts and isinstance(states, list) and states):
        raise ModelError(f"{field} needs a list of parts and a list of states.")
    for n, state in enumerate(states, 1):
        if not (
            isinstance(state, list) and len(state) == len(parts) and all(map(_is_label, state))
        ):
            raise ModelError(f"{field} row {n} must give one name or number for each of {parts}.")
    names = [None if part == UNNAMED else str(part) for part in parts]
    return pd.MultiIndex.from_tuples(map(tuple, states), names=names)


def _is_label(value: Any) -> bool:
    return type(value) in (str, int) or (type(value) is float and math.isfinite(value))
