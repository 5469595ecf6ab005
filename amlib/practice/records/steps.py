"""General steps that turn a table as it was published into one with a row for each record.

Each takes any DataFrame, and keeps what `row_name` needs to name a row's file and place.
"""

import json
import re
from collections.abc import Collection, Hashable, Iterable, Mapping, Sequence
from typing import Any

import numpy as np
import pandas as pd

from amlib.errors import ModelError, did_you_mean
from amlib.practice.tables.cells import (
    as_table,
    column_of,
    distinct_texts,
    is_blank,
    label_key,
    name_key,
    refuse_cells,
    tidy,
)
from amlib.practice.tables.dates import is_date
from amlib.practice.tables.numbers import parse_number
from amlib.practice.tables.source import numbered_afresh, record_source, recorded, source_of

DITTO_MARKS = {"〃", "同上", "同", '"', "”", "''", "′′", "ditto", "do."}
SHOWN_VALUES = 8
_YEAR = re.compile(r"(?<!\d)(?:1[89]|2[01])\d\d(?!\d)")


def as_list(entry: Any) -> list[Any]:
    """Take one value or several as a list.

    Parameters
    ----------
    entry : object

    Returns
    -------
    list
        The members of a collection; or else, as for a text, the value alone.
    """
    return list(entry) if isinstance(entry, Iterable) and not isinstance(entry, str) else [entry]


def check_choice(what: str, value: Any, choices: Collection[str]) -> None:
    """Refuse a value that is not one of an option's choices.

    Parameters
    ----------
    what : str
        The option's name.
    value : object
        What the user gave.
    choices : list of str

    Raises
    ------
    ModelError
        It lists the choices.
    """
    if not isinstance(value, str) or value not in choices:
        raise ModelError(
            f"{what} is {value!r}. It must be one of {', '.join(map(repr, choices))}."
            f"{did_you_mean(value, choices)}"
        )


def some_of(texts: Sequence[Any], most: int = SHOWN_VALUES) -> str:
    """Quote the first few values, for a message.

    Parameters
    ----------
    texts : list
    most : int
        How many to show.

    Returns
    -------
    str
        It ends in "…" if there are more.
    """
    shown = ", ".join(map(repr, texts[:most]))
    return f"{shown}, …" if len(texts) > most else shown


def is_list_of_tables(records: Any) -> bool:
    """Tell several tables from one.

    Parameters
    ----------
    records : object
        What the user passed.

    Returns
    -------
    bool
        Whether it is a list or tuple of DataFrames.
    """
    return isinstance(records, list | tuple) and set(map(type, records)) == {pd.DataFrame}


def one_table(records: Any, what: str, where: Mapping[Hashable, Any] | None = None) -> pd.DataFrame:
    """Make one table of the rows to use.

    Parameters
    ----------
    records : DataFrame, dict, or list of DataFrames
    what : str
        The argument's name, for a message.
    where : dict, optional
        As for `choose_rows`.

    Returns
    -------
    DataFrame

    Raises
    ------
    ModelError
        If it is not a table, or no row has a value in `where`.
    """
    table = join_files(records) if is_list_of_tables(records) else as_table(records, what)
    return choose_rows(table, where)


