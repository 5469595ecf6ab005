"""Covariates: their columns, and the rates on which each has an effect."""

from collections.abc import Hashable, Mapping
from dataclasses import dataclass
from itertools import product
from typing import Any

import numpy as np
import pandas as pd

from amlib.errors import ModelError, did_you_mean, warn
from amlib.practice.records.ratings import Scale
from amlib.practice.records.steps import as_list
from amlib.practice.tables.cells import (
    column_of,
    distinct_texts,
    is_blank,
    label_key,
    name_key,
    tidy,
)
from amlib.practice.tables.numbers import parse_number, to_numbers
from amlib.practice.tables.source import row_name

MAX_CATEGORIES = 20


@dataclass(frozen=True)
class Covariate:
    """A column of numbers, or of categories of which the first is the baseline.

    Attributes
    ----------
    name : str
        Its heading.
    groups : tuple of tuple of int
        For each effect, the conditions whose rates share it, counted from 0.
    categories : tuple of str
        Empty for a column of numbers.
    """

    name: str
    groups: tuple[tuple[int, ...], ...]
    categories: tuple[str, ...] = ()

    @property
    def terms(self) -> list[str]:
        """The name of each row that it adds to the design."""
        if not self.categories:
            return [self.name]
        baseline, *others = self.categories
        return [f"{self.name}: {other} against {baseline}" for other in others]

    def encode(self, value: Any) -> list[float]:
        """Give the value of each term for one facility.

        Parameters
        ----------
        value : number or str
            The facility's number or category.

        Returns
        -------
        list of float
            The number; or for each category but the baseline, 1 if it is this one and else 0.

        Raises
        ------
        ModelError
            If it is not a number, or not one of the categories.
        """
        if not self.categories:
            if isinstance(value, bool | np.bool_):
                value = int(value)
            number = parse_number(tidy(value))
            if number is None:
                raise ModelError(f"The covariate {self.name!r} is a number, and {value!r} is not.")
            return [number]
        found = [float(_category(value) == _category(each)) for each in self.categories]
        if not any(found):
            raise ModelError(
                f"The covariate {self.name!r} is never {value!r}. "
                f"It is one of {', '.join(map(repr, self.categories))}."
            )
        return found[1:]


def read_covariates(
    records: pd.DataFrame, wanted: Any, scale: Scale
) -> tuple[tuple[Covariate, ...], np.ndarray]:
    """Read the covariates of a table.

    Parameters
    ----------
    records : DataFrame
    wanted : list, dict or None
        As `covariates` of `fit_hazard`.
    scale : Scale
        The conditions.

    Returns
    -------
    covariates : tuple of Covariate
    values : ndarray, shape (terms, rows)
        NaN if missing.

    Raises
    ------
    ModelError
        If a column is neither numbers nor a few categories, or a group of ratings is unsound.
    """
    if not isinstance(wanted, Mapping):
        wanted = dict.fromkeys([] if wanted is None else as_list(wanted), "all")
    covariates = []
    values = [np.empty((0, len(records)))]
    for name, groups in wanted.items():
        column = column_of(records, name)
        categories, rows = _read_column(column)
        covariates.append(Covariate(tidy(column.name), _groups(name, groups, scale), categories))
        values.append(rows)
    return tuple(covariates), np.vstack(values)


def terms_of(covariates: tuple[Covariate, ...]) -> list[str]:
    """Name the rows that some covariates add to the design.

    Parameters
    ----------
    covariates : tuple of Covariate

    Returns
    -------
    list of str
    """
    terms = []
    for covariate in covariates:
        terms += covariate.terms
    return terms


def replace_values(
    covariates: tuple[Covariate, ...], old: np.ndarray, new: Mapping[Hashable, Any]
) -> np.ndarray:
    """Change some of one facility's covariates.

    Parameters
    ----------
    covariates : tuple of Covariate
    old : ndarray, shape (terms,)
        The facility's values.
    new : dict
        A number or category for each covariate to change, by name.

    Returns
    -------
    ndarray, shape (terms,)

    Raises
    ------
    ModelError
        If a name or a value is not one of the fit's.
    """
    names = [covariate.name for covariate in covariates]
    keys = [name_key(name) for name in names]
    values = old.copy()
    for name, value in new.items():
        if name_key(name) not in keys:
            raise ModelError(f"{name!r} is not a covariate of this fit.{did_you_mean(name, names)}")
        k = keys.index(name_key(name))
        first = len(terms_of(covariates[:k]))
        values[first : first + len(covariates[k].terms)] = covariates[k].encode(value)
    return values


def _read_column(column: pd.Series) -> tuple[tuple[str, ...], np.ndarray]:
    """A column's categories, none if it holds numbers; and a row of values for each term."""
    what = f"covariate {column.name!r}"
    if column.dtype.kind in "biuf":
        return (), to_numbers(column, what)[None]
    codes, texts = distinct_texts(column)
    # One number makes it a column of numbers, so that a slip in it is refused.
    for text, decimal in product(texts, ".,"):
        if parse_number(text, decimal) is not None:
            return (), to_numbers(column, what)[None]
    keys = list(map(_category_key, texts))
    spelling = {}
    for key, text in sorted(zip(keys, texts), key=str):
        if key:
            spelling[key] = text.rstrip(".")
    if not 2 <= len(spelling) <= MAX_CATEGORIES:
        raise ModelError(
            f"The {what} has {len(spelling):,} different value(s). "
            f"A covariate is a number, or one of 2 to {MAX_CATEGORIES} categories."
        )
    categories = sorted(spelling)
    for code in np.flatnonzero(np.bincount(codes) == 1):
        key = keys[code]
        if key and keys.count(key) == 1:
            others = [spelling[each] for each in categories if each != key]
            row = row_name(column, int(np.argmax(codes == code)))
            warn(
                f"The {what} is {texts[code]!r} in {row} only, "
                f"and that is taken as a category.{did_you_mean(texts[code], others)}"
            )
    indicators = (np.array(categories)[1:, None] == keys).astype(float)
    indicators[:, [not key for key in keys]] = np.nan
    return tuple(spelling[key] for key in categories), indicators[:, codes]


def _category_key(text: str) -> str:
    """A cell's category, or "" if it is blank. "None" is a category here: no coating."""
    if is_blank(text) and text.casefold() != "none":
        return ""
    return _category(text)


def _category(value: Any) -> str:
    """The same text for all the spellings of a category."""
    return label_key(value).rstrip(".")


def _groups(name: Hashable, groups: Any, scale: Scale) -> tuple[tuple[int, ...], ...]:
    """For each effect of a covariate, the conditions whose rates share it."""
    rates = range(len(scale.names) - 1)
    if groups is None or (isinstance(groups, str) and groups == "all"):
        return (tuple(rates),)
    if isinstance(groups, str) and groups == "each":
        return tuple((k,) for k in rates)
    found = []
    for group in map(as_list, as_list(groups)):
        conditions = set()
        for rating in group:
            condition = scale.position.get(label_key(rating), -1)
            if condition not in rates:
                raise ModelError(
                    f"Covariate {name!r}: there is no rate of leaving {rating!r}. Give 'all', "
                    f"'each', or groups of the ratings being left: {', '.join(scale.names[:-1])}."
                )
            conditions.add(condition)
        found.append(tuple(sorted(conditions)))
    named = sum(found, ())
    if not found or not all(found) or len(set(named)) < len(named):
        raise ModelError(
            f"Covariate {name!r}: no group may be empty, and no condition may be in two groups."
        )
    return tuple(found)
