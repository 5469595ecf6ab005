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
STEPS_BACK = 0.05
FEWEST_STEPS_BACK = 3


def check_plausibility(inspections: Inspections, pairs: Pairs, rates: np.ndarray) -> list[str]:
    """Look for signs that the records were misread.

    Parameters
    ----------
    inspections : Inspections
    pairs : Pairs
        From `make_pairs`.
    rates : ndarray, shape (K − 1,)
        As fitted, a year.

    Returns
    -------
    list of str
        A message for each sign. A fit with any goes into a model only by force.
    """
    signs = [_reversed_order(inspections, pairs)]
    if inspections.layout.time_unit is None:  # What the user states stands.
        signs.append(_wrong_unit(inspections, pairs, rates) or _long_gap(inspections, pairs))
    return list(filter(None, signs))


def signs_of_rating_errors(inspections: Inspections, pairs: Pairs) -> str:
    """Warn if improvements of one grade are common: repairs seldom gain so little.

    Parameters
    ----------
    inspections : Inspections
    pairs : Pairs
        From `make_pairs`.

    Returns
    -------
    str
        The warning, or "".
    """
    improved = np.sum((np.diff(inspections.history) == 0) & (np.diff(inspections.condition) == -1))
    worsened = np.sum(pairs.end > pairs.start)
    are_rare = improved < max(FEWEST_STEPS_BACK, STEPS_BACK * worsened)
    if are_rare or _reversed_order(inspections, pairs):
        return ""
    return (
        f"{improved:,} pairs improve by one grade, against {worsened:,} that worsen. They were "
        "taken for repairs. If they are errors of rating, some of the worsening is false too: the "
        "rates are then too high, and their intervals too narrow. Give --rating-errors (in Python, "
        "rating_errors=True) to allow for that."
    )


def _reversed_order(inspections: Inspections, pairs: Pairs) -> str:
    """A warning if more pairs improve than worsen; or ""."""
    improved = pairs.left_out["count"].get(IMPROVED, 0)
    worsened = np.sum(pairs.end > pairs.start)
    if improved <= worsened:
        return ""
    if inspections.layout.is_ticks:
        option = "--condition"
    elif inspections.layout.bands is None:
        option = "--order"
    else:
        option = "--bands"
    return (
        f"More pairs improve ({improved:,}) than worsen ({worsened:,}), so "
        f"{option} may be reversed. "
        "Check that it runs from the best rating to the worst."
    )


def _wrong_unit(inspections: Inspections, pairs: Pairs, rates: np.ndarray) -> str:
    """A warning if the gaps or the stays are unlike those of any facility; or ""."""
    layout = inspections.layout
    shortest = 1 / np.fmax.reduce(rates)
    longest = 1 / np.fmin.reduce(rates)
    later_gaps = pairs.interval[1:][np.diff(pairs.earlier) == 1]
    too_slow = inspections.unit_assumed and (
        shortest > LONGEST_STAY
        or _gaps(inspections, pairs).max() > LONGEST_LIFE
        or (len(later_gaps) > 2 and np.median(later_gaps) >= USUAL_GAP)
    )
    if inspections.unit_assumed and layout.age is not None and layout.time is None:
        too_slow = np.quantile(inspections.years[~inspections.as_new], 0.9) > LONGEST_LIFE
    if not (too_slow or longest < SHORTEST_STAY):
        return ""
    column = layout.gap or layout.time or layout.age
    found = f"inspections are up to {format_number(pairs.interval.max())} years apart"
    if shortest > 0:
        found += f", and a stay in one condition is {format_number(shortest)} years"
    found += ", which is unlike any facility"
    if not inspections.unit_assumed:
        return f"By column {column!r}, {found}. Check that no years are formatted as dates."
    advice = "--time-unit days, months or years (in Python, time_unit=)"
    if layout.time is not None:  # A gap or an age is never a date.
        advice += ", or for dates a --date-format such as %m%y (date_format=)"
    return (
        f"Column {column!r} holds plain numbers, which were taken as years. Then {found}. "
        f"Say what the numbers are: {advice}."
    )


def _long_gap(inspections: Inspections, pairs: Pairs) -> str:
    """A warning if two dated inspections are a lifetime apart; or ""."""
    gaps = _gaps(inspections, pairs)
    if inspections.unit_assumed or gaps.max() <= LONGEST_GAP:
        return ""
    at = pairs.earlier[gaps.argmax()]
    first, second = (row_name(inspections.table, int(row)) for row in inspections.rows[at : at + 2])
    message = (
        f"Two inspections of one facility are {gaps.max():.0f} years apart: {first} and {second}. "
        "If one time is a slip or stands for 'unknown', correct it or empty the cell, or the "
        "rates will be too low."
    )
    if inspections.layout.date_format is None and not inspections.layout.is_pairs:
        message += " If these are dates like 1904 for April 2019, give --date-format."
    return message


def _gaps(inspections: Inspections, pairs: Pairs) -> np.ndarray:
    """The time between two inspections; 0 for a facility's age at its first, which may be long."""
    return np.where(inspections.as_new[pairs.earlier], 0, pairs.interval)
