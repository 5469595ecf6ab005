"""What each row of a table says of a facility's condition, in whichever form the layout has."""

from collections.abc import Hashable, Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd

from amlib.errors import ModelError
from amlib.practice.records.layout_options import Layout
from amlib.practice.records.placeholders import percentage_warning, placeholder_warning
from amlib.practice.records.ratings import (
    NOT_RATED,
    UNCLEAR,
    Bands,
    Scale,
    numbered_scale,
    read_bands,
    read_ratings,
    read_scale,
    read_ticks,
)
from amlib.practice.records.steps import without_missing
from amlib.practice.tables.cells import column_of, find_column, tidy
from amlib.practice.tables.flags import describe_flags, flagged_numbers

MANY_ZEROS = 0.2  # of the rows


@dataclass(frozen=True)
class Readings:
    """What each row of a table says of a facility's condition.

    Attributes
    ----------
    values : ndarray, shape (rows,)
        Higher where worse: a condition, or a score with its sign so set. NaN if the row is not
        rated, or is unclear.
    unclear : ndarray of bool, shape (rows,)
        Whether the rating is not in the scale, or is ticked in several columns.
    scale : Scale
        The conditions.
    bands : Bands or None
        The cuts, if the values are scores.
    reason : str
        Why rows are unclear.
    warning : str
        Of the unclear rows, or of a score that may be a code. Empty if there is none.
    notes : tuple of str
        What else was done to the column.
    """

    values: np.ndarray
    unclear: np.ndarray
    scale: Scale
    bands: Bands | None = None
    reason: str = ""
    warning: str = ""
    notes: tuple[str, ...] = ()

    def conditions(self, rows: np.ndarray) -> np.ndarray:
        """Give the condition of some rated rows.

        Parameters
        ----------
        rows : ndarray of int, shape (n,)
            Positions in the table.

        Returns
        -------
        ndarray of int, shape (n,)
            Counted from 0.
        """
        return self.classify(self.values[rows])

    def classify(self, values: np.ndarray) -> np.ndarray:
        """Give the condition that each reading stands for.

        Parameters
        ----------
        values : ndarray, shape (n,)
            Some of `values`, or their medians.

        Returns
        -------
        ndarray of int, shape (n,)
            Counted from 0.
        """
        if self.bands is None:
            return values.astype(int)
        return self.bands.conditions(-values if self.bands.high_is_good else values)


def take_readings(table: pd.DataFrame, names: Sequence[Hashable], layout: Layout) -> Readings:
    """Read one column of ratings or scores, or several columns of ticks.

    Parameters
    ----------
    table : DataFrame
    names : list of str
        The column, or the columns of ticks with the best first.
    layout : Layout
        Its `order`, `bands` and `missing` are used.

    Returns
    -------
    Readings

    Raises
    ------
    ModelError
        If the order or the bands are unsound, or a cell is not a score or a tick.
    """
    if len(names) != 1:
        return _from_ticks(table, names, layout)
    column = without_missing(column_of(table, names[0]), layout.missing)
    if layout.bands is not None:
        return _from_scores(column, read_bands(layout.bands))
    scale = read_scale(layout.order)
    conditions, unlisted = read_ratings(column, scale)
    warning = (
        f"Column {column.name!r} has ratings that order does not list: {unlisted}. "
        f"Their {np.sum(conditions == UNCLEAR):,} row(s) are left out. If they are real ratings, "
        "add them to order, or the rates will be too low. If they mean 'not rated', say so with "
        "--missing; if they are scores, cut them with --bands (in Python, missing= and bands=)."
    )
    return _from_conditions(conditions, scale, f"rating not in order ({unlisted})", warning)


def _from_scores(column: pd.Series, bands: Bands) -> Readings:
    """The readings in a column of scores."""
    scores, flags = flagged_numbers(
        without_missing(column, "N"),
        f"column {column.name!r}",
        "If it means 'not rated', give it to --missing (in Python, missing=).",
    )
    # Where a high score is bad, as for cracking, many facilities may truly have none at all.
    perfect = [0] if not bands.high_is_good and (scores == 0).mean() > MANY_ZEROS else []
    warning = percentage_warning(column, scores, bands)
    return Readings(
        values=-scores if bands.high_is_good else scores,
        unclear=np.zeros(len(scores), bool),
        scale=bands.scale,
        bands=bands,
        warning=warning or placeholder_warning(column, scores, "score", real=perfect),
        notes=(describe_flags(flags),) if flags else (),
    )


def _from_ticks(table: pd.DataFrame, names: Sequence[Hashable], layout: Layout) -> Readings:
    """The readings in columns of ticks. Any `order` names them in turn, and may merge some."""
    labels = [find_column(table, name) for name in names]
    scale = read_scale(labels if layout.order is None else layout.order)
    if len(scale.position) != len(labels):
        raise ModelError(
            f"There are {len(labels)} columns of ticks, but order has {len(scale.position)} "
            "ratings. Give one for each column, in the same order, or leave order out."
        )
    marks = pd.concat([without_missing(table[label], layout.missing) for label in labels], axis=1)
    marks.attrs = table.attrs
    # UNCLEAR is −2 and NOT_RATED is −1, so each picks itself from the end.
    conditions = np.array([*scale.position.values(), UNCLEAR, NOT_RATED])[read_ticks(marks, labels)]
    warning = (
        f"{np.sum(conditions == UNCLEAR):,} row(s) have ticks in several of the columns "
        f"{', '.join(map(tidy, labels))}, and are left out."
    )
    if layout.order is None:
        scale = numbered_scale(scale.names)
    return _from_conditions(conditions, scale, "ticks in several columns", warning)


def _from_conditions(conditions: np.ndarray, scale: Scale, reason: str, warning: str) -> Readings:
    """The readings for each row's condition, NOT_RATED or UNCLEAR."""
    unclear = conditions == UNCLEAR
    values = np.where(conditions >= 0, conditions, np.nan)
    return Readings(values, unclear, scale, None, reason, warning if unclear.any() else "")
