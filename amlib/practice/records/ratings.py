"""From ratings, scores or ticks to conditions, counted from 0 with the best first."""

from collections.abc import Hashable, Iterable, Mapping, Sequence, Set
from dataclasses import dataclass
from itertools import pairwise
from typing import Any

import numpy as np
import pandas as pd

from amlib.errors import ModelError
from amlib.practice.records.steps import as_list, some_of
from amlib.practice.tables.cells import (
    column_of,
    distinct_texts,
    is_blank,
    label_key,
    refuse_cells,
    tidy,
)
from amlib.practice.tables.numbers import parse_number

MAX_CONDITIONS = 20
NOT_RATED = -1
UNCLEAR = -2  # a rating that the scale does not list, or ticks in several columns
NOT_APPLICABLE = "n"  # as the US National Bridge Inventory writes it
TICKS = {*"○◯〇●◎⚪✓✔☑■√レ*1yv", "yes", "true", "有", "あり"}
CROSSES = set("x×✕✗☒")  # a tick in an English table, but "no" beside a Japanese ○
NO_TICK = {*"0n□☐・", "no", "false", "無", "なし"}
_ONE_TICK = (
    "With several columns for the condition, "
    "one holds a mark such as ○, x or 1, and the others are empty."
)


@dataclass(frozen=True)
class Scale:
    """The conditions from best to worst, and the ratings that stand for each.

    Attributes
    ----------
    names : tuple of str
        Of the K conditions. Merged ratings are joined by "+".
    position : dict
        From a rating's `label_key` to its condition, counted from 0.
    """

    names: tuple[str, ...]
    position: dict[str, int]

    @property
    def size(self) -> int:
        """K, the number of conditions."""
        return len(self.names)


def read_scale(order: Iterable[Any] | None) -> Scale:
    """Make a scale from the ratings in order.

    Parameters
    ----------
    order : list
        Best first. An entry is a rating, or a list of ratings to merge.

    Returns
    -------
    Scale

    Raises
    ------
    ModelError
        If there are too few or too many entries, one is empty, or a rating stands twice.
    """
    entries = [as_list(entry) for entry in as_list(order)]
    if isinstance(order, Set | Mapping) or not 2 <= len(entries) <= MAX_CONDITIONS:
        raise ModelError(
            f"order must list from 2 to {MAX_CONDITIONS} conditions, best first, like "
            "[9, 8, 7, 6, [5, 4, 3]] (--order 9,8,7,6,5+4+3), where the last three are merged."
        )
    position: dict[str, int] = {}
    for k, ratings in enumerate(entries):
        if not ratings or not all(map(label_key, ratings)):
            raise ModelError(f"order, entry {k + 1}, is empty. Give a rating, or remove it.")
        for rating in ratings:
            if position.setdefault(label_key(rating), k) != k:
                raise ModelError(f"order lists the rating {tidy(rating)!r} twice. Keep one.")
    return Scale(tuple("+".join(map(tidy, ratings)) for ratings in entries), position)


def numbered_scale(names: Sequence[str]) -> Scale:
    """Make a scale whose conditions answer to their names, and to their numbers from 1.

    Parameters
    ----------
    names : list of str
        Best first.

    Returns
    -------
    Scale
    """
    position = {str(k + 1): k for k in range(len(names))}
    return Scale(tuple(names), position | {label_key(name): k for k, name in enumerate(names)})


def read_ratings(ratings: pd.Series, scale: Scale) -> tuple[np.ndarray, str]:
    """Look up a column of ratings in a scale.

    Parameters
    ----------
    ratings : Series
    scale : Scale

    Returns
    -------
    conditions : ndarray of int, shape (rows,)
        Counted from 0; or NOT_RATED; or UNCLEAR if the scale does not list the rating.
    unlisted : str
        Some of those ratings, for a message.
    """
    codes, texts = distinct_texts(ratings)
    # A reader may have turned 1,5 or 01 into a number, while `order` spells it as the file did.
    position = {_one_spelling(key): k for key, k in scale.position.items()} | scale.position
    conditions = []
    unlisted = set()
    for text in texts:
        key = label_key(text)
        condition = position.get(key, position.get(_one_spelling(key)))
        if condition is not None:
            conditions.append(condition)
        elif is_blank(key) or key == NOT_APPLICABLE:
            conditions.append(NOT_RATED)
        else:
            conditions.append(UNCLEAR)
            unlisted.add(text[:20])
    return np.array(conditions, dtype=int)[codes], some_of(sorted(unlisted))


