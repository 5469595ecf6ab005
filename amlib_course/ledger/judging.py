"""Running every claim on one model."""

import pandas as pd

from amlib import Model
from amlib_course.ledger import (
    appendix,
    data,
    lessons,
    method,
    models,
    options,
    policies,
    shape,
    values,
)
from amlib_course.ledger.claim import HOLDS, REMARK, Claim, Remark, verdict
from amlib_course.ledger.study import Study

_PARTS = {
    "models": [models],
    "method": [method],
    "shape": [shape],
    "options": [options],
    "data": [data],
    "results": [policies, values],
    "lessons": [lessons],
    "appendix": [appendix],
}
ENTRIES = {
    name: (part, entry)
    for part, modules in _PARTS.items()
    for module in modules
    for name, entry in vars(module).items()
    if isinstance(entry, Claim | Remark)
}
_NO_COMMENT = {"gist": "", "correction": "", "bearing": "", "touches": False}


def audit(model: Model) -> pd.DataFrame:
    """Judge the paper's statements on the port, or on a changed port, at Θ = 0, 60 and 120.

    Returns
    -------
    DataFrame
        One row a claim, in the paper's order: `part`, `place`, `statement`, `verdict` ("holds",
        "holds with a correction" or "does not hold") and `evidence`. Four more columns comment
        on an error found on the paper's own port: `gist` (a summary), `correction` (given only if
        the computation confirms it), `bearing` (its consequence) and `touches` (whether it limits
        one of the paper's conclusions). Their wording is ours, and is not computed.
        What the authors only expect is not judged: its `verdict` is "remark", and our comment
        is in `bearing`.

    Notes
    -----
    One rule gives every verdict. A statement holds with a correction if changing a symbol or a
    step makes it true, with the same data, values of Θ and states. If it needs other data or other
    cases, it does not hold.

    Raises
    ------
    NotApplicableError
        Unless the model has the port's form: 5×5, with benefit by demand and one wear table.

    Examples
    --------
    >>> import amlib
    >>> audit(amlib.port_case()).loc["condition_14", "verdict"]
    'does not hold'
    """
    study = Study(model)
    rows = {}
    for name, (part, entry) in ENTRIES.items():
        heading = {"part": part, "place": entry.place, "statement": entry.statement}
        rows[name] = heading | _assess(entry, study)
    return pd.DataFrame.from_dict(rows, "index").rename_axis("claim")


def _assess(entry: Claim | Remark, study: Study) -> dict[str, object]:
    """The columns from `verdict` on."""
    if isinstance(entry, Remark):
        row = {"verdict": REMARK, "evidence": entry.evidence(study), **_NO_COMMENT}
        row["bearing"] = entry.comment
        return row
    finding = entry.judge(study)
    erratum = entry.erratum
    row = {"verdict": verdict(finding, erratum), "evidence": finding.evidence, **_NO_COMMENT}
    if erratum and row["verdict"] != HOLDS:
        row["gist"] = erratum.summary
        row["bearing"] = erratum.consequence
        row["touches"] = erratum.limits_conclusion
        if finding.corrected:
            row["correction"] = erratum.correction
    return row
