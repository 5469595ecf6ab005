"""Histories for the fit with rating errors: cut only where no error can explain the ratings."""

import numpy as np

from amlib.practice.records.account import Account
from amlib.practice.records.inspections import Inspections
from amlib.practice.records.pairs import Pairs

REPAIRED = "the rating improved by more than errors explain (a repair)"


def pairs_within_histories(seen: Inspections, *, two_grades: bool) -> Pairs:
    """Successive inspections with no repair between them. The later rating may be the better.

    A rating is at most one grade off, so one that is three grades better than an earlier one
    shows a repair. With `two_grades`, so does one that is two better than either of the
    last two, of which one may itself have been an error.
    """
    account = Account(seen.table, seen.left_out)
    follows = np.diff(seen.facility, prepend=-1) == 0
    unknown = follows & np.roll(np.isnan(seen.values).any(axis=0), 1)
    account.note("no covariate at the earlier inspection", np.roll(seen.rows, 1)[unknown], "pairs")
    follows &= ~unknown
    repaired = _repairs(seen, follows, two_grades)
    account.note(REPAIRED, seen.rows[repaired], "pairs")
    earlier = np.flatnonzero(follows & ~repaired) - 1
    return Pairs.starting_at(earlier, seen, account.to_frame())


def _repairs(seen: Inspections, follows: np.ndarray, two_grades: bool) -> np.ndarray:
    """Which inspections come after a repair: the second of every history, then the third, …"""
    rating, repaired = seen.condition, np.zeros(len(follows), bool)
    at_least = rating - ~seen.exact  # the best that the true condition can be
    continues = np.append(follows, False)
    rows = np.flatnonzero(~follows)
    while len(rows := rows[continues[rows + 1]] + 1):
        repaired[rows] = rating[rows] + 1 < at_least[rows - 1]
        if two_grades:
            joined = follows[rows - 1] & ~repaired[rows - 1]
            worst = np.maximum(rating[rows - 1], rating[rows - 2] * joined)
            repaired[rows] |= worst - rating[rows] >= 2
        kept = rows[~repaired[rows]]
        at_least[kept] = np.maximum(at_least[kept], at_least[kept - 1])
    return repaired
