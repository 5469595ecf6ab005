"""Headings and ratings as people type them into a table, and errors that name a cell."""

import json
import re
import unicodedata
from collections.abc import Hashable, Mapping
from typing import Any

import numpy as np
import pandas as pd

from amlib.errors import ModelError, did_you_mean, warn
from amlib.practice.tables.source import recorded, row_name

_INVISIBLE = dict.fromkeys(map(ord, "\u00ad\u200b\u200e\u200f\u2060\ufeff"))
_PLAIN_FORMS = _INVISIBLE | dict.fromkeys(map(ord, "‐‑‒–—―−"), "-") | {ord("’"): "'"}
NO_VALUE = {
    "",
    "-",
    "--",
    "ー",
    ".",
    "..",
    "?",
    "na",
    "n/a",
    "n.a.",
    "#n/a",
    "nan",
    "null",
    "none",
}
_TIDY_ALREADY = re.compile(r"[!-~]*")


def tidy(value: Any) -> str:
    """A cell as text in plain forms: half-width, single spaces, and "" if it is empty."""
    if not isinstance(value, str):
        return "" if pd.isna(value) is True else str(value)
    if not value.isascii():
        # NFKC alone would turn 10² into 102.
        value = re.sub(r"(?<=\d)(?=[²³¹⁰⁴-⁹])", "^", value)
        value = unicodedata.normalize("NFKC", value).translate(_PLAIN_FORMS)
    return " ".join(value.split())


def tidy_all(values: list[Any]) -> list[str]:
    """`tidy` on each value, skipped where one look at them all shows nothing to do."""
    if set(map(type, values)) == {str} and _TIDY_ALREADY.fullmatch("".join(values)):
        return values
    return [tidy(value) for value in values]


def is_blank(value: Any) -> bool:
    """Whether a cell that should hold a number or date is empty, or says so ("-", "N/A")."""
    return tidy(value).casefold() in NO_VALUE


def name_key(name: Any) -> str:
    """A heading without its case, width, spaces, hyphens and underscores."""
    return re.sub(r"[ _-]", "", tidy(name).casefold())


def label_key(value: Any) -> str:
    """A rating in one spelling, so that 9, 9.0 and "９" compare equal. An empty cell gives "".

    >>> label_key(9.0), label_key("９"), label_key("Ⅲ"), label_key(" III ")
    ('9', '9', 'iii', 'iii')
    """
    return re.sub(r"^(-?\d+)[.,]00?$", r"\1", tidy(value).casefold())


def as_text(text: str) -> str:
    """Text for a CSV cell, with an apostrophe first if a spreadsheet would run it as a formula.

    >>> as_text("=1+1"), as_text("Quay 3")
    ("'=1+1", 'Quay 3')
    """
    risky = text.startswith(("\t", "\r")) or tidy(text).startswith(("=", "+", "-", "@"))
    return f"'{text}" if risky else text


def as_table(records: Any, what: str) -> pd.DataFrame:
    """A DataFrame from a DataFrame, a dictionary of columns or a list of dictionaries."""
    if isinstance(records, pd.DataFrame):
        return records
    if isinstance(records, Mapping | list | tuple):
        try:
            return pd.DataFrame(records)
        except ValueError as error:
            raise ModelError(f"{what} is not a table: {error}") from None
    raise ModelError(
        f"{what} must be a DataFrame, not {type(records).__name__}. "
        "For a file, pass amlib.read_table(path)."
    )


def find_column(frame: pd.DataFrame, name: Hashable) -> Hashable:
    """The frame's own label for the column `name`, ignoring case, width and spaces.

    A column with stacked headings also answers to any of them that stands in it alone.
    """
    labels = list(frame.columns)
    key = name_key(name)
    other_names = recorded(frame, "other_names")
    found = (
        [label for label in labels if label == name]
        or [label for label in labels if name_key(label) == key]
        or [label for label in labels if key in map(name_key, other_names.get(label, []))]
    )
    if len(found) > 1:
        raise ModelError(
            f"{len(found)} columns could be {name!r}: {', '.join(map(repr, found))}. "
            "Give one of these in full, or give each a name of its own."
        )
    if not found:
        raise ModelError(
            f"There is no column {name!r}.{did_you_mean(name, labels)} "
            f"The columns are {', '.join(map(repr, labels))}."
        )
    lacking = recorded(frame, "lacking")
    file = lacking.pop(str(found[0]), None)
    if file:
        frame.attrs["lacking"] = json.dumps(lacking)  # so that the next look-up is silent
        warn(f"{file} has no column {found[0]!r}, so that is empty in all of its rows.")
    return found[0]


def column_of(frame: pd.DataFrame, name: Hashable) -> pd.Series:
    """The column that `find_column` finds."""
    return frame[find_column(frame, name)]


def cell_error(values: pd.Series, wrong: np.ndarray, what: str, problem: str) -> ModelError:
    """The error for the first of the cells marked `wrong`, with its row and contents."""
    position = int(np.argmax(wrong))
    shown = str(values.iloc[position])[:60]
    return ModelError(f"{what}, {row_name(values, position)}: {shown!r} {problem}")


def refuse_cells(values: pd.Series, wrong: np.ndarray, what: str, problem: str) -> None:
    """Raise `cell_error` if any cell is marked `wrong`."""
    if wrong.any():
        raise cell_error(values, wrong, what, problem)


def distinct_texts(values: pd.Series | np.ndarray) -> tuple[np.ndarray, list[str]]:
    """Codes and tidied texts such that `texts[codes[i]]` is cell i, to parse each only once."""
    codes, distinct = pd.factorize(values, use_na_sentinel=False)
    return codes, tidy_all(distinct.tolist())
