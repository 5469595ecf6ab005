"""English and Japanese pages in one book: each page's language, a switch, and a search for both."""

import re
from typing import Any

from sphinx.application import Sphinx
from sphinx.search.en import SearchEnglish

ENGLISH_FOLDER = "notebooks/"
JAPANESE_FOLDER = "notebooks/ja/"
JAPANESE_START = JAPANESE_FOLDER + "00_start_here"
THEME_WORDS = {
    "Back to top": "先頭へ戻る",
    "Next": "次へ",
    "On this page": "このページの内容",
    "Previous": "前へ",
    "Search": "検索",
    "Skip to content": "本文へ移動",
}
KANJI_AND_KATAKANA = re.compile("[一-龠々ァ-ヶー]+")


class SearchBoth(SearchEnglish):
    """English search, which also indexes every part of a Japanese term.

    Japanese has no spaces, but its terms are runs of kanji and katakana. So 経済的寿命 is found
    under 寿命 too, with no dictionary, and English words are stemmed as before.
    """

    def split(self, input: str) -> list[str]:
        words = super().split(input)
        for term in KANJI_AND_KATAKANA.findall(input):
            for start in range(len(term)):
                words += [term[start:end] for end in range(start + 1, len(term) + 1)]
        return words


def language_of(docname: str) -> str:
    return "ja" if docname.startswith(JAPANESE_FOLDER) else "en"


def other_edition(app: Sphinx, docname: str) -> str:
    """The same page in the other language, or that language's start if there is none."""
    if language_of(docname) == "ja":
        return docname.replace(JAPANESE_FOLDER, ENGLISH_FOLDER)
    twin = docname.replace(ENGLISH_FOLDER, JAPANESE_FOLDER)
    if twin != docname and twin in app.env.found_docs:
        return twin
    return JAPANESE_START


def set_page_language(
    app: Sphinx, docname: str, template: str, context: dict[str, Any], doctree: object
) -> None:
    language = language_of(docname)
    context["language"] = language
    if language == "ja":
        context["_"] = context["gettext"] = lambda words: THEME_WORDS.get(words, words)

    # Each edition's first and last pages do not lead on to the other's.
    _, previous, following = app.builder.relations.get(docname, [None, None, None])
    for direction, neighbour in (("prev", previous), ("next", following)):
        if neighbour and language_of(neighbour) != language:
            context[direction] = None

    if "body" in context:
        other, name = ("en", "English") if language == "ja" else ("ja", "日本語")
        address = context["pathto"](other_edition(app, docname))
        link = f'<a href="{address}" lang="{other}" hreflang="{other}">{name}</a>'
        context["body"] = f'<p class="language-switch">{link}</p>\n{context["body"]}'


def setup(app: Sphinx) -> dict[str, bool]:
    app.add_search_language(SearchBoth)
    app.connect("html-page-context", set_page_language)
    return {"parallel_read_safe": True}
