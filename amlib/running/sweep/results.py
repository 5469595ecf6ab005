"""Reading a sweep back, even after a spreadsheet has saved its table again."""

import io
from collections.abc import Iterable
from contextlib import suppress
from dataclasses import dataclass
from os import PathLike
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from amlib.errors import ModelError, warn
from amlib.practice.tables.cells import as_text, cell_error, find_column, name_key, tidy
from amlib.practice.tables.disk import as_path
from amlib.practice.tables.numbers import is_number, to_numbers
from amlib.practice.tables.table import read_table
from amlib.running.sweep.case import NUMBERS, RESULTS, WORDS, parameter_cell
from amlib.running.sweep.case_file import STATE_COLUMNS
from amlib.running.sweep.folder import MANIFEST, TABLE, kept_outcomes, read_manifest
from amlib.running.sweep.gather import CaseTables, gather
from amlib.running.sweep.grid import cases_of
from amlib.running.sweep.plan import digest

_COUNTS = ("m", "j", "policy", "independent_policy")
_NOT_A_NUMBER = ("nan", "none", "<na>", "na")
_FAILURES_SHOWN = 5
_NUMERIC = (*NUMBERS, "m", "j", *RESULTS, *(f"independent_{n}" for n in RESULTS), "coordination")


@dataclass(frozen=True, eq=False, repr=False)
class Sweep:
    """A sweep, as `sweep` and `load_sweep` give it.

    Attributes
    ----------
    folder : Path
        Where the sweep is kept.
    results : DataFrame
        The cases' tables, with their parameters. The case notebook gives one row for each state,
        with both models' results; a notebook that writes no table gives one row.
    parameters : dict
        The values of each parameter that was set.
    failures : dict
        Why each failed case failed, by its name. Such a case has no rows.
    versions : list of dict
        The versions of Python and the libraries: one dict for each environment that ran a case.
    unit : str
        The model's unit of money.
    missing : int
        How many cases are still to run: 0, unless the sweep was loaded with `partial`.
    """

    folder: Path
    results: pd.DataFrame
    parameters: dict[str, list[Any]]
    failures: dict[str, str]
    versions: list[dict[str, str]]
    unit: str
    missing: int = 0

    def __repr__(self) -> str:
        solved, failed = self.results["case"].nunique(), len(self.failures)
        lines = [f"Sweep in {self.folder}: {solved:,} solved, {failed:,} failed"]
        if self.missing:
            lines[0] += f", {self.missing:,} missing"
        for name, values in self.parameters.items():
            few = values if len(values) <= 6 else [*values[:3], "…", values[-1]]
            count = "" if few is values else f" ({len(values):,} values)"
            lines.append(f"{name}: {', '.join(map(str, few))}{count}")
        listed = list(self.failures.items())[:_FAILURES_SHOWN]
        lines += [f"Failed, {name}: {reason}" for name, reason in listed]
        if failed > len(listed):
            lines.append(f"{failed - len(listed):,} more are in .failures")
        lines.append(f".results has {len(self.results):,} rows")
        if _is_of_states(self.results.columns):
            lines[-1] += ", one for each case and state"
        return "\n  ".join(lines)


def load_sweep(folder: str | PathLike[str], *, partial: bool = False) -> Sweep:
    """Read back the folder that `sweep` or `amlib sweep` wrote.

    Parameters
    ----------
    folder : path
        The sweep's folder. Nothing is written there.
    partial : bool
        Whether to accept a sweep that is stopped or still running. Its finished cases are given,
        with a warning that counts the others.

    Returns
    -------
    Sweep

    Raises
    ------
    ModelError
        If the folder holds no sweep, or without `partial` one that has not finished.

    Examples
    --------
    >>> import amlib, tempfile
    >>> with tempfile.TemporaryDirectory() as folder:
    ...     _ = amlib.sweep(folder, theta="0:1:0.5", notebooks=False, progress=False)
    ...     amlib.load_sweep(folder).parameters
    {'theta': [0, 0.5, 1]}
    """
    folder = as_path(folder, "folder")
    manifest = read_manifest(folder)
    if manifest["finished"] and (folder / TABLE).exists():
        return _as_sweep(folder, manifest, _finished_table(folder / TABLE, manifest))

    kept = CaseTables()
    for outcome in kept_outcomes(folder):
        kept.add(outcome.tables)
    tables = kept.of_finished_cases()
    cases = cases_of(manifest["parameters"])
    done = {name: parameters for name, parameters in cases.items() if name in tables}
    state = (
        f"The sweep in {folder} has not finished: {len(done):,} of {len(cases):,} cases are done"
    )
    if not partial:
        raise ModelError(
            f"{state}. Run the same command again to go on, or read those that are done with "
            "load_sweep(folder, partial=True)."
        )
    missing = len(cases) - len(done)
    warn(f"{state}, and {missing:,} are missing.")
    table = gather(manifest["parameters"], done, tables)
    results = _as_written(table.encode(), manifest | {"cases": done})
    return _as_sweep(folder, manifest, results, missing)