def _one_spelling(key: str) -> str:
    """The same text for all the ratings that are the same number."""
    if key[:1].isdecimal() and not key.endswith("-"):
        number = parse_number(key.replace(",", "."))
        if number is not None:
            return f"{number:.15g}"
    return key


@dataclass(frozen=True)
class Bands:
    """Cuts of a score, best first. A score on a cut is in the better band.

    Falling cuts, or one cut alone, mean that a high score is good; rising cuts, that it is bad.

    Attributes
    ----------
    cuts : tuple of float
        The K − 1 scores between one condition and the next.

    Examples
    --------
    >>> bands = read_bands([80, 70])
    >>> bands.scale.names, bands.conditions(np.array([80, 79.9, 12, np.nan])).tolist()
    (('80 or more', '70 to 80', 'under 70'), [0, 1, 2, -1])
    """

    cuts: tuple[float, ...]

    @property
    def high_is_good(self) -> bool:
        """Whether a higher score is a better condition."""
        return self.cuts[0] >= self.cuts[-1]

    @property
    def scale(self) -> Scale:
        """The conditions, named by their ranges of score."""
        best = f"{self.cuts[0]:.12g}"
        worst = f"{self.cuts[-1]:.12g}"
        between = [f"{min(ends):.12g} to {max(ends):.12g}" for ends in pairwise(self.cuts)]
        if self.high_is_good:
            return numbered_scale([f"{best} or more", *between, f"under {worst}"])
        return numbered_scale([f"{best} or less", *between, f"over {worst}"])

    def conditions(self, scores: np.ndarray) -> np.ndarray:
        """Find the band of each score.

        Parameters
        ----------
        scores : ndarray, shape (n,)

        Returns
        -------
        ndarray of int, shape (n,)
            Counted from 0, the best; NOT_RATED for NaN.
        """
        sign = -1 if self.high_is_good else 1
        bands = np.searchsorted(sign * np.array(self.cuts), sign * scores)
        return np.where(np.isnan(scores), NOT_RATED, bands)


def read_bands(cuts: Iterable[Any]) -> Bands:
    """Make bands from the cuts of a score.

    Parameters
    ----------
    cuts : list
        Numbers, or their texts, best first.

    Returns
    -------
    Bands

    Raises
    ------
    ModelError
        If they are not numbers in order, or are too many.
    """
    numbers = [parse_number(tidy(cut)) for cut in as_list(cuts)]
    found = tuple(number for number in numbers if number is not None)
    steps = np.diff(found)
    in_order = ((steps > 0).all() or (steps < 0).all()) and not isinstance(cuts, Set | Mapping)
    if not (in_order and 0 < len(found) == len(numbers) < MAX_CONDITIONS):
        raise ModelError(
            f"bands must list from 1 to {MAX_CONDITIONS - 1} numbers in order, the best first, "
            "like [90, 80, 70] (--bands 90,80,70)."
        )
    return Bands(found)


def read_ticks(
    table: pd.DataFrame, names: Sequence[Hashable], advice: str = _ONE_TICK
) -> np.ndarray:
    """Find which of some columns is ticked in each row.

    Parameters
    ----------
    table : DataFrame
    names : list of str
        The columns.
    advice : str
        What to tell the user of a cell that is no tick.

    Returns
    -------
    ndarray of int, shape (rows,)
        A position in `names`; NOT_RATED if none is ticked, and UNCLEAR if several are.

    Raises
    ------
    ModelError
        If a cell is neither a tick nor empty.
    """
    columns = [column_of(table, name) for name in names]
    cells = []
    marks = set()
    for codes, texts in map(distinct_texts, columns):
        # A tick may be followed by an unseen character that chooses its style.
        keys = [label_key(text).rstrip("\ufe0e\ufe0f") for text in texts]
        cells.append((codes, keys))
        marks |= TICKS.intersection(keys)
    marks = marks or CROSSES
    ticked = []
    for column, (codes, keys) in zip(columns, cells):
        unknown = [not is_blank(key) and key not in TICKS | CROSSES | NO_TICK for key in keys]
        wrong = np.array(unknown, dtype=bool)[codes]
        refuse_cells(column, wrong, f"column {column.name!r}", f"is not a tick. {advice}")
        ticked.append(np.array([key in marks for key in keys], dtype=bool)[codes])
    count = np.sum(ticked, axis=0)
    return np.select([count == 0, count > 1], [NOT_RATED, UNCLEAR], np.argmax(ticked, axis=0))