def join_files(tables: Sequence[pd.DataFrame]) -> pd.DataFrame:
    """Join tables by heading, in whatever order their columns are.

    Parameters
    ----------
    tables : list of DataFrame

    Returns
    -------
    DataFrame
        The rows of them all. A column that a table lacks is empty in its rows.
    """
    if len(tables) == 1:
        return tables[0]
    # By heading, and by how often that heading came before: the column of each table that has it.
    parts: dict[tuple[str, int], dict[int, pd.Series]] = {}
    for k, table in enumerate(tables):
        keys = [name_key(label) for label in table.columns]
        for c, key in enumerate(keys):
            parts.setdefault((key, keys[:c].count(key)), {})[k] = table.iloc[:, c]
    sources = [source_of(table, np.arange(len(table))) for table in tables]
    for k, (files, _) in enumerate(sources, 1):
        files[files == ""] = f"table {k}"

    columns = []
    lacking: dict[str, str] = {}  # for a column that not all have, the first file without it
    for found in parts.values():
        name = next(iter(found.values())).name
        pieces = []
        for k, table in enumerate(tables):
            pieces.append(found.get(k, pd.Series(np.nan, table.index)))
            if k not in found and len(table):
                files, _ = sources[k]
                lacking.setdefault(str(name), files[0])
        if not all(piece.dtype.kind in "biuf" for piece in pieces):
            pieces = [_as_text(piece) for piece in pieces]
        columns.append(pd.Series(np.concatenate([p.to_numpy() for p in pieces]), name=name))
    joined = pd.concat(columns, axis=1)
    record_source(joined, *map(np.concatenate, zip(*sources)))
    joined.attrs["lacking"] = json.dumps(lacking)

    # Carry over what `read_table` noted of each file, such as its decimal mark.
    for key in ("other_names", "blank_marks"):
        merged: dict[str, Any] = {}
        for table in tables:
            merged |= recorded(table, key)
        joined.attrs[key] = json.dumps(merged)
    from_1904: list[str] = []
    for table in tables:
        from_1904 += json.loads(table.attrs.get("from_1904", "[]"))
    joined.attrs["from_1904"] = json.dumps(from_1904)
    marks = {table.attrs.get("decimal") for table in tables} - {None}
    if len(marks) == 1:
        joined.attrs["decimal"] = marks.pop()
    return joined


def _as_text(values: pd.Series) -> pd.Series:
    """Numbers spelt as they would be in a column of text, so that 7.0 in one file is "7"."""
    if values.dtype.kind not in "biuf":
        return values.astype(object)
    codes, distinct = pd.factorize(values)
    texts = [str(number).removesuffix(".0") for number in distinct.tolist()]
    return pd.Series(np.array([*texts, np.nan], dtype=object)[codes], dtype=object)


def choose_rows(table: pd.DataFrame, where: Mapping[Hashable, Any] | None) -> pd.DataFrame:
    """Choose the rows in which each of some columns has a given value.

    Parameters
    ----------
    table : DataFrame
    where : dict or None
        For each column, a value or a list of them. "" or None means empty.

    Returns
    -------
    DataFrame

    Raises
    ------
    ModelError
        If no row has one of the values.

    Examples
    --------
    >>> table = pd.DataFrame({"port": ["Kobe", "Osaka", None], "teu": [5, 4, 9]})
    >>> [choose_rows(table, {"Port": port})["teu"].tolist() for port in ("kobe", "")]
    [[5], [9]]
    """
    if where is not None and not isinstance(where, Mapping):
        raise ModelError("where must be a dict, like {'port': 'Kobe'}.")
    for name, wanted in (where or {}).items():
        column = _column_or_part(table, name)
        chosen = np.zeros(len(table), dtype=bool)
        for value in as_list(wanted):
            found = _among(column, [value])
            if not found.any():
                held = [text for text in distinct_texts(column)[1] if text]
                raise ModelError(
                    f"No row has {tidy(value)!r} in column {column.name!r}."
                    f"{did_you_mean(tidy(value), held[:10_000])} It holds {some_of(held)}."
                )
            chosen |= found
        table = table[chosen]
    return table


def heading_parts(label: Hashable) -> list[str]:
    r"""Split a heading that stands for several, such as Eurostat's "freq,unit,geo\TIME_PERIOD".

    Parameters
    ----------
    label : str

    Returns
    -------
    list of str
        One part alone, for any other heading.
    """
    return str(label).partition("\\")[0].split(",")


def _column_or_part(table: pd.DataFrame, name: Hashable) -> pd.Series:
    r"""A column, or one part of a column whose heading has several."""
    if name_key(name) not in map(name_key, table.columns):
        for label in table.columns:
            parts = list(map(name_key, heading_parts(label)))
            if len(parts) > 1 and name_key(name) in parts:
                cells = _as_text(table[label]).str.split(",")
                return cells.str.get(parts.index(name_key(name))).rename(name)
    return column_of(table, name)


