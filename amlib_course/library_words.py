"""Translating the words that reach a lesson's tables from the library, which writes English."""

import re

from amlib_course.language import _

# Names that the code reads, and so cannot be translated there, and what `check_assumptions` says.
PHRASES = (
    "action = {action}",
    "assumption",
    "independent",
    "integrated",
    "step",
    "year = {year}",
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


def translated(text: str) -> str:
    """A label, or a list of findings parted by semicolons, in the chosen language."""
    return "; ".join(_translated_phrase(part) for part in text.split("; "))


def _translated_phrase(text: str) -> str:
    for phrase in PHRASES:
        pattern = re.sub(r"\\\{(\w+)\\\}", r"(?P<\1>.+?)", re.escape(phrase))
        found = re.fullmatch(pattern, text)
        if found:
            return _(phrase).format(**found.groupdict())
    return text
