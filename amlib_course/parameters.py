"""Telling a student when a lesson's prose is about other numbers than those on the screen."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from amlib import Model, port_case
from amlib.model import theta_text
from amlib_course.assumptions import broken_assumptions
from amlib_course.checking import check_discount
from amlib_course.language import _, wrapped


def written_for(yours: Model | Mapping[str, Any], **assumed: Any) -> None:
    """Print a note if a lesson is running with other numbers than its text assumes.

    Parameters
    ----------
    yours : Model or dict
        The lesson's model, which is compared with the paper's port. The note then also names each
        of the paper's assumptions that the changes break. Or else the notebook's variables.
    **assumed
        The fields of the port, or the variables, that the text was written for.

    Raises
    ------
    ModelError
        If the variable `discount` cannot work. It may be None where the text assumes None.

    Examples
    --------
    >>> written_for({"theta": 60}, theta=60)
    >>> written_for({"theta": 90}, theta=60)
    Note: you are running with theta = 90, but the text was written for theta = 60.
    Tables and figures follow your numbers. Where the text quotes a result, yours may differ.
    >>> import amlib
    >>> written_for(amlib.with_repair_cost(amlib.port_case(theta=60), 2), theta=60)
    Note: the text was written for the paper's port, with theta = 60 and discount = 0.96.
    Your port has other costs.
    Tables and figures follow your numbers. Where the text quotes a result, yours may differ.
    """
    if isinstance(yours, Model):
        _compare_ports(yours, port_case().replace(**assumed))
    else:
        _compare_variables(yours, assumed)


def _compare_ports(yours: Model, assumed: Model) -> None:
    changes = []
    if not np.array_equal(np.asarray(yours.theta), np.asarray(assumed.theta)):
        changes.append(f"theta = {theta_text(yours)}")
    if yours.discount != assumed.discount:
        changes.append(f"discount = {yours.discount}")
    other_tables = {
        "benefit": _("other benefits"),
        "cost": _("other costs"),
        "economy": _("another π"),
        "deterioration": _("another P"),
    }
    for field, words in other_tables.items():
        if not np.array_equal(getattr(yours, field), getattr(assumed, field)):
            changes.append(words)
    if not changes:
        return

    note = _(
        "Note: the text was written for the paper's port, "
        "with theta = {theta} and discount = {discount}."
    )
    print(note.format(theta=theta_text(assumed), discount=assumed.discount))
    print(_("Your port has {changes}.").format(changes=_(" and ").join(changes)))
    print(_caution())

    # The paper's own π breaks (14). The lessons say so, and it is not the student's doing.
    already_broken = broken_assumptions(assumed)
    newly_broken = [each for each in broken_assumptions(yours) if each not in already_broken]
    if newly_broken:
        print()
        print(_("Your changes break what the paper assumes:"))
        for sentence in newly_broken:
            print(wrapped(sentence, bullet="- "))
        print(
            _("The port can still be solved, but its policy may lack the shape proved in lesson 6.")
        )


def _compare_variables(yours: Mapping[str, Any], assumed: Mapping[str, Any]) -> None:
    if "discount" in assumed and not (yours["discount"] is None and assumed["discount"] is None):
        check_discount(yours["discount"])
    changed = [name for name, value in assumed.items() if yours[name] != value]
    if changed:
        now = _(" and ").join(f"{name} = {yours[name]}" for name in changed)
        then = _(" and ").join(f"{name} = {assumed[name]}" for name in changed)
        note = _("Note: you are running with {now}, but the text was written for {then}.")
        print(note.format(now=now, then=then))
        print(_caution())


def _caution() -> str:
    return _(
        "Tables and figures follow your numbers. Where the text quotes a result, yours may differ."
    )
