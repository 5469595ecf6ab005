"""Which of the paper's assumptions a student's own port breaks, in words."""

import numpy as np

from amlib import Model, check_assumptions
from amlib_course.language import _
from amlib_course.library_words import translated_finding


def broken_assumptions(model: Model) -> list[str]:
    """One sentence for each of the paper's assumptions that the model breaks, saying where.

    These are the four of `amlib.check_assumptions`, and those that §3 builds into the form of the
    tables P and c.

    Examples
    --------
    >>> import amlib
    >>> (sentence,) = broken_assumptions(amlib.port_case())
    >>> print(sentence.split(":")[0])
    Assumption (14), that a higher economic state leads to higher ones
    """
    sentences = []
    for number, row in check_assumptions(model).iterrows():
        if row["where"]:
            sentence = _("Assumption {number}, that {meaning}: {where}.").format(
                number=translated_finding(str(number)),
                meaning=translated_finding(row["meaning"]),
                where=translated_finding(row["where"]),
            )
            sentences.append(sentence)
    return sentences + _broken_by_wear(model) + _broken_by_costs(model)


def _broken_by_wear(model: Model) -> list[str]:
    improvements = np.argwhere(np.tril(model.deterioration, -1) > 0) + 1
    if len(improvements) == 0:
        return []
    j, k = improvements[0][-2:]
    sentence = _(
        "Assumption (8), that no condition improves by itself: P can take j = {j} to k = {k}."
    )
    return [sentence.format(j=j, k=k)]


def _broken_by_costs(model: Model) -> list[str]:
    sentences = []
    do_nothing = np.diag(model.cost)[:-1]
    if len(np.unique(do_nothing)) > 1:
        costs = [_("not allowed") if np.isinf(cost) else f"{cost:g}" for cost in do_nothing]
        sentence = _(
            "The assumption of §3(4), that doing nothing costs the same in every condition: "
            "from j = 1 onwards, it is {costs}."
        )
        sentences.append(sentence.format(costs=", ".join(costs)))
    if np.isfinite(model.cost[-1, -1]):
        sentence = _(
            "The assumption of §3(1), that a failed facility must be repaired: "
            "it can be run as it is, for {cost:g}."
        )
        sentences.append(sentence.format(cost=model.cost[-1, -1]))
    worsenings = np.argwhere(np.triu(np.isfinite(model.cost), 1)) + 1
    if len(worsenings) > 0:
        j, k = worsenings[0]
        sentence = _(
            "Assumption (10), that a repair never makes the condition worse: "
            "a move from j = {j} to k = {k} is allowed."
        )
        sentences.append(sentence.format(j=j, k=k))
    return sentences
