"""The ledger as a page. Entries are paragraphs, since a wide table reads badly in a column."""

from collections.abc import Iterator
from typing import Any

import pandas as pd
from IPython.display import display

from amlib_course.accents import as_html
from amlib_course.ledger import wording
from amlib_course.ledger.claim import CORRECTED, FAILS, HOLDS, REMARK, VERDICTS
from amlib_course.places import with_links
from amlib_course.tables import display_table, show

_MARKS = {HOLDS: "✓", CORRECTED: "≈", FAILS: "✗", REMARK: "○"}
_PART_NAMES = {
    "models": "§3 The two models",
    "method": "§4(1)-(2) The method",
    "shape": "§4(3) The shape of the policy",
    "options": "§4(4) Real options",
    "data": "§5(1) The port's data",
    "results": "§5(2) The port's results",
    "lessons": "§5(3), §6 The conclusions",
    "appendix": "Appendix",
}


def show_counts(ledger: pd.DataFrame) -> None:
    """How many claims of each part have each verdict, and how many remarks it has."""
    counts = pd.crosstab(ledger["part"], ledger["verdict"])
    counts = counts.reindex(index=list(_PART_NAMES), columns=[*VERDICTS, REMARK], fill_value=0)
    counts.loc["All"] = counts.sum()
    counts = counts.rename(index=_PART_NAMES).rename_axis(index="part", columns=None)
    show(counts, "Entries in the ledger")


def show_slips(ledger: pd.DataFrame, caption: str) -> None:
    """One line for each of these claims that is not true as printed."""
    slips = ledger[ledger["verdict"].isin([CORRECTED, FAILS])]
    table = {
        "place": slips["place"],
        "key": slips.index,
        "in brief": slips["verdict"].map(_MARKS) + " " + slips["gist"],
        "affects a conclusion?": slips["touches"].map({True: "yes", False: "no"}),
    }
    display_table(pd.DataFrame(table).reset_index(drop=True), caption, 0, "", with_links)


def show_claims(ledger: pd.DataFrame, part: str) -> None:
    """Every claim of one part in full."""
    blocks = []
    lines = []
    for row in ledger[ledger["part"] == part].itertuples():
        verdict = f"{_MARKS[row.verdict]} {row.verdict.capitalize()}"
        notes = list(_notes(row))
        lines += [f"{verdict}. {row.place} [{row.Index}]. {row.statement}"]
        lines += [f"    {label}: {text}" for label, text in notes]
        items = "".join(f"<li><i>{label}:</i> {as_html(text)}</li>" for label, text in notes)
        blocks.append(
            f"<p><b>{verdict}</b> · <b>{with_links(row.place)}</b> · <code>{row.Index}</code>"
            f"<br>{as_html(row.statement)}</p><ul>{items}</ul>"
        )
    _display("\n".join(blocks), lines)


def show_wording(*, scan: bool) -> None:
    """The slips of wording that are the authors', or those that may be the scan's."""
    slips = wording.SCAN if scan else wording.AUTHORS
    items = "\n".join(
        f"<li><b>{with_links(place)}.</b> {as_html(text)}</li>" for place, text in slips
    )
    _display(f"<ul>{items}</ul>", [f"{place}. {text}" for place, text in slips])


def _notes(row: Any) -> Iterator[tuple[str, str]]:
    yield "Evidence", row.evidence
    if row.correction:
        yield "Correction" if row.verdict == CORRECTED else "When it would hold", row.correction
    if row.bearing:
        yield "Effect on the conclusions" if row.touches else "Comment", row.bearing


def _display(html: str, lines: list[str]) -> None:
    page = f'<div class="mathjax_ignore">{html}</div>'
    display({"text/html": page, "text/plain": "\n".join(lines)}, raw=True)
