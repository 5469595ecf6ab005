"""Reading results.csv, even after a spreadsheet has saved it again."""

import io
from collections.abc import Iterable
from contextlib import suppress
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from amlib.errors import ModelError, warn
from amlib.practice.tables.cells import find_column, name_key, refuse_cells, tidy
from amlib.practice.tables.numbers import is_number, to_numbers
from amlib.practice.tables.table import read_table
from amlib.running.sweep.case import NUMBERS, RESULTS, WORDS, parameter_cell
from amlib.running.sweep.case_file import STATE_COLUMNS
from amlib.running.sweep.folder import MANIFEST
from amlib.running.sweep.plan import digest

_NOT_A_NUMBER = ("nan", "none", "<na>", "na")
_NUMERIC = (*NUMBERS, "m", "j", *RESULTS, *(f"independent_{n}" for n in RESULTS), "coordination")


def finished_table(path: Path, manifest: dict[str, Any]) -> pd.DataFrame:
    """The table in results.csv, whether it is as written or has been saved again."""
    data = path.read_bytes()
    if digest(data) == manifest["table"]["sha256"]:
        return read_as_written(data, manifest)
    return read_resaved(path, list(manifest["cases"]), manifest["table"])


def read_as_written(data: bytes, manifest: dict[str, Any]) -> pd.DataFrame:
    """The table that the sweep wrote. A user's notebook may have put anything in any column."""

    def read(**options: Any) -> pd.DataFrame:
        """The table, with no word taken for a missing value."""
        return pd.read_csv(io.BytesIO(data), keep_default_na=False, low_memory=False, **options)

    words = [name for name, values in manifest["parameters"].items() if str in map(type, values)]
    of_states = lists_states(read(nrows=0).columns)
    known_words = WORDS if of_states else ("case",)
    known_numbers = _NUMERIC if of_states else NUMBERS
    results = read(dtype=dict.fromkeys([*known_words, *words], str), na_values=[""])
    for name in results.columns.intersection(known_numbers).difference(words):
        column = results[name]
        if column.dtype.kind == "O":
            column = column.mask(column.astype(str).str.strip().str.lower().isin(_NOT_A_NUMBER))
        with suppress(ValueError, TypeError, OverflowError):  # a column of words stays one
            results[name] = column.astype(float)

    # Parameters come back as they were given: pandas would round a long seed beside a None.
    for name in manifest["parameters"].keys() & set(results) - {*NUMBERS, *WORDS, "lang"}:
        given = {case: values[name] for case, values in manifest["cases"].items()}
        if any(isinstance(value, str | list | dict) for value in given.values()):
            continue
        written = read(usecols=[name], dtype=str)[name]
        cells = {case: parameter_cell(value) for case, value in given.items()}
        if written.tolist() == results["case"].map(cells).tolist():
            values = [given[case] for case in results["case"]]
            results[name] = pd.Series(values)
            long = any(isinstance(value, int) and abs(value) > 2**53 for value in given.values())
            if long and results[name].dtype.kind == "f":
                results[name] = pd.Series(values, dtype=object)
    return results


def lists_states(columns: Iterable[str]) -> bool:
    """Whether a table lists a model's states. In any other, `cost` or `m` may mean anything."""
    return set(STATE_COLUMNS) <= set(columns)


def _has_numbers(column: pd.Series) -> bool:
    """Whether a column is empty, or has any number in it."""
    texts = map(tidy, column.dropna().unique())
    return column.isna().all() or any(is_number(x) or x.lower() in ("inf", "∞") for x in texts)


def read_resaved(path: Path, cases: list[str], written: dict[str, Any]) -> pd.DataFrame:
    """A table that is no longer as written, with its headings, numbers and order put right."""
    table = read_table(path)
    of_states = lists_states(written["columns"])
    try:
        for name in ("case", *STATE_COLUMNS) if of_states else ("case",):
            find_column(table, name)
    except ModelError as error:
        raise ModelError(f"{path.name}: {error}") from None
    known = {name_key(name): name for name in written["columns"]}
    table.columns = [known.get(name_key(name), name) for name in table.columns]
    if table.columns.has_duplicates:
        raise ModelError(f"{path.name} has two columns {table.columns.value_counts().idxmax()!r}.")
    if of_states:
        _restore_states(table)
        table = table.sort_values(["m", "j"], kind="stable")

    places = {tidy(name).casefold(): place for place, name in enumerate(cases)}
    order = np.array([places.get(tidy(name).casefold(), -1) for name in table["case"]])
    problem = f"is not a case in {MANIFEST}. Run the sweep again to restore the table."
    refuse_cells(table["case"], order < 0, "case", problem)
    table["case"] = np.array(cases)[order]
    table = table.iloc[np.argsort(order, kind="stable")].reset_index(drop=True)
    table.attrs.clear()
    kept = [name for name in written["columns"] if name in table]
    doubts = [f" It lacks the column {name}." for name in written["columns"] if name not in kept]
    if len(table) != written["rows"]:
        doubts.append(f" It has {len(table):,} rows, and had {written['rows']:,}.")
    warn(f"{path.name} has been saved again, and is read as it now stands.{''.join(doubts)}")
    return table[[*kept, *table.columns.drop(kept)]]


def _restore_states(table: pd.DataFrame) -> None:
    """Make numbers again of the columns that a table of states is known to hold them in."""
    for name in table.columns.intersection(_NUMERIC):
        column = table[name]
        if name not in STATE_COLUMNS and column.dtype.kind == "O" and not _has_numbers(column):
            continue  # a user's notebook has put words under this heading
        infinite = column.astype(str).str.lower().isin(["inf", "∞"])
        table[name] = np.where(infinite, np.inf, to_numbers(column.mask(infinite), name))
    for name in ("m", "j", "policy"):
        refuse_cells(table[name], table[name] % 1 != 0, name, "is not a whole number.")
    refuse_cells(table["value"], ~np.isfinite(table["value"]), "value", "is not a finite number.")
