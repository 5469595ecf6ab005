"""Tables that read the same whatever the version of NumPy or pandas."""

from collections.abc import Callable
from numbers import Real
from typing import Any

import numpy as np
import pandas as pd
from IPython.display import display

from amlib.labels import typeset
from amlib_course.accents import as_html
from amlib_course.language import _
from amlib_course.library_words import translated_label, with_findings_translated

_GROUPED_FROM = 10_000  # so that years keep their usual form
_MOST_DECIMALS = 6


def show(table: Any, caption: str = "", digits: int | None = 2, axes: str = "mj") -> None:
    """Display a table to `digits` decimals. An array is labelled from 1, by the letters `axes`.

    With `digits=None`, a table of numbers gets as many decimals as it needs, up to six.
    """
    if digits is None:
        digits = _decimals_needed(np.asarray(table, dtype=float))
    display_table(table, caption, digits, axes, as_html)


def display_table(
    table: Any, caption: str, digits: int, axes: str, to_html: Callable[[str], str]
) -> None:
    """`show`, with the function that turns the text of each cell into HTML."""
    table = with_findings_translated(_as_frame(table, axes))
    corner = _corner(table.index)
    header = corner + [_heading(table.columns, label) for label in table.columns]
    rows = []
    for label, entries in zip(table.index, table.itertuples(index=False)):
        labels = [_label(part) for part in _parts(label)[: len(corner)]]
        rows.append(labels + [_text(entry, digits) for entry in entries])
    sides = ["left"] * len(corner)
    for _name, column in table.items():
        sides.append("left" if column.map(_is_text).any() else "right")

    def html_row(cells: list[str], headings: int) -> str:
        html = ""
        for position, (cell, side) in enumerate(zip(cells, sides)):
            tag = "th" if position < headings else "td"
            html += f'<{tag} style="text-align:{side}">{to_html(cell)}</{tag}>'
        return f"<tr>{html}</tr>"

    body = "\n".join(html_row(row, len(corner)) for row in rows)
    title = f"<p><b>{as_html(caption)}</b></p>\n" if caption else ""
    html = (
        f'<div class="mathjax_ignore">{title}<table class="dataframe">\n'
        f"<thead>{html_row(header, len(header))}</thead>\n<tbody>{body}</tbody></table></div>"
    )
    lines = [caption] + [" | ".join(row) for row in [header, *rows]]
    text = "\n".join(line for line in lines if line)
    display({"text/html": html, "text/plain": text}, raw=True)


def in_full(value: Any) -> str:
    """A parameter's value, unrounded and with thousands separators if it is large."""
    if isinstance(value, bool) or not isinstance(value, Real):
        return str(value)
    return format(value, ",.15g" if _separator(value) else ".10g")


def _as_frame(table: Any, axes: str) -> pd.DataFrame:
    if isinstance(table, pd.DataFrame):
        return table
    if isinstance(table, pd.Series):
        return table.to_frame(table.name or "").T
    array = np.asarray(table)
    frame = pd.DataFrame(np.atleast_2d(array))
    frame.index = pd.RangeIndex(1, len(frame) + 1, name=axes[0]) if array.ndim > 1 else [""]
    frame.columns = pd.RangeIndex(1, frame.shape[1] + 1, name=axes[-1])
    return frame


def _corner(index: pd.Index) -> list[str]:
    """The headings over the rows' labels. Rows that pandas merely numbered have no labels."""
    if index.name is None and index.equals(pd.RangeIndex(len(index))):
        return []
    return [translated_label(str(name or "")) for name in index.names]


def _decimals_needed(numbers: np.ndarray) -> int:
    for digits in range(_MOST_DECIMALS):
        if np.allclose(numbers, numbers.round(digits), rtol=0, atol=1e-9, equal_nan=True):
            return digits
    return _MOST_DECIMALS


def _separator(value: Any) -> str:
    return "," if abs(value) >= _GROUPED_FROM else ""


def _is_text(value: Any) -> bool:
    return isinstance(value, str)


def _parts(label: Any) -> tuple[Any, ...]:
    return label if isinstance(label, tuple) else (label,)


def _label(part: Any) -> str:
    if isinstance(part, float):
        return in_full(part) if _separator(part) else f"{part:g}"
    return translated_label(str(part))


def _heading(columns: pd.Index, label: Any) -> str:
    texts = []
    for name, part in zip(columns.names, _parts(label)):
        if name and not _is_text(part):
            texts.append(translated_label(f"{name} = {_label(part)}"))
        else:
            texts.append(_label(part))
    return ", ".join(texts)


def _text(value: Any, digits: int) -> str:
    if isinstance(value, bool | np.bool_):
        return _("yes") if value else _("no")
    if value is None or (isinstance(value, float) and np.isnan(value)):
        return "–"
    if isinstance(value, float | np.floating):
        return typeset(f"{value:z{_separator(value)}.{digits}f}")
    if isinstance(value, int | np.integer):
        return format(value, _separator(value))
    return str(value)
