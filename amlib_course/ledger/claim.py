"""What a claim is, and the one rule that turns evidence into a verdict."""

from collections.abc import Callable
from dataclasses import dataclass
from enum import Enum

from amlib_course.ledger.study import Study

HOLDS = "holds"
CORRECTED = "holds with a correction"
FAILS = "does not hold"
VERDICTS = (HOLDS, CORRECTED, FAILS)
REMARK = "remark"  # stands in the place of a verdict, and is none


class Change(Enum):
    """What must change to make a statement true."""

    SYMBOL = "a symbol"
    STEP = "a step of a method or a proof"
    DATA = "the port's data"
    CASES = "the values of Θ or the states that it is about"


@dataclass(frozen=True)
class Finding:
    """Whether a statement is true as printed, the numbers, and whether it is once corrected."""

    as_printed: object
    evidence: str
    corrected: object = False


@dataclass(frozen=True)
class Erratum:
    """Our comment on a statement that is not true of the paper's port as printed."""

    summary: str
    changes: Change
    correction: str
    consequence: str
    limits_conclusion: bool = False


def verdict(finding: Finding, erratum: Erratum | None) -> str:
    """A correction may change a symbol or a step, but not the data or the cases."""
    if finding.as_printed:
        return HOLDS
    if finding.corrected and erratum and erratum.changes in (Change.SYMBOL, Change.STEP):
        return CORRECTED
    return FAILS


@dataclass(frozen=True)
class Claim:
    """A statement of the paper, in our words and on its most reasonable reading."""

    place: str
    statement: str
    judge: Callable[[Study], Finding]
    erratum: Erratum | None


def claim(
    place: str, statement: str, erratum: Erratum | None = None
) -> Callable[[Callable[[Study], Finding]], Claim]:
    """Make the decorated function the judge of a statement. Its name names the ledger's row."""
    return lambda judge: Claim(place, statement, judge, erratum)


@dataclass(frozen=True)
class Remark:
    """What the authors expect but do not assert. It gets evidence and a comment, and no verdict."""

    place: str
    statement: str
    evidence: Callable[[Study], str]
    comment: str


def remark(place: str, statement: str, comment: str) -> Callable[[Callable[[Study], str]], Remark]:
    """Make the decorated function the evidence on an expectation. Its name names the row."""
    return lambda evidence: Remark(place, statement, evidence, comment)
