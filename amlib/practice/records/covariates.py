"""Covariates: their columns, and the rates on which each has an effect."""

from collections.abc import Hashable, Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from amlib.errors import ModelError, did_you_mean, warn
from amlib.practice.records.ratings import Scale
from amlib.practice.records.steps import as_list
from amlib.practice.tables.cells import (
    distinct_texts,
    find_column,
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
    """A column of numbers, or of categories of which the first is the baseline."""

    name: str
    groups: tuple[tuple[int, ...], ...]  # the conditions whose rates share each effect
    categories: tuple[str, ...] = ()

    @property
    def terms(self) -> list[str]:
        """The name of each row that it adds to the design."""
        if not self.categories:
            return [self.name]
        return [
            f"{self.name}: {other} against {self.categories[0]}" for other in self.categories[1:]
        ]

    def encode(self, value: Any) -> list[float]:
        """Those rows for one facility."""
        if not self.categories:
            number = parse_number(tidy(int(value) if isinstance(value, bool | np.bool_) else value))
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
    """The covariates asked for, and a row of values for each of their terms (NaN if missing)."""
    if not isinstance(wanted, Mapping):
        wanted = dict.fromkeys([] if wanted is None else as_list(wanted), "all")
    covariates, values = [], [np.empty((0, len(records)))]
    for name, groups in wanted.items():
        column = records[find_column(records, name)]
        categories, rows = _read_column(column)
        covariates.append(Covariate(tidy(column.name), _groups(name, groups, scale), categories))
        values.append(rows)
    return tuple(covariates), np.vstack(values)


def replace_values(
    covariates: tuple[Covariate, ...], old: np.ndarray, new: Mapping[Hashable, Any]
) -> np.ndarray:
    """One facility's terms, with some covariates changed."""
    names = [covariate.name for covariate in covariates]
    keys = [name_key(name) for name in names]
    values = old.copy()
    for name, value in new.items():
        if name_key(name) not in keys:
            raise ModelError(f"{name!r} is not a covariate of this fit.{did_you_mean(name, names)}")
        k = keys.index(name_key(name))
        first = sum(len(covariate.terms) for covariate in covariates[:k])
        values[first : first + len(covariates[k].terms)] = covariates[k].encode(value)
    return values


def _read_column(column: pd.Series) -> tuple[tuple[str, ...], np.ndarray]:
    what = f"covariate {column.name!r}"
    if column.dtype.kind in "biuf":
        return (), to_numbers(column, what)[None]
    codes, texts = distinct_texts(column)
    # One number makes it a column of numbers, so that a slip in it is refused.
    if any(parse_number(text, mark) is not None for text in texts for mark in ".,"):
        return (), to_numbers(column, what)[None]
    # "None" is a category here (no coating), not a blank.
    keys = [None if is_blank(t) and t.casefold() != "none" else _category(t) for t in texts]
    spelling = {key: text.rstrip(".") for key, text in sorted(zip(keys, texts), key=str) if key}
    if not 2 <= len(spelling) <= MAX_CATEGORIES:
        raise ModelError(
            f"The {what} has {len(spelling):,} different value(s). "
            f"A covariate is a number, or one of 2 to {MAX_CATEGORIES} categories."
        )
    categories = sorted(spelling)
    for code in np.flatnonzero(np.bincount(codes) == 1):
        if (key := keys[code]) and keys.count(key) == 1:
            others = [spelling[each] for each in categories if each != key]
            row = row_name(column, int(np.argmax(codes == code)))
            warn(
                f"The {what} is {texts[code]!r} in {row} only, "
                f"and that is taken as a category.{did_you_mean(texts[code], others)}"
            )
    rows = [[float(key == each) if key else np.nan for key in keys] for each in categories[1:]]
    return tuple(spelling[key] for key in categories), np.array(rows)[:, codes]


def _category(value: Any) -> str:
    return label_key(value).rstrip(".")


def _groups(name: Hashable, groups: Any, scale: Scale) -> tuple[tuple[int, ...], ...]:
    rates = range(len(scale.names) - 1)
    if groups is None or (isinstance(groups, str) and groups == "all"):
        return (tuple(rates),)
    if isinstance(groups, str) and groups == "each":
        return tuple((k,) for k in rates)
    found = []
    for group in map(as_list, as_list(groups)):
        for rating in group:
            if scale.position.get(label_key(rating)) not in rates:
                raise ModelError(
                    f"Covariate {name!r}: there is no rate of leaving {rating!r}. Give 'all', "
                    f"'each', or groups of the ratings being left: {', '.join(scale.names[:-1])}."
                )
        found.append(tuple(sorted({scale.position[label_key(rating)] for rating in group})))
    named = [k for group in found for k in group]
    if not found or not all(found) or len(set(named)) < len(named):
        raise ModelError(
            f"Covariate {name!r}: no group may be empty, and no condition may be in two groups."
        )
    return tuple(found)
