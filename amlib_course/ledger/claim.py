"""What a claim is, and how evidence becomes a verdict."""

from collections.abc import Callable
from dataclasses import dataclass

from amlib_course.ledger.study import Study

HOLDS, CORRECTED, FAILS = VERDICTS = ("holds", "holds with a correction", "does not hold")


@dataclass(frozen=True)
class Finding:
    """Whether a statement is true as printed, the numbers, and whether it is once corrected."""

    as_printed: object
    evidence: str
    corrected: object = False

    @property
    def verdict(self) -> str:
        return HOLDS if self.as_printed else CORRECTED if self.corrected else FAILS


@dataclass(frozen=True)
class Slip:
    """Our comment on a statement that is not true of the port as printed."""

    gist: str = ""
    correction: str = ""
    bearing: str = ""
    touches: bool = False


@dataclass(frozen=True)
class Claim:
    place: str
    statement: str
    judge: Callable[[Study], Finding]
    slip: Slip


def claim(
    place: str, statement: str, slip: Slip | None = None
) -> Callable[[Callable[[Study], Finding]], Claim]:
    """Make the decorated function the judge of a statement. Its name names the ledger's row."""
    return lambda judge: Claim(place, statement, judge, slip or Slip())
