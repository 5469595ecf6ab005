"""For a table of demand that cannot be read as it stands, the option that would read it."""

import re
from collections.abc import Iterator

import numpy as np
import pandas as pd

from amlib.practice.records.steps import heading_parts, some_of, widest_years
from amlib.practice.tables.cells import distinct_texts
from amlib.practice.tables.numbers import is_number


def typed_pair(column: object, value: str) -> str:
    """Spell COLUMN=VALUE for a shell.

    Parameters
    ----------
    column, value : str

    Returns
    -------
    str
        In quotes, if it needs them.
    """
    typed = f"{column}={value}"
    if re.fullmatch(r"[\w.=-]+", typed):
        return typed
    return f"'{typed}'" if re.search(r'[$`"!]', typed) else f'"{typed}"'


def where_option(column: object, value: str) -> str:
    """Spell --where as it is typed, and its counterpart in Python.

    Parameters
    ----------
    column, value : str

    Returns
    -------
    str
    """
    return f"--where {typed_pair(column, value)} (in Python, where={{{column!r}: {value!r}}})"


def years_across_advice(table: pd.DataFrame) -> str:
    """Suggest --years-across, if the columns are headed by years.

    Parameters
    ----------
    table : DataFrame

    Returns
    -------
    str
        Empty if they are not.
    """
    times = widest_years(table)
    if len(times) < 3:
        return ""
    first, *_, last = table.columns[times]
    advice = (
        f"The columns {first!r} to {last!r} are headed by years. Give --years-across, and "
        "--demand with no column (in Python, years_across=True)."
    )
    others = table.iloc[:, [c for c in range(table.shape[1]) if c not in times]]
    choice = one_series_advice(others, np.zeros(len(table), dtype=int))
    return f"{advice} {choice}".strip()


def one_series_advice(others: pd.DataFrame, times: np.ndarray) -> str:
    """Suggest --where, with the columns of text that tell apart the rows of each time.

    Parameters
    ----------
    others : DataFrame
        The columns that are neither demand nor time.
    times : ndarray of int, shape (rows,)
        A number for each row's time.

    Returns
    -------
    str
        Empty if no column does.
    """
    options = []
    held = []
    distinct = len(np.unique(times))
    for name, codes, texts in _columns_of_text(others):
        times = pd.factorize(times * len(texts) + codes)[0]
        if times.max() + 1 > distinct:
            distinct = times.max() + 1
            options.append(where_option(name, texts[codes[0]]))
            held.append(f"{name!r} holds {some_of([texts[code] for code in pd.unique(codes)])}")
    if not options:
        return ""
    return (
        f"The table holds several series: {'; '.join(held)}. "
        f"Choose one, as with {' and '.join(options)}."
    )


def _columns_of_text(table: pd.DataFrame) -> Iterator[tuple[object, np.ndarray, list[str]]]:
    r"""The heading, codes and texts of each column of names, and then of each of numbered codes."""
    numbered = []
    for c, label in enumerate(table.columns):
        codes, texts = distinct_texts(table.iloc[:, c])
        parts = heading_parts(label)
        if len(texts) < 2:
            continue
        if len(parts) > 1 and all(text.count(",") == len(parts) - 1 for text in texts):
            for p, part in enumerate(parts):
                merged, names = pd.factorize(np.array([text.split(",")[p] for text in texts]))
                yield part, merged[codes], names.tolist()
        elif not any(map(is_number, texts)):
            yield label, codes, texts
        elif len(texts) <= len(codes) / 2:  # a measurement would differ in almost every row
            numbered.append((label, codes, texts))
    yield from numbered
