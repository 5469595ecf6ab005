"""Hats and tildes in HTML. Few fonts can set a combining accent over a Greek letter."""

import re
from html import escape

ACCENTED = re.compile("([ΨΔΛψφ])([\u0302\u0303])")
_SPACING = {"\u0302": "ˆ", "\u0303": "˜"}


def as_html(text: str) -> str:
    """Text, escaped, with each accent placed over its letter; beside it where styles are lost."""
    return ACCENTED.sub(_stacked, escape(text))


def _stacked(found: re.Match[str]) -> str:
    letter, accent = found.groups()
    return (
        f'<span style="position:relative;display:inline-block">{letter}'
        '<span style="position:absolute;left:0;top:-0.25em;width:100%;text-align:center">'
        f"{_SPACING[accent]}</span></span>"
    )
