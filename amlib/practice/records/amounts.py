"""Amounts in an inventory that are products of the user's columns, such as length × width."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
import pandas as pd

from amlib.errors import ModelError, warn
from amlib.practice.records.placeholders import LARGE_CODES, placeholder_warning, placeholders_in
from amlib.practice.records.series_advice import typed_pair
from amlib.practice.records.steps import without_missing
from amlib.practice.tables.blanks import marked_blank
from amlib.practice.tables.cells import column_of, name_key, tidy
from amlib.practice.tables.numbers import parse_number, to_numbers
from amlib.practice.tables.source import row_name

_ZERO_MEANS = {
    "cost_scale": "would be repaired for nothing",
    "benefit_scale": "would earn nothing, and so may be closed",
}


def product(table: pd.DataFrame, factors: Sequence[str]) -> np.ndarray:
    """Multiply columns and numbers, row by row.

    Parameters
    ----------
    table : DataFrame
    factors : list of str
        Headings, or numbers as text.

    Returns
    -------
    ndarray, shape (rows,)
        NaN where a cell is blank.

    Raises
    ------
    ModelError
        If a column is not there, or a cell is not a number.
    """
    result = np.ones(len(table))
    for factor in factors:
        if _is_number(table, factor):
            result *= parse_number(tidy(factor)) or 0
        else:
            column = column_of(table, factor)
            result *= to_numbers(column, f"column {column.name!r}")
    return result


def columns_among(table: pd.DataFrame, factors: Sequence[str]) -> list[pd.Series]:
    """Find the factors that are columns.

    Parameters
    ----------
    table : DataFrame
    factors : list of str
        Headings, or numbers as text.

    Returns
    -------
    list of Series
    """
    return [column_of(table, each) for each in factors if not _is_number(table, each)]


def refuse_marks(column: pd.Series, kept: np.ndarray) -> None:
    """Refuse a site value such as "-" or "#N/A".

    Parameters
    ----------
    column : Series
        The site values.
    kept : ndarray of bool, shape (rows,)
        The facilities that are kept in any case, and so need none.

    Raises
    ------
    ModelError
        If any other facility has such a mark.
    """
    wrong = marked_blank(column) & ~kept
    if wrong.any():
        raise ModelError(
            f"column {column.name!r}, {row_name(column, int(wrong.argmax()))} holds a mark such "
            f"as - or #N/A in place of a number. The column has {wrong.sum():,} such cell(s). "
            "Only an empty cell means that the facility must be kept. Empty the cell, or type the "
            "number: Excel's Accounting format shows 0 as -."
        )


def unknown_scales(
    table: pd.DataFrame, factors: Mapping[str, Sequence[str]], missing: Any, kept: np.ndarray
) -> np.ndarray:
    """Find the rows whose scale rests on a code for "not known", and refuse other zeros.

    Inventories write 0 for "does not apply", and one zero makes a whole product 0. A column that
    is headed cost_scale or benefit_scale is the user's own work, and is taken at its word.

    Parameters
    ----------
    table : DataFrame
    factors : dict
        For "cost_scale" and "benefit_scale", the headings and numbers that are multiplied.
    missing : value or list
        The codes for "not known".
    kept : ndarray of bool, shape (rows,)
        The facilities that are kept whatever they earn. Their benefit is not checked.

    Returns
    -------
    ndarray of bool, shape (rows,)

    Raises
    ------
    ModelError
        If a factor is 0, and `missing` does not list 0.

    Warns
    -----
    ModelWarning
        If a factor looks like a code, or a row is found.
    """
    unknown = np.zeros(len(table), bool)
    zeros = []
    for scale in _ZERO_MEANS:
        ignored = kept & (scale == "benefit_scale")
        for column in columns_among(table, factors.get(scale) or []):
            if name_key(column.name) == name_key(scale):
                continue
            numbers = np.where(ignored, np.nan, to_numbers(column, f"column {column.name!r}"))
            # --missing 99 may be meant for the ratings, and a bridge may be 99 feet long.
            is_code = (numbers <= 0) | np.isin(numbers, [*placeholders_in(numbers), *LARGE_CODES])
            stated = is_code & without_missing(column, missing).isna().to_numpy()
            unknown |= stated
            numbers[stated] = np.nan
            doubt = placeholder_warning(column, numbers, "amount", real=[0])
            if doubt:
                warn(doubt)
            if (numbers == 0).any():
                zeros.append(_describe_zeros(column, numbers == 0, scale))
    if zeros:
        advice = (
            "If 0 means 'not known' or 'does not apply', correct it, or give --missing 0 to leave "
            "those facilities out of the plan, with any that are rated 0. If it is truly 0, put "
            "the product in a column headed cost_scale or benefit_scale."
        )
        raise ModelError("\n  ".join(["A scale is 0 where it can hardly be.", *zeros, advice]))
    if unknown.any():
        first = row_name(table, int(unknown.argmax()))
        warn(
            f"{unknown.sum():,} facilities are not planned, because --missing says that a factor "
            f"of their scale is not known. The first is in {first}."
        )
    return unknown


def _describe_zeros(column: pd.Series, zero: np.ndarray, scale: str) -> str:
    """A line that says where a factor is 0, and what would follow."""
    line = (
        f"Column {column.name!r} is 0 in {zero.sum():,} row(s), first "
        f"{row_name(column, int(zero.argmax()))}: they {_ZERO_MEANS[scale]}."
    )
    if scale == "benefit_scale":
        line += f" To keep them open, give --keep {typed_pair(column.name, '0')}."
    return line


def _is_number(table: pd.DataFrame, factor: str) -> bool:
    """Whether a factor is a number, and not a heading."""
    is_heading = name_key(factor) in map(name_key, table.columns)
    return not is_heading and parse_number(tidy(factor)) is not None
