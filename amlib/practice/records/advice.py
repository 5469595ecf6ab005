"""What to try when the options do not fit the table, in the table's own column names.

Nothing here changes how a table is read: these are guesses, and they only go into messages.
"""

import re
import shlex
from collections.abc import Hashable, Mapping

import numpy as np
import pandas as pd

from amlib.errors import ModelError
from amlib.practice.records.layout_options import PAIR_OPTIONS, Layout, spell_options
from amlib.practice.records.ratings import CROSSES, MAX_CONDITIONS, TICKS
from amlib.practice.records.readings import Readings
from amlib.practice.records.steps import as_list, some_of, widest_years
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
    """Word the refusal of a layout that is not complete.

    Parameters
    ----------
    table : DataFrame
    layout : Layout

    Returns
    -------
    ModelError
        It names the options to add, the table's columns, and any layout that they suggest.
    """
    options = spell_options(layout.lacking())
    lines = [
        f"To fit deterioration, add {options}. To fit demand, give --demand.",
        f"The columns are {some_of(table.columns, SHOWN_COLUMNS)}.",
    ]
    return ModelError("\n  ".join(lines + other_layouts(table, layout)))


def other_layouts(table: pd.DataFrame, layout: Layout) -> list[str]:
    """Suggest each layout that the table seems to have, and the options do not state.

    Parameters
    ----------
    table : DataFrame
    layout : Layout

    Returns
    -------
    list of str
        A sentence for each.
    """
    sample = table.head(SAMPLE_ROWS)
    texts = {label: set(distinct_texts(column)[1]) - {""} for label, column in sample.items()}
    advice = []

    years = table.columns[widest_years(table)]
    if len(years) > 1 and not layout.years_across:
        advice.append(
            f"If the columns {years[0]!r} to {years[-1]!r} hold a rating for each year, "
            "give --years-across (in Python, years_across=True), and no --time."
        )

    pair = {role: _column_for(role, texts) for role in PAIR_OPTIONS}
    if not layout.is_pairs and all(pair.values()):
        advice.append(f"If a row is a pair of inspections, give {_typed(pair)}.")

    role = "built" if _column_for("built", texts) or layout.years_across else "age"
    start = _column_for(role, texts)
    if start and not layout.starts_from_new and not layout.is_pairs:
        advice.append(
            "If each facility was inspected once, start from when it was new: "
            f"{_typed({role: start})}."
        )

    ticks = [label for label, cells in texts.items() if _are_ticks(cells)]
    if len(ticks) > 1 and not layout.is_ticks and (sample[ticks].count(axis=1) <= 1).mean() > 0.9:
        advice.append(
            "If the rating is a tick in one of several columns, name them all, best first: "
            f"{_typed({'condition': ticks})}."
        )

    for label, column in sample.items():
        if _is_named(label, layout.id) and 0.5 <= column.isna().mean() < 1:
            advice.append(f"If {label!r} is written once for several rows, fill it down.")

    if layout.bands is None and layout.condition is not None:
        for label, cells in texts.items():
            if _is_named(label, layout.condition) and _are_scores(cells):
                advice.append(
                    f"If {label!r} is a score, cut it into conditions with --bands, best first, "
                    "as in --bands 90,80,70 (in Python, bands=[90, 80, 70]), in place of --order."
                )
    return advice


def _is_named(label: Hashable, names: object) -> bool:
    """Whether an option, which holds one name or several, names this column."""
    return name_key(label) in map(name_key, as_list(names))


def _are_ticks(texts: set[str]) -> bool:
    """Whether a column's texts are marks and nothing else."""
    return bool(texts) and set(map(label_key, texts)) <= TICKS | CROSSES


def _are_scores(texts: set[str]) -> bool:
    """Whether a column's numbers are too many, or too fine, to be ratings."""
    numbers = list(filter(is_number, texts))
    return len(numbers) > MAX_CONDITIONS or any("." in label_key(text) for text in numbers)


def _column_for(role: str, texts: dict[Hashable, set[str]]) -> Hashable | None:
    """The first column whose heading suggests this role, and most of whose values could play it."""
    for label, cells in texts.items():
        if not cells or not _HEADINGS[role].search(name_key(label)):
            continue
        dates = sum(map(is_date, cells)) > len(cells) / 2
        numbers = sum(map(is_number, cells)) > len(cells) / 2
        if role == "built":
            suits = dates
        elif role in ("age", "gap"):
            suits = numbers and not dates and not set(map(label_key, cells)) <= {"0", "1"}
        else:
            suits = not dates
        if suits:
            return label
    return None


def mixed_facilities_warning(
    table: pd.DataFrame,
    layout: Layout,
    readings: Readings,
    facility: np.ndarray,
    rows: np.ndarray,
    visit: np.ndarray,
) -> str:
    """Warn if the id seems to mix facilities that another column tells apart.

    Mixed histories improve, or disagree on one visit, nearly as often as they worsen. The other
    column alternates along them; split by it, they stop doing so, and still show their wear.

    Parameters
    ----------
    table : DataFrame
    layout : Layout
    readings : Readings
        Of the whole table.
    facility : ndarray of int, shape (rows of the table,)
    rows, visit : ndarray of int, shape (n,)
        The rows that are used, and a number for each that sorts by facility and time.

    Returns
    -------
    str
        The warning, which names that column; or "".
    """
    if layout.id is None or not len(rows):
        return ""
    sample = facility[rows] <= np.quantile(facility[rows], min(1, SAMPLE_ROWS / len(rows)))
    order = np.argsort(visit[sample], kind="stable")
    rows = rows[sample][order]
    visit = visit[sample][order]
    condition = readings.conditions(rows)

    def count(history: np.ndarray) -> tuple[int, int]:
        """The steps of these histories that wear can explain, and those that it cannot."""
        order = np.argsort(history, kind="stable")
        change = np.diff(condition[order]) * (np.diff(history[order]) == 0)
        wear = (change > 0) & (np.diff(visit[order]) > 0)
        return np.sum(wear), np.sum((change != 0) & ~wear)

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
    flags = []
    keywords = []
    for name, columns in options.items():
        flags += [f"--{name}", *map(_quoted, as_list(columns))]
        keywords.append(f"{name}={columns!r}")
    return f"{' '.join(flags)} (in Python, {', '.join(keywords)})"


def _quoted(label: Hashable) -> str:
    """A heading, in quotes if a shell needs them."""
    return str(label) if re.fullmatch(r"\w+", str(label)) else shlex.quote(str(label))
