"""The pages' messages in the reader's language, from the gettext catalogue locale/ja.po."""

from functools import cache
from gettext import GNUTranslations, NullTranslations
from io import BytesIO
from pathlib import Path

JAPANESE = Path(__file__).parent / "locale" / "ja.po"


@cache
def translations(lang: str) -> NullTranslations:
    """Load the catalogue of a language.

    Parameters
    ----------
    lang : {"en", "ja"}

    Returns
    -------
    gettext.NullTranslations
        For English, one that gives each message back as it is.
    """
    if lang != "ja":
        return NullTranslations()
    import polib  # an English page does without it

    return GNUTranslations(BytesIO(polib.pofile(JAPANESE).to_binary()))


def translate(lang: str, message: str, /, **values: object) -> str:
    """Look a message up, and fill it in.

    Parameters
    ----------
    lang : {"en", "ja"}
    message : str
        The English, with placeholders as for `str.format`. Never a user's own text.
    **values
        What goes in each placeholder.

    Returns
    -------
    str
        Plain text, which a template escapes.
    """
    return translations(lang).gettext(message).format(**values)
