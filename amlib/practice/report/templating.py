"""Filling in a page's template, with users' text kept as text."""

import re
from typing import Any

import jinja2

from amlib.practice.report.catalogue import translations
from amlib.version import __version__

# A browser shows a line break between Japanese sentences as a space.
_BREAK_IN_JAPANESE = re.compile(r"([。、](?:</b>)?)\n *(?=[^< ]|<b>)")


def render(template: str, lang: str, /, **facts: Any) -> str:
    """Fill in a template, in which `_(message, **values)` translates.

    Parameters
    ----------
    template : str
        The name of a file in templates/.
    lang : {"en", "ja"}
    **facts
        The template's variables.

    Returns
    -------
    str
        The HTML.
    """
    templates: Any = jinja2.Environment(
        loader=jinja2.PackageLoader("amlib.practice.report"),
        extensions=["jinja2.ext.i18n"],
        autoescape=True,
        undefined=jinja2.StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    # The new style trusts a message's markup, and escapes the values that go into it.
    templates.install_gettext_translations(translations(lang), newstyle=True)
    templates.filters["whole"] = "{:,.0f}".format
    page = templates.get_template(template).render(version=__version__, **facts)
    return _BREAK_IN_JAPANESE.sub(r"\1", page) if lang == "ja" else page