def _among(column: pd.Series, values: list[Any], *, as_numbers: bool = False) -> np.ndarray:
    """Which cells hold one of `values`. In text, 007 is not 7 unless `as_numbers`."""
    keys = {label_key(value) for value in values}
    numbers = {parse_number(tidy(value)) for value in values} - {None}
    if column.dtype.kind in "iuf":
        cells = column.to_numpy(dtype=float, na_value=np.nan)
        return np.isin(cells, np.array([*numbers], float)) | (np.isnan(cells) & ("" in keys))
    codes, texts = distinct_texts(column)
    found = [
        label_key(text) in keys
        or ("" in keys and is_blank(text))
        or bool(as_numbers and numbers and parse_number(text) in numbers)
        for text in texts
    ]
    return np.array(found, dtype=bool)[codes]


def without_missing(column: pd.Series, missing: Any) -> pd.Series:
    """Empty the cells that stand for "no value".

    Parameters
    ----------
    column : Series
    missing : value, list or None
        What such a cell holds.

    Returns
    -------
    Series
    """
    if missing is None:
        return column
    found = _among(column, as_list(missing), as_numbers=True)
    return column.mask(found) if found.any() else column


def _year_columns(table: pd.DataFrame) -> dict[str, dict[int, str]]:
    """The columns headed by a time: for each quantity, their positions and their times.

    "2015", "H27" and "2015Q1" are of the quantity "", and "PCI 2015" is of the quantity "PCI".
    """
    quantities: dict[str, dict[int, str]] = {}
    for c, heading in enumerate(map(tidy, table.columns)):
        years = set(_YEAR.findall(heading))
        if is_date(heading):
            quantities.setdefault("", {})[c] = heading
        elif len(years) == 1:
            quantity = _YEAR.sub("", heading).strip(" _-()年度")
            quantities.setdefault(quantity, {})[c] = years.pop()
    return quantities


def widest_years(table: pd.DataFrame) -> list[int]:
    """Find the longest series of columns that are headed by times.

    Parameters
    ----------
    table : DataFrame

    Returns
    -------
    list of int
        Their positions. Empty if there are none.
    """
    widest = max(_year_columns(table).values(), key=len, default={})
    return list(widest)


def years_into_rows(
    table: pd.DataFrame, quantity: Hashable | None = None
) -> tuple[pd.DataFrame, np.ndarray]:
    """Turn columns headed by years into a row for each filled cell.

    Parameters
    ----------
    table : DataFrame
    quantity : str, optional
        Chooses among headings such as "PCI 2015" and "IRI 2015".

    Returns
    -------
    long : DataFrame
        The other columns, and then the time and the value. These two are named "year" and "value",
        or "year 2" and so on if the table has such columns.
    origin : ndarray of int, shape (rows of `long`,)
        The position in `table` that each row came from.

    Raises
    ------
    ModelError
        If no columns are headed by years, or it is unclear which to take.

    Examples
    --------
    >>> wide = pd.DataFrame({"id": ["a", "b"], "2019": [9, None], "2020": [8, 7]})
    >>> years_into_rows(wide)[0].to_numpy().tolist()
    [['a', '2019', 9.0], ['a', '2020', 8.0], ['b', '2020', 7.0]]
    """
    times = _chosen_years(table, quantity)
    table = numbered_afresh(table)
    columns = [table.iloc[:, c] for c in times]
    if all(column.dtype.kind in "biuf" for column in columns):
        cells = np.column_stack([column.to_numpy(float, na_value=np.nan) for column in columns])
    else:
        cells = np.column_stack([_as_text(column).to_numpy() for column in columns])
    rows, which = np.nonzero(~pd.isna(cells))
    long = table.iloc[rows, [c for c in range(table.shape[1]) if c not in times]].copy()
    headings = np.array(list(times.values()), dtype=object)
    long[_unused_heading(long, "year")] = headings[which]
    long[_unused_heading(long, "value")] = cells[rows, which]
    return numbered_afresh(long), rows


