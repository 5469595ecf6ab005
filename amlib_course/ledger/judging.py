"""Running every claim on one model."""

import pandas as pd

from amlib import Model
from amlib_course.ledger import appendix, data, lessons, method, models, options, results, shape
from amlib_course.ledger.claim import HOLDS, Claim, Slip
from amlib_course.ledger.study import Study

_PARTS = {
    "models": models,
    "method": method,
    "shape": shape,
    "options": options,
    "data": data,
    "results": results,
    "lessons": lessons,
    "appendix": appendix,
}
CLAIMS = {
    name: (part, claim)
    for part, module in _PARTS.items()
    for name, claim in vars(module).items()
    if isinstance(claim, Claim)
}


def audit(model: Model) -> pd.DataFrame:
    """Judge the paper's statements on the port, or on a changed port, at Θ = 0, 60 and 120.

    Returns
    -------
    DataFrame
        One row a claim, in the paper's order: `part`, `place`, `statement`, `verdict` ("holds",
        "holds with a correction" or "does not hold") and `evidence`. For a slip found on the
        paper's own port, `gist`, `correction`, `bearing` and `touches` (the paper's conclusions)
        are our comments on it; they are not computed.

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
    study, rows = Study(model), {}
    for name, (part, claim) in CLAIMS.items():
        finding = claim.judge(study)
        rows[name] = {
            "part": part,
            "place": claim.place,
            "statement": claim.statement,
            "verdict": finding.verdict,
            "evidence": finding.evidence,
            **vars(Slip() if finding.verdict == HOLDS else claim.slip),
        }
    return pd.DataFrame.from_dict(rows, "index").rename_axis("claim")
