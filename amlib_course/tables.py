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
from amlib_course.library_words import translated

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
    if isinstance(table, pd.Series):
        table = table.to_frame(table.name or "").T
    elif not isinstance(table, pd.DataFrame):
        array = np.asarray(table)
        table = pd.DataFrame(np.atleast_2d(array))
        table.index = pd.RangeIndex(1, len(table) + 1, name=axes[0]) if array.ndim > 1 else [""]
        table.columns = pd.RangeIndex(1, table.shape[1] + 1, name=axes[-1])

    numbered = table.index.name is None and table.index.equals(pd.RangeIndex(len(table)))
    corner = [] if numbered else [translated(str(name or "")) for name in table.index.names]
    header = corner + [_heading(table.columns, label) for label in table.columns]
    rows = [
        [_label(part) for part in _parts(label)][: len(corner)] + [_text(x, digits) for x in row]
        for label, row in zip(table.index, table.itertuples(index=False))
    ]
    words = [True] * len(corner) + [column.map(_is_text).any() for name, column in table.items()]

    def line(cells: list[str], headings: int) -> str:
        return "".join(
            f'<{tag} style="text-align:{"left" if left else "right"}">{to_html(cell)}</{tag}>'
            for n, (cell, left) in enumerate(zip(cells, words))
            for tag in ["th" if n < headings else "td"]
        )

    body = "\n".join(f"<tr>{line(row, len(corner))}</tr>" for row in rows)
    title = f"<p><b>{as_html(caption)}</b></p>\n" if caption else ""
    html = (
        f'<div class="mathjax_ignore">{title}<table class="dataframe">\n'
        f"<thead><tr>{line(header, len(header))}</tr></thead>\n<tbody>{body}</tbody></table></div>"
    )
    text = "\n".join(filter(None, [caption, *(" | ".join(row) for row in [header, *rows])]))
    display({"text/html": html, "text/plain": text}, raw=True)


def in_full(value: Any) -> str:
    """A parameter's value, unrounded and with thousands separators if it is large."""
    if isinstance(value, bool) or not isinstance(value, Real):
        return str(value)
    return format(value, ",.15g" if _separator(value) else ".10g")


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
    return translated(str(part))


def _heading(columns: pd.Index, label: Any) -> str:
    return ", ".join(
        translated(f"{name} = {_label(part)}") if name and not _is_text(part) else _label(part)
        for name, part in zip(columns.names, _parts(label))
    )


def _text(value: Any, digits: int) -> str:
    if isinstance(value, bool | np.bool_):
        return _("yes") if value else _("no")
    if value is None or (isinstance(value, float) and np.isnan(value)):
        return "–"
    if isinstance(value, float | np.floating):
        return typeset(f"{value:z{_separator(value)}.{digits}f}")
    if isinstance(value, int | np.integer):
        return format(value, _separator(value))
    return translated(str(value))
