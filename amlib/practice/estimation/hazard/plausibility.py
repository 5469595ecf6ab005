"""Signs, in the pairs and the rates, that the records were misread or misrated."""

import numpy as np

from amlib.practice.estimation.summary import format_number
from amlib.practice.records.inspections import Inspections
from amlib.practice.records.pairs import IMPROVED, Pairs
from amlib.practice.tables.source import row_name

# All in years.
LONGEST_GAP = 75  # between two inspections
LONGEST_LIFE = 150  # for gaps in plain numbers, which may be ages counted from new
USUAL_GAP = 12  # in plain numbers, from the second inspection on; 12 and 24 are likely months
LONGEST_STAY = 75  # in the condition that is left soonest
SHORTEST_STAY = 0.05  # in the condition that is left last

# Improvements of one grade, as a share of the pairs that worsen, and as a count.
STEPS_BACK, FEWEST_STEPS_BACK = 0.05, 3


def check_plausibility(seen: Inspections, pairs: Pairs, rates: np.ndarray) -> tuple[str, ...]:
    """A message for each sign. A fit with any goes into a model only by force."""
    signs = [_reversed_order(seen, pairs)]
    if seen.layout.time_unit is None:  # What the user states stands.
        signs.append(_wrong_unit(seen, pairs, rates) or _long_gap(seen, pairs))
    return tuple(filter(None, signs))


def signs_of_rating_errors(seen: Inspections, pairs: Pairs) -> str:
    """A warning if one-grade improvements are common: repairs seldom gain so little."""
    back = np.sum((np.diff(seen.facility) == 0) & (np.diff(seen.condition) == -1))
    worsened = np.sum(pairs.end > pairs.start)
    if back < max(FEWEST_STEPS_BACK, STEPS_BACK * worsened) or _reversed_order(seen, pairs):
        return ""
    return (
        f"{back:,} pairs improve by one grade, against {worsened:,} that worsen. They were taken "
        "for repairs. If they are errors of rating, some of the worsening is false too: the rates "
        "are then too high, and their intervals too narrow. Give --rating-errors (in Python, "
        "rating_errors=True) to allow for that."
    )


def _reversed_order(seen: Inspections, pairs: Pairs) -> str:
    improved, worsened = pairs.left_out["count"].get(IMPROVED, 0), np.sum(pairs.end > pairs.start)
    if improved <= worsened:
        return ""
    option = "--order" if seen.layout.bands is None else "--bands"
    return (
        f"More pairs improve ({improved:,}) than worsen ({worsened:,}), so "
        f"{'--condition' if seen.layout.is_ticks else option} may be reversed. "
        "Check that it runs from the best rating to the worst."
    )


def _wrong_unit(seen: Inspections, pairs: Pairs, rates: np.ndarray) -> str:
    shortest, longest = 1 / np.fmax.reduce(rates), 1 / np.fmin.reduce(rates)
    later_gaps = pairs.interval[1:][np.diff(pairs.earlier) == 1]
    too_slow = seen.unit_assumed and (
        shortest > LONGEST_STAY
        or _gaps(seen, pairs).max() > LONGEST_LIFE
        or (len(later_gaps) > 2 and np.median(later_gaps) >= USUAL_GAP)
    )
    if seen.unit_assumed and seen.layout.age is not None and seen.layout.time is None:
        too_slow = np.quantile(seen.years[~seen.exact], 0.9) > LONGEST_LIFE
    if not (too_slow or longest < SHORTEST_STAY):
        return ""
    column = seen.layout.gap or seen.layout.time or seen.layout.age
    found = f"inspections are up to {format_number(pairs.interval.max())} years apart"
    if shortest > 0:
        found += f", and a stay in one condition is {format_number(shortest)} years"
    found += ", which is unlike any facility"
    if not seen.unit_assumed:
        return f"By column {column!r}, {found}. Check that no years are formatted as dates."
    advice = "--time-unit days, months or years (in Python, time_unit=)"
    if seen.layout.time is not None:  # A gap or an age is never a date.
        advice += ", or for dates a --date-format such as %m%y (date_format=)"
    return (
        f"Column {column!r} holds plain numbers, which were taken as years. Then {found}. "
        f"Say what the numbers are: {advice}."
    )


def _long_gap(seen: Inspections, pairs: Pairs) -> str:
    gaps = _gaps(seen, pairs)
    if seen.unit_assumed or gaps.max() <= LONGEST_GAP:
        return ""
    at = pairs.earlier[gaps.argmax()]
    first, second = (row_name(seen.table, int(row)) for row in seen.rows[at : at + 2])
    message = (
        f"Two inspections of one facility are {gaps.max():.0f} years apart: {first} and {second}. "
        "If one time is a slip or stands for 'unknown', correct it or empty the cell, or the "
        "rates will be too low."
    )
    if seen.layout.date_format is None and not seen.layout.is_pairs:
        message += " If these are dates like 1904 for April 2019, give --date-format."
    return message


def _gaps(seen: Inspections, pairs: Pairs) -> np.ndarray:
    """The time between two inspections; 0 for a facility's age at its first, which may be long."""
    return np.where(seen.exact[pairs.earlier], 0, pairs.interval)
