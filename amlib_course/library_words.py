"""Translating the words that reach a lesson's tables from the library, which writes English."""

import re
from collections.abc import Iterable

import pandas as pd

from amlib_course.language import _

# Labels of the lessons' tables. Each is one word, and such strings stay English in Japanese code.
LABELS = (
    "action = {action}",
    "assumption",
    "independent",
    "integrated",
    "step",
    "year = {year}",
)
# What `check_assumptions` says.
PHRASES = (
    "meaning",
    "holds",
    "where",
    "benefit rises with the economic state",
    "a worse condition leads to worse ones",
    "a higher economic state leads to higher ones",
    "a condition costs more to reach from a worse one",
    "the site is worth the same in every economic state",
    "wear does not depend on demand",
    "benefit does not depend on the condition",
    "and more",
    "one Θ",
    "one wear table",
    "benefit by demand alone",
    "Θ ranges from {low} to {high}",
    "row {j} of deterioration differs between m = 1 and m = {m}",
    "B({m}) is {first} at condition 1, but {other} at condition {k}",
    "B({m}) = {benefit} is not above B({lower_m}) = {lower} at condition {k}",
    "B({m}) = {benefit} is not above B({lower_m}) = {lower}",
    "at m = {m}, the chance of {tail} falls from {high} at {state} to {low} at {next_state}",
    "the chance of {tail} falls from {high} at {state} to {low} at {next_state}",
    "reaching k = {k} is not allowed from j = {j}, but {cost} from j = {worse}",
    "reaching k = {k} is {dearer} from j = {j}, but {cost} from j = {worse}",
)


def translated_label(text: str) -> str:
    """The label of a row or column in the chosen language, if it is one that the lessons use."""
    return _translated(text, LABELS)


def translated_finding(text: str) -> str:
    """A text from `check_assumptions` in the chosen language. Semicolons part its findings."""
    return "; ".join(_translated(part, PHRASES) for part in text.split("; "))


def with_findings_translated(table: pd.DataFrame) -> pd.DataFrame:
    """The table of `check_assumptions` in the chosen language. Any other is returned as it is."""
    if table.columns.tolist() != ["meaning", "holds", "where"]:
        return table

    def translated(entry: object) -> object:
        return translated_finding(entry) if isinstance(entry, str) else entry

    return table.map(translated).rename(index=translated, columns=translated)


def _translated(text: str, phrases: Iterable[str]) -> str:
    for phrase in phrases:
        pattern = re.sub(r"\\\{(\w+)\\\}", r"(?P<\1>.+?)", re.escape(phrase))
        found = re.fullmatch(pattern, text)
        if found:
            return _(phrase).format(**found.groupdict())
    return text
