"""Every checkable statement of the paper's §3 to §6 and appendix, judged by computation."""

from amlib_course.ledger.claim import VERDICTS
from amlib_course.ledger.judging import audit
from amlib_course.ledger.pages import show_claims, show_counts, show_slips, show_wording

__all__ = ["VERDICTS", "audit", "show_claims", "show_counts", "show_slips", "show_wording"]
