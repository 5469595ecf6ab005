"""Which of the paper's assumptions a student's own port breaks, in words."""

import numpy as np

from amlib import Model, check_assumptions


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
            sentences.append(f"Assumption {number}, that {row['meaning']}: {row['where']}.")
    return sentences + _broken_by_wear(model) + _broken_by_costs(model)


def _broken_by_wear(model: Model) -> list[str]:
    improvements = np.argwhere(np.tril(model.deterioration, -1) > 0) + 1
    if len(improvements) == 0:
        return []
    j, k = improvements[0][-2:]
    return [f"Assumption (8), that no condition improves by itself: P can take j = {j} to k = {k}."]


def _broken_by_costs(model: Model) -> list[str]:
    sentences = []
    do_nothing = np.diag(model.cost)[:-1]
    if len(np.unique(do_nothing)) > 1:
        costs = ", ".join("not allowed" if np.isinf(cost) else f"{cost:g}" for cost in do_nothing)
        sentences.append(
            "The assumption of §3(4), that doing nothing costs the same in every condition: "
            f"from j = 1 onwards, it is {costs}."
        )
    if np.isfinite(model.cost[-1, -1]):
        sentences.append(
            "The assumption of §3(1), that a failed facility must be repaired: "
            f"it can be run as it is, for {model.cost[-1, -1]:g}."
        )
    worsenings = np.argwhere(np.triu(np.isfinite(model.cost), 1)) + 1
    if len(worsenings) > 0:
        j, k = worsenings[0]
        sentences.append(
            "Assumption (10), that a repair never makes the condition worse: "
            f"a move from j = {j} to k = {k} is allowed."
        )
    return sentences
