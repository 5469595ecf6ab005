"""Several readings of one facility at one time become one."""

import numpy as np

from amlib.practice.records.left_out import LeftOut
from amlib.practice.records.readings import Readings

RULES = ("median", "worst", "drop")
DISAGREE = "duplicates of one id and time that disagree"


def one_reading_a_visit(
    rows: np.ndarray,
    visit: np.ndarray,
    readings: Readings,
    covariates: np.ndarray,
    left_out: LeftOut,
    rule: str,
) -> tuple[np.ndarray, np.ndarray]:
    """Choose one row, and one condition, for each visit to a facility.

    The median of an even number of scores is the mean of the middle two. Ratings have no mean,
    so a visit whose middle two differ is left out, as is one whose covariates differ.

    Parameters
    ----------
    rows, visit : ndarray of int, shape (n,)
        Positions in the table, and the number of each one's visit.
    readings : Readings
        Of the whole table.
    covariates : ndarray, shape (terms, rows of the table)
    left_out : LeftOut
        Where the rows that are not chosen are counted.
    rule : {"median", "worst", "drop"}
        What to take from readings that differ.

    Returns
    -------
    rows, condition : ndarray of int, shape (visits,)
        In the order of the visits' numbers. Conditions count from 0.
    """
    order = np.argsort(visit, kind="stable")
    if np.diff(visit[order]).all():  # No visit is repeated.
        return rows[order], readings.conditions(rows[order])

    # Sort by visit, and within each from the best reading to the worst.
    order = np.lexsort((readings.values[rows], visit))
    rows = rows[order]
    values = readings.values[rows]
    is_first = np.append(True, np.diff(visit[order]) != 0)
    group = np.cumsum(is_first) - 1
    first = np.flatnonzero(is_first)
    last = np.append(first[1:], len(rows)) - 1

    # The rule chooses two readings of each visit, which must agree or have a mean.
    low, high = {
        "median": ((first + last) // 2, (first + last + 1) // 2),
        "worst": (last, last),
        "drop": (first, last),
    }[rule]
    has_mean = readings.bands is not None and rule == "median"
    settled = (values[low] == values[high]) | has_mean
    own = covariates[:, rows]
    same = np.isclose(own, own[:, first[group]], rtol=0, atol=0, equal_nan=True).all(axis=0)
    settled[group[~same]] = False

    alike = values[first] == values[last]
    kept = np.where(alike, first, low)[settled]
    spare = settled[group]
    spare[kept] = False
    left_out.note("duplicate of another row", rows[spare & alike[group]])
    left_out.note(f"other readings of a visit, whose {rule} was used", rows[spare & ~alike[group]])
    left_out.note(DISAGREE, rows[~settled[group]])
    means = (values[low] + values[high]) / 2
    return rows[kept], readings.classify(means[settled])