def _finished_table(path: Path, manifest: dict[str, Any]) -> pd.DataFrame:
    data = path.read_bytes()
    if digest(data) == manifest["table"]["sha256"]:
        return _as_written(data, manifest)
    return _saved_again(path, list(manifest["cases"]), manifest["table"])


def _as_sweep(
    folder: Path, manifest: dict[str, Any], results: pd.DataFrame, missing: int = 0
) -> Sweep:
    of_states = _is_of_states(results.columns)
    for name, column in results.items():
        if of_states and name in _COUNTS and column.dtype.kind == "f":
            if ((column.abs() < 1e15) & (column == column.round())).all():
                results[name] = column.astype(int)
        elif column.dtype.kind == "O":
            guarded = {text: text[1:] for text in column.dropna().unique() if _is_guarded(text)}
            results[name] = column.replace(guarded) if guarded else column
    recorded = {key: manifest[key] for key in ("parameters", "failures", "versions", "unit")}
    return Sweep(folder, results, **recorded, missing=missing)


def _as_written(data: bytes, manifest: dict[str, Any]) -> pd.DataFrame:
    """The table that the sweep wrote. A user's notebook may have put anything in any column."""

    def read(**options: Any) -> pd.DataFrame:
        return pd.read_csv(io.BytesIO(data), keep_default_na=False, low_memory=False, **options)

    words = [name for name, values in manifest["parameters"].items() if str in map(type, values)]
    of_states = _is_of_states(read(nrows=0).columns)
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
            exact = pd.Series(values)
            long = any(isinstance(x, int) and abs(x) > 2**53 for x in given.values())
            results[name] = (
                pd.Series(values, dtype=object) if long and exact.dtype.kind == "f" else exact
            )
    return results


def _is_of_states(columns: Iterable[str]) -> bool:
    """Whether a table lists a model's states. In any other, `cost` or `m` may mean anything."""
    return set(STATE_COLUMNS) <= set(columns)


def _is_guarded(text: Any) -> bool:
    """Whether text has the apostrophe that `as_text` puts before a formula."""
    return isinstance(text, str) and text != "" and as_text(text[1:]) == text


def _has_numbers(column: pd.Series) -> bool:
    texts = map(tidy, column.dropna().unique())
    return column.isna().all() or any(is_number(x) or x.lower() in ("inf", "∞") for x in texts)


def _saved_again(path: Path, cases: list[str], written: dict[str, Any]) -> pd.DataFrame:
    """A table that is no longer as written, with its headings, numbers and order put right."""
    table = read_table(path)
    of_states = _is_of_states(written["columns"])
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
    order = table["case"].map(lambda name: places.get(tidy(name).casefold(), -1))
    if (order < 0).any():
        problem = f"is not a case in {MANIFEST}. Run the sweep again to restore the table."
        raise cell_error(table["case"], order.to_numpy() < 0, "case", problem)
    table["case"] = np.array(cases)[order]
    table = table.iloc[np.argsort(order.to_numpy(), kind="stable")].reset_index(drop=True)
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
        if (
            name not in STATE_COLUMNS
            and table[name].dtype.kind == "O"
            and not _has_numbers(table[name])
        ):
            continue  # a user's notebook has put words under this heading
        endless = table[name].astype(str).str.lower().isin(["inf", "∞"])
        table[name] = np.where(endless, np.inf, to_numbers(table[name].mask(endless), name))
    for name in ("m", "j", "policy"):
        if (wrong := table[name] % 1 != 0).any():
            raise cell_error(table[name], wrong.to_numpy(), name, "is not a whole number.")
    if (wrong := ~np.isfinite(table["value"])).any():
        raise cell_error(table["value"], wrong.to_numpy(), "value", "is not a finite number.")
