"""Name each column, joining headings that are stacked over several rows."""

from collections import Counter
from dataclasses import dataclass, field

import numpy as np

from amlib.practice.tables.layout import SAMPLE_ROWS, Row, is_data, next_filled

MAX_STACKED = 3  # rows above the main row of headings, and as many below


@dataclass(frozen=True)
class Headings:
    """The name of each column ("" if it has none), and the rows of the file that hold them."""

    names: list[str]
    rows: range
    other_names: dict[str, list[str]] = field(default_factory=dict)  # to which a column answers


def read_headings(cells: np.ndarray, header: int) -> Headings:
    """Row `header`, with the rows round it only if they tell apart columns that it does not.

    A column then takes as many of its headings, from the bottom up, as make its name its own.
    """
    main = [text.removeprefix("# ") for text in Row.at(cells, header).cells]
    plain = Headings(main, range(header, header + 1))
    used = (cells[header : header + SAMPLE_ROWS] != "").any(axis=0)
    ambiguous = _ambiguous_columns(main, used)
    if not ambiguous:
        return plain

    rows = _stacked_rows(cells, header, main)
    stack = [main if r == header else Row.at(cells, r).cells for r in rows]
    paths = _paths(stack)
    ends = Counter(" ".join(path[k:]) for path in paths for k in range(len(path)))
    names = list(main)
    other_names = {}
    for c, path in enumerate(paths):
        joined = [" ".join(path[k:]) for k in reversed(range(len(path)))]
        if c in ambiguous and path:
            names[c] = next((name for name in joined if ends[name] == 1), joined[-1])
        other_names[names[c]] = [*joined, *(row[c] for row in stack if row[c])]
    if len(_ambiguous_columns(names, used)) == len(ambiguous):
        return plain
    return Headings(names, rows, other_names)


def _stacked_rows(cells: np.ndarray, header: int, main: list[str]) -> range:
    """The rows round row `header`, whose names are `main`, that look like headings too."""
    top = bottom = header
    while top > max(0, header - MAX_STACKED) and _stands_above(Row.at(cells, top - 1)):
        top -= 1
    for _ in range(MAX_STACKED):
        below = next_filled(cells, bottom)
        if below and _stands_below(Row.at(cells, below), main):
            bottom = below
    return range(top, bottom + 1)


def _ambiguous_columns(names: list[str], used: np.ndarray) -> set[int]:
    """The columns with no name, or with one that another has too."""
    count = Counter(names)
    return {c for c, name in enumerate(names) if used[c] and (not name or count[name] > 1)}


def _stands_above(row: Row) -> bool:
    """Words, and not a title alone at the left."""
    return any(row.cells[1:]) and not row.has_data and not row.is_preamble


def _stands_below(row: Row, main: list[str]) -> bool:
    """Words over numbers. A record with words for its numbers, such as N, has no gaps."""
    names = list(filter(None, main))
    repeats = len(set(names)) < len(names)
    gaps = any(under and not text for text, under in row.pairs)
    over_numbers = any(text and is_data(under) for text, under in row.pairs)
    return not row.has_data and over_numbers and (gaps or repeats)


def _paths(stack: list[list[str]]) -> list[list[str]]:
    """Each column's headings from the top. One over a group stands in its first column only."""
    paths: list[list[str]] = []
    group = [""] * len(stack)
    for column in zip(*stack):
        filled = [level for level, text in enumerate(column) if text]
        first = min(filled, default=0)
        group[first:] = column[first:]
        paths.append(list(dict.fromkeys(filter(None, group))))
    return paths
