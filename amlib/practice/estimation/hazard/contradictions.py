"""A fit of wear, set against the ages of the facilities and the ratings that they really had."""

import numpy as np

from amlib.practice.estimation.hazard.design import Estimate
from amlib.practice.estimation.hazard.likelihood import log_probability
from amlib.practice.records.inspections import Inspections
from amlib.practice.records.pairs import Pairs

# benchmarks/false_alarms.py measures how often these limits are passed by sound records.
CRITICAL_Z = 2.33  # 2%, on both sides together
NOTABLE = 0.15  # of the grades lost by the oldest quarter; less is harmless
MOST_PAIRS = 5_000  # are compared: enough to show any notable departure
FEWEST_PAIRS = 20
OLD_AGE = 150  # years, where the records give no ages
LONG_STAY = 100  # years; a shorter one is believable of a facility of any age


def contradictions(inspections: Inspections, pairs: Pairs, estimate: Estimate) -> list[str]:
    """Set a fit against the ages and the ratings in its records.

    Parameters
    ----------
    inspections : Inspections
    pairs : Pairs
    estimate : Estimate

    Returns
    -------
    list of str
        A warning for each way in which the records do not bear out the fit.
    """
    found = [_stay_beyond_ages(inspections, pairs, estimate)]
    if estimate.errors is None:  # With errors, a rating is not the condition that wears.
        found.append(_wear_against_age(inspections, pairs, estimate))
    return list(filter(None, found))


def _stay_beyond_ages(inspections: Inspections, pairs: Pairs, estimate: Estimate) -> str:
    """A warning of a stay of twice the age of nearly every facility; or ""."""
    stays = np.nan_to_num(np.exp(-estimate.log_rates))
    history = inspections.history[pairs.earlier]
    from_new = np.isin(history, inspections.history[inspections.as_new])
    if from_new.mean() > 0.5:
        ages = np.bincount(history[from_new], pairs.interval[from_new])
        old = float(np.quantile(ages[ages > 0], 0.95))
        evidence = f"95% of the facilities are at most {old:.0f} years old"
    else:
        old = OLD_AGE
        evidence = f"few facilities are even {old} years old"
    if stays.max() <= max(2 * old, LONG_STAY):
        return ""
    name = inspections.scale.names[stays.argmax()]
    return (
        f"The fit has condition {name!r} last {stays.max():,.0f} "
        f"years, but {evidence}, so the records cannot show such a life. Few were seen in a worse "
        f"condition. {_unseen_repairs(inspections)}"
    )


def _wear_against_age(inspections: Inspections, pairs: Pairs, estimate: Estimate) -> str:
    """A warning if the grades lost since new, less those expected, go with age; or "".

    Gaps between inspections are not tested so: a worrying facility is often seen again sooner.
    """
    chosen = np.flatnonzero(inspections.as_new[pairs.earlier])
    if len(chosen) > MOST_PAIRS:
        chosen = np.random.default_rng(0).choice(chosen, MOST_PAIRS, replace=False)
    years = pairs.interval[chosen]
    # Each condition that was left needs a rate. One that never was has the rate 0.
    lacks_a_rate = np.isnan(estimate.parameters[: pairs.end.max()]).any()
    if len(chosen) < FEWEST_PAIRS or lacks_a_rate:
        return ""
    lost = pairs.end[chosen]
    expected, variance = _grades_lost(estimate, pairs, chosen)

    # Centring takes out the overall speed of wear, which the fit chose to suit these very pairs.
    weight = np.log(years) - np.average(np.log(years), weights=variance + 1e-12)
    excess = lost - expected
    z = weight @ excess / np.sqrt(weight**2 @ variance + 1e-12)
    young = years <= np.quantile(years, 0.25)
    old = years >= np.quantile(years, 0.75)
    departure = abs(excess[old].mean() - excess[young].mean())
    if abs(z) < CRITICAL_Z or departure < NOTABLE * expected[old].mean():
        return ""
    cause = _unseen_repairs(inspections)
    if z > 0:
        cause = (
            "Wear that speeds up with age would do that, and the fit's rates are constant. "
            "Fit only facilities about as old as yours (--where), or use more grades."
        )
    return (
        "The ratings do not worsen with age as the fit says. "
        f"After {years[young].mean():.3g} years facilities had lost {lost[young].mean():.2f} "
        f"grades on average, and after {years[old].mean():.3g} years {lost[old].mean():.2f}; "
        f"the fit expects {expected[young].mean():.2f} and {expected[old].mean():.2f}. {cause}"
    )


def _unseen_repairs(inspections: Inspections) -> str:
    """Advice for a fit whose rates seem too low."""
    remedy = "Check that every repair is marked"
    if inspections.layout.repaired is None:
        remedy = "Fit a row for each of several inspections, with repairs marked (--repaired)"
    if inspections.layout.starts_from_new:
        remedy += ", or count ages from the last renewal"
    return (
        "Repairs or renewals that the records do not show would do that, and make the rates too "
        f"low. {remedy}."
    )


def _grades_lost(
    estimate: Estimate, pairs: Pairs, chosen: np.ndarray
) -> tuple[np.ndarray, np.ndarray]:
    """The mean and variance of the grades lost in each chosen pair from new, under the fit."""
    size = len(estimate.observed)
    shift = pairs.covariates[:, chosen] - estimate.means[:, None]
    log_rates = np.repeat(estimate.log_rates[:, None], len(chosen), axis=1)
    for beta, effect in zip(np.nan_to_num(estimate.parameters[size - 1 :]), estimate.effects):
        log_rates[list(effect.conditions)] += beta * shift[effect.row]
    exposure = np.zeros((size, len(chosen)))
    exposure[:-1] = np.exp(log_rates.clip(-100, 100)) * pairs.interval[chosen]
    exposure = np.nan_to_num(exposure)

    grades = np.arange(size)
    chances = np.exp([log_probability(exposure[: lost + 1]) for lost in grades])
    mean = grades @ chances
    return mean, np.maximum(grades**2 @ chances - mean**2, 0)
