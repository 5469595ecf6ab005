"""What to try when the options do not fit the table, in the table's own column names.

Nothing here changes how a table is read: these are guesses, and they only go into messages.
"""

import re
import shlex
from collections.abc import Hashable, Mapping

import numpy as np
import pandas as pd

from amlib.errors import ModelError
from amlib.practice.records.layout_options import Layout, spelt
from amlib.practice.records.ratings import CROSSES, MAX_CONDITIONS, TICKS
from amlib.practice.records.readings import Readings
from amlib.practice.records.steps import as_list, year_columns
from amlib.practice.tables.cells import distinct_texts, label_key, name_key
from amlib.practice.tables.dates import is_date
from amlib.practice.tables.numbers import is_number

SAMPLE_ROWS = 2_000
SHOWN_COLUMNS = 40
_HEADINGS = {
    "before": re.compile("before|previous|prior|earlier|^from|前回|事前"),
    "after": re.compile("after|current|later|next|^to$|今回|事後"),
    "gap": re.compile("gap|interval|elapsed|between|間隔|経過"),
    "built": re.compile("built|construct|install|架設|建設|竣工|完成|供用|布設|設置"),
    "age": re.compile(r"^age(?!n)|(?<![a-z])age$|(pipe|asset|bridge)age|経過年|供用年数|経年|齢"),
}


def lacking_options(table: pd.DataFrame, layout: Layout) -> ModelError:
    """The refusal for a layout that is not complete."""
    labels = [*map(repr, table.columns[:SHOWN_COLUMNS]), *["…"] * (table.shape[1] > SHOWN_COLUMNS)]
    lines = [
        f"To fit deterioration, add {spelt(layout.lacking())}. To fit demand, give --demand.",
        f"The columns are {', '.join(labels)}.",
    ]
    return ModelError("\n  ".join(lines + other_layouts(table, layout)))


def other_layouts(table: pd.DataFrame, layout: Layout) -> list[str]:
    """A sentence for each layout that the table seems to have, and the options do not state."""
    sample = table.head(SAMPLE_ROWS)
    texts = {label: set(distinct_texts(column)[1]) - {""} for label, column in sample.items()}
    headed = {role: _column_for(role, texts) for role in _HEADINGS}
    advice = []
    years = max(year_columns(table).values(), key=len, default={})
    if len(years) > 1 and not layout.years_across:
        first, *_, last = (table.columns[c] for c in years)
        advice.append(
            f"If the columns {first!r} to {last!r} hold a rating for each year, "
            "give --years-across (in Python, years_across=True), and no --time."
        )
    if not layout.is_pairs and all(headed[role] for role in ("before", "after", "gap")):
        options = {role: headed[role] for role in ("before", "after", "gap")}
        advice.append(f"If a row is a pair of inspections, give {_typed(options)}.")
    start = "built" if headed["built"] or layout.years_across else "age"
    if headed[start] and not layout.starts_from_new and not layout.is_pairs:
        advice.append(
            "If each facility was inspected once, start from when it was new: "
            f"{_typed({start: headed[start]})}."
        )
    marks = TICKS | CROSSES
    ticks = [label for label, held in texts.items() if held and {*map(label_key, held)} <= marks]
    if len(ticks) > 1 and not layout.is_ticks and (sample[ticks].count(axis=1) <= 1).mean() > 0.9:
        advice.append(
            "If the rating is a tick in one of several columns, name them all, best first: "
            f"{_typed({'condition': ticks})}."
        )
    ids = {name_key(name) for name in as_list(layout.id)}
    for label, column in sample.items():
        if name_key(label) in ids and 0.5 <= column.isna().mean() < 1:
            advice.append(f"If {label!r} is written once for several rows, fill it down.")
    if layout.bands is None and layout.condition is not None:
        named = {name_key(name) for name in as_list(layout.condition)}
        for label, held in texts.items():
            numbers = [text for text in held if is_number(text)]
            fine = len(numbers) > MAX_CONDITIONS or any("." in label_key(n) for n in numbers)
            if name_key(label) in named and fine:
                advice.append(
                    f"If {label!r} is a score, cut it into conditions with --bands, best first, "
                    "as in --bands 90,80,70 (in Python, bands=[90, 80, 70]), in place of --order."
                )
    return advice


def _column_for(role: str, texts: dict[Hashable, set[str]]) -> Hashable | None:
    """The first column whose heading suggests this role, and most of whose values could play it."""
    for label, held in texts.items():
        if not held or not _HEADINGS[role].search(name_key(label)):
            continue
        dates = sum(map(is_date, held)) > len(held) / 2
        numbers = sum(map(is_number, held)) > len(held) / 2
        if role == "built":
            suits = dates
        elif role in ("age", "gap"):
            suits = numbers and not dates and not set(map(label_key, held)) <= {"0", "1"}
        else:
            suits = not dates
        if suits:
            return label
    return None


def wider_id(
    table: pd.DataFrame,
    layout: Layout,
    readings: Readings,
    facility: np.ndarray,
    rows: np.ndarray,
    visit: np.ndarray,
) -> str:
    """A warning if the id seems to mix facilities that another column tells apart, or "".

    Mixed histories improve, or disagree on one visit, nearly as often as they worsen. The other
    column alternates along them; split by it, they stop doing so, and still show their wear.
    """
    if layout.id is None or not len(rows):
        return ""
    sample = facility[rows] <= np.quantile(facility[rows], min(1, SAMPLE_ROWS / len(rows)))
    order = np.argsort(visit[sample], kind="stable")
    rows, visit = rows[sample][order], visit[sample][order]
    condition = readings.conditions(readings.values[rows])

    def count(history: np.ndarray) -> tuple[int, int]:
        """The steps of these histories that wear can explain, and those that it cannot."""
        order = np.argsort(history, kind="stable")
        change = np.diff(condition[order]) * (np.diff(history[order]) == 0)
        wear = (change > 0) & (np.diff(visit[order]) > 0)
        return int(wear.sum()), int(np.sum((change != 0) & ~wear))

    wear, conflicts = count(facility[rows])
    if conflicts < max(3, wear / 4):
        return ""
    for label, column in table.iloc[rows].items():
        split = facility[rows] * (len(rows) + 1) + pd.factorize(column)[0] + 1
        alternates = np.count_nonzero(np.diff(split)) + 1 >= 1.5 * len(np.unique(split))
        still_wear, still_conflicts = count(split)
        if alternates and still_conflicts <= conflicts / 5 and still_wear >= max(3, wear / 2):
            return (
                "One id may stand for several facilities: their ratings jump back and forth, "
                f"but not within one value of column {label!r}. "
                f"If so, give {_typed({'id': [label, *as_list(layout.id)]})}."
            )
    return ""


def _typed(options: Mapping[str, Hashable | list[Hashable]]) -> str:
    """Options with their columns, for the command and for Python."""
    flags = [f"--{name} {' '.join(map(_quoted, as_list(v)))}" for name, v in options.items()]
    keywords = [f"{name}={value!r}" for name, value in options.items()]
    return f"{' '.join(flags)} (in Python, {', '.join(keywords)})"


def _quoted(label: Hashable) -> str:
    return str(label) if re.fullmatch(r"\w+", str(label)) else shlex.quote(str(label))