def _unused_heading(table: pd.DataFrame, name: str) -> str:
    """`name`; or "name 2", and so on, if the table has such a column."""
    heading = name
    number = 1
    while name_key(heading) in map(name_key, table.columns):
        number += 1
        heading = f"{name} {number}"
    return heading


def _chosen_years(table: pd.DataFrame, quantity: Hashable | None) -> dict[int, str]:
    """The position and the time of each column of the quantity that is meant."""
    found = _year_columns(table)
    if not found:
        raise ModelError(
            "--years-across (in Python, years_across=True) needs columns headed by years, "
            f"but the columns are {some_of(list(table.columns))}."
        )
    series = {name: times for name, times in found.items() if len(times) > 1} or found
    if quantity is not None:
        chosen = [name for name in found if name_key(name) == name_key(quantity)]
    elif "" in series:
        chosen = [""]
    else:
        chosen = list(series)
    if len(chosen) == 1:
        return found[chosen[0]]
    if list(series) == [""]:
        raise ModelError(f"The columns are headed by years alone, so leave out {quantity!r}.")
    raise ModelError(
        f"The columns headed by years hold {some_of(list(series))}. "
        "Name one of these with --condition or --demand (in Python, condition= or demand=)."
    )


def join_id(table: pd.DataFrame, names: Any) -> tuple[np.ndarray, np.ndarray]:
    """Read each row's id, from one column or several. Ids compare as text, so 007 is not 7.

    Parameters
    ----------
    table : DataFrame
    names : str or list of str
        The columns.

    Returns
    -------
    codes : ndarray of int, shape (rows,)
        Row i has the id `ids[codes[i]]`. A row with no id has the code −1.
    ids : ndarray, shape (facilities,)

    Raises
    ------
    ModelError
        If no column is named, or an id is a ditto mark.

    Examples
    --------
    >>> codes, ids = join_id(pd.DataFrame({"a": [1, 2, 1], "b": ["x"] * 3}), ["a", "b"])
    >>> codes.tolist(), ids.tolist()
    ([0, 1, 0], ['1 / x', '2 / x'])
    """
    parts = [_id_codes(column_of(table, name)) for name in as_list(names)]
    if not parts:
        raise ModelError("id must name at least one column.")
    if len(parts) == 1:
        return parts[0]
    joint = np.zeros(len(table), dtype=int)  # a number for each combination of the parts
    for codes, ids in parts:
        joint = pd.factorize(joint * (len(ids) + 1) + codes + 1)[0]
    known = np.flatnonzero(np.any([codes >= 0 for codes, _ in parts], axis=0))
    result = np.full(len(table), -1)
    result[known], distinct = pd.factorize(joint[known])
    sample = np.empty(len(distinct), dtype=int)  # one row of each id
    sample[result[known]] = known
    texts = []
    for codes, ids in parts:
        names = np.append(_as_text(pd.Series(ids)).to_numpy(), "")  # The code −1 picks "".
        texts.append(names[codes[sample]])
    return result, np.array([" / ".join(each) for each in zip(*texts)], dtype=object)


def _id_codes(ids: pd.Series) -> tuple[np.ndarray, np.ndarray]:
    """The codes and ids of one column, as `join_id` gives them."""
    if ids.dtype.kind in "iuf":
        codes, numbers = pd.factorize(ids)
        return codes, numbers.to_numpy()
    codes, texts = distinct_texts(ids)
    ditto = np.array([text.lower() in DITTO_MARKS for text in texts], bool)[codes]
    problem = "is a ditto mark. Write the facility's id in every row."
    refuse_cells(ids, ditto, f"column {ids.name!r}", problem)
    filled = np.array(texts, object)
    filled[list(map(is_blank, texts))] = None
    merged, distinct = pd.factorize(filled)
    return merged[codes], distinct
