"""From histories to pairs of successive inspections, with an account of the rest."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from amlib.errors import ModelError
from amlib.practice.records.account import Account, describe_left_out
from amlib.practice.records.advice import other_layouts
from amlib.practice.records.inspections import Inspections

IMPROVED = "the rating improved (a repair)"


@dataclass(frozen=True)
class Pairs:
    """Successive inspections of one facility, with no repair between. Conditions count from 0."""

    earlier: np.ndarray  # the position of each in the Inspections; the later is the next
    start: np.ndarray
    end: np.ndarray
    interval: np.ndarray
    covariates: np.ndarray  # a row for each term, at the earlier inspection
    left_out: pd.DataFrame  # continues the account of the Inspections

    @classmethod
    def starting_at(cls, earlier: np.ndarray, seen: Inspections, left_out: pd.DataFrame) -> "Pairs":
        return cls(
            earlier=earlier,
            start=seen.condition[earlier],
            end=seen.condition[earlier + 1],
            interval=seen.years[earlier + 1] - seen.years[earlier],
            covariates=seen.values[:, earlier],
            left_out=left_out,
        )

    def counts(self, size: int) -> np.ndarray:
        """A size×size table of how many there are, by earlier and later condition."""
        return np.bincount(self.start * size + self.end, minlength=size**2).reshape(size, size)


def make_pairs(seen: Inspections) -> Pairs:
    """Pair each inspection with the next of its history. Records with no wear are refused."""
    account = Account(seen.table, seen.left_out)
    earlier = np.flatnonzero(np.diff(seen.facility) == 0)
    improved = seen.condition[earlier + 1] < seen.condition[earlier]
    account.note(IMPROVED, seen.rows[earlier[improved] + 1], "pairs")
    unknown = np.isnan(seen.values[:, earlier]).any(axis=0) & ~improved
    account.note("no covariate at the earlier inspection", seen.rows[earlier[unknown]], "pairs")
    earlier = earlier[~improved & ~unknown]
    pairs = Pairs.starting_at(earlier, seen, account.to_frame())
    if not (pairs.end > pairs.start).any():
        cause = "No pair of inspections shows a rating worsening, so no rate can be estimated."
        advice = "Check that order runs from the best rating to the worst."
        if not len(earlier) and not improved.any():
            cause = f"The {len(seen.table):,} rows hold no two usable inspections of one facility."
            advice = (
                "Check the id, time and condition columns, and the ratings in order. "
                "If there is a file for each year, give them all."
            )
        lines = [f"left out {line}" for line in describe_left_out(pairs.left_out)]
        lines += other_layouts(seen.table, seen.layout)
        raise ModelError("\n  ".join([f"{cause} {advice}", *lines]))
    return pairs


def used_records(seen: Inspections, pairs: Pairs) -> pd.DataFrame:
    """The inspections that are in a pair. `years_to_next` is filled where one starts."""
    interval = np.full(len(seen.years), np.nan)
    interval[pairs.earlier] = pairs.interval
    used = np.union1d(pairs.earlier, pairs.earlier + 1)
    return seen.to_frame().assign(years_to_next=interval).iloc[used].reset_index(drop=True)
