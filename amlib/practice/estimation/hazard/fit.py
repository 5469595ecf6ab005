"""The exponential-hazard Markov model of deterioration, fitted by maximum likelihood."""

from collections.abc import Hashable, Iterable, Iterator, Mapping, Sequence
from functools import partial
from typing import Any

import numpy as np
import pandas as pd

from amlib.errors import ModelError, warn
from amlib.practice.estimation.hazard.contradictions import contradictions
from amlib.practice.estimation.hazard.exact import estimate_from_pairs
from amlib.practice.estimation.hazard.hidden import FIRST_RATINGS, cannot_tell, estimate_with_errors
from amlib.practice.estimation.hazard.plausibility import check_plausibility, signs_of_rating_errors
from amlib.practice.estimation.hazard.result import HazardFit
from amlib.practice.records.inspections import read_inspections
from amlib.practice.records.layout_options import Layout
from amlib.practice.records.pairs import make_pairs, used_records
from amlib.practice.records.steps import check_choice

BARELY_KNOWN = 1000  # the ratio of an interval's ends; one change seen gives about 50


def fit_hazard(
    records: pd.DataFrame | Sequence[pd.DataFrame],
    *,
    id: Hashable | Sequence[Hashable] | None = None,
    time: Hashable | None = None,
    condition: Hashable | Sequence[Hashable] | None = None,
    order: Iterable[Any] | None = None,
    covariates: Iterable[Hashable] | Mapping[Hashable, Any] | None = None,
    where: Mapping[Hashable, Any] | None = None,
    bands: Iterable[Any] | None = None,
    missing: Any = None,
    years_across: bool = False,
    before: Hashable | None = None,
    after: Hashable | None = None,
    gap: Hashable | None = None,
    built: Hashable | None = None,
    repeats: str = "median",
    date_order: str | None = None,
    date_format: str | None = None,
    time_unit: str | None = None,
    repaired: Hashable | None = None,
    rating_errors: bool = False,
    first_rating: str = "may err",
    shared_error: bool = False,
    age: Hashable | None = None,
) -> HazardFit:
    """Estimate deterioration from inspections at uneven intervals.

    In the model of Tsuda, Kaito, Aoki and Kobayashi (2005), a facility leaves condition j for
    j + 1 at a constant rate λ[j], until it reaches the worst. Over t years it moves by
    P(t) = exp(Λt), where Λ[j, j] = −λ[j] and Λ[j, j+1] = λ[j]. The rates maximise
    Σ log P(t)[j, k] over pairs of successive inspections. Covariates z multiply a rate by exp(βz).

    Parameters
    ----------
    records : DataFrame, or a list of them
        One row an inspection, in any order. Several tables are joined by heading.
    id, time, condition : str
        The columns that hold the facility, the time (years or dates) and the rating. `id` may be
        a list of columns. So may `condition`, best first, if the rating is a tick in one of them.
    order : list
        The ratings from best to worst. An entry may be a list of ratings to merge.
    covariates : list or dict, optional
        Columns of numbers or categories, taken at the earlier inspection of each pair. In a list,
        each has one effect on all rates. A dict gives for each column ``"all"``, ``"each"`` (an
        effect for each rate), or groups of the ratings being left, like ``[[9, 8], [7]]``.
    where : dict, optional
        Use only the rows with these values, like ``{"owner": 1}``. A list means any of its
        values, and None an empty cell.
    bands : list of float, optional
        Cuts of a score, best first, in place of `order`. A score on a cut is in the better band.
    missing : value or list, optional
        What else means "not rated", such as 0.
    years_across : bool
        A row is a facility, with its ratings in columns headed by years.
    before, after, gap : str, optional
        A row is a pair of inspections: the columns of its two ratings and the time between.
    built : str, optional
        The column of the time at which the facility was new, and so in the best condition.
    age : str, optional
        In place of `built`, the column of the facility's age at the inspection. It was in the
        best condition at age 0. `time` is then not needed.
    repeats : {"median", "worst", "drop"}
        What to take from several readings of a facility at one time, if they differ.
    date_order : {"dmy", "mdy", "ymd"}, optional
        Settles dates like 03/04/2020.
    date_format : str, optional
        The form of the dates, in the codes of `strptime`: "%m%y" reads 411 as April 2011.
    time_unit : {"years", "months", "weeks", "days", "hours"}, optional
        The unit of times that are plain numbers. The fit is then in years.
    repaired : str, optional
        A column with a tick wherever a repair was made since the facility's last inspection.
    rating_errors : bool
        Allow each rating to be one grade off, and estimate how often it is. This is a hidden
        Markov model, in which the true condition only worsens until a repair.
    first_rating : {"may err", "exact"}
        With `rating_errors`, whether the first rating of each history is known to be right.
    shared_error : bool
        With `rating_errors`, estimate one chance for every kind of error. It needs fewer records.

    Returns
    -------
    HazardFit
        Its `left_out` counts the repairs, duplicates and missing values that were not used.

    Raises
    ------
    ModelError
        If the options do not suit each other or the table, a cell cannot be read, or no pair of
        inspections shows a rating worsening.
    ConvergenceError
        If the likelihood has no clear maximum.

    Warns
    -----
    ModelWarning
        If a rating is not in `order`, the records cannot identify a rate or an effect, they
        seem to have been misread (see `HazardFit.implausible`), ratings seem to have errors,
        or the ratings and ages that were seen contradict the fit.

    Examples
    --------
    One of four decks worsens in two years, so exp(−2λ) = 3/4.

    >>> import amlib, pandas as pd
    >>> records = pd.DataFrame({
    ...     "deck": ["a", "a", "b", "b", "c", "c", "d", "d"],
    ...     "year": [2020, 2022] * 4,
    ...     "rating": ["I", "I", "I", "I", "I", "I", "I", "II"],
    ... })
    >>> fit = amlib.fit_hazard(
    ...     records, id="deck", time="year", condition="rating", order=["I", "II"]
    ... )
    >>> fit.rates.round(4).tolist()
    [0.1438]
    >>> fit.transition(2).round(4).tolist()
    [[0.75, 0.25], [0.0, 1.0]]
    """
    check_choice("first_rating", first_rating, FIRST_RATINGS)
    if (first_rating == "exact" or shared_error) and not rating_errors:
        option = "--shared-error" if shared_error else "--first-rating"
        raise ModelError(f"{option}: only with --rating-errors (in Python, rating_errors=True).")
    layout = Layout(
        id=id,
        time=time,
        condition=condition,
        order=list(order) if isinstance(order, Iterator) else order,
        covariates=covariates,
        where=where,
        bands=list(bands) if isinstance(bands, Iterator) else bands,
        missing=missing,
        years_across=years_across,
        before=before,
        after=after,
        gap=gap,
        built=built,
        repeats=repeats,
        date_order=date_order,
        date_format=date_format,
        time_unit=time_unit,
        repaired=repaired,
        age=age,
    )
    inspections = read_inspections(records, layout)
    pairs = plain_pairs = make_pairs(inspections)
    if rating_errors:
        estimate, pairs = estimate_with_errors(inspections, plain_pairs, first_rating, shared_error)
        caution, is_serious = cannot_tell(estimate.errors, pairs, shared_error)
    else:
        estimate = estimate_from_pairs(inspections, pairs)
        caution = signs_of_rating_errors(inspections, pairs)
        is_serious = False

    implausible = check_plausibility(inspections, plain_pairs, np.exp(estimate.log_rates))
    doubts = []
    if is_serious:
        implausible.append(caution)
    elif caution:
        doubts.append(caution)
    # Records that were misread would contradict any fit, and the cause has been named.
    if not implausible:
        doubts += contradictions(inspections, pairs, estimate)

    fit = HazardFit(
        conditions=inspections.scale.names,
        pairs=len(pairs.start),
        left_out=pairs.left_out,
        _estimate=estimate,
        _values=estimate.means,
        notes=(*inspections.notes, *doubts),
        implausible=tuple(implausible),
        _records=partial(used_records, inspections, pairs),
    )
    for message in dict.fromkeys(
        [*inspections.warnings, *implausible, *doubts, *fit.unidentified.values()]
    ):
        warn(message)
    for name, low, high in fit.intervals.itertuples():
        if high > BARELY_KNOWN * low:
            warn(
                f"The records barely identify the rate of leaving {name!r}: it may be anything "
                f"from {low:.2g} to {high:.2g}. Merge it with a neighbour in order, or add records."
            )
    return fit
