"""The language of self-checks, notes and table labels, and the catalogues that translate them."""

from functools import cache
from pathlib import Path
from textwrap import fill

from amlib.errors import ModelError

CATALOGUES = Path(__file__).parent / "locale"
_WIDTH = 96
_language = "en"


def set_language(lang: str) -> None:
    """Choose the language of self-checks, notes and table labels: "en" or "ja".

    "ja" also gives Matplotlib a Japanese font, for the figures that a student draws.
    """
    global _language
    if lang not in ("en", "ja"):
        raise ModelError(f"lang is {lang!r}. Give 'en' or 'ja'.")
    _language = lang
    if lang == "ja":
        _add_japanese_font()


def _(english: str) -> str:
    """The text in the chosen language. It stays English if no catalogue translates it."""
    if _language == "en":
        return english
    return translations(_language).get(english, english)


@cache
def translations(lang: str) -> dict[str, str]:
    """Every translation in the catalogues of one language, by its English text."""
    import polib  # here, so that the English lessons run without it

    found = {}
    for path in sorted((CATALOGUES / lang).glob("*.po")):
        for entry in polib.pofile(str(path)).translated_entries():
            found[entry.msgid] = entry.msgstr
    return found


def wrapped(text: str, bullet: str = "") -> str:
    """A paragraph broken into lines. Japanese has no spaces to break at, so the page wraps it."""
    if _language == "ja":
        return bullet + text
    return fill(text, _WIDTH, initial_indent=bullet, subsequent_indent=" " * len(bullet))


def _add_japanese_font() -> None:
    import matplotlib
    import matplotlib_fontja  # noqa: F401 (importing it registers the font)

    # The Japanese font comes second: it has no hats or tildes for Greek letters.
    matplotlib.rcParams["font.family"] = ["DejaVu Sans", "IPAexGothic"]
