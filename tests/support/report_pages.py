"""A report read back as a browser would read it."""

import re
from collections import defaultdict
from html.parser import HTMLParser
from pathlib import Path

import numpy as np

# Commands, and the names that the tests' models give themselves.
KEPT = r"amlib( fit| solve|\.\w+)?|--\w+|Python|full=True|IN|OUT(\.draws\.json)?|TOML|port\.\S+"
NAMES = "Port A|quay|crane|pavement|fender"


class Page(HTMLParser):
    def __init__(self, path):
        super().__init__()
        self.source = Path(path).read_text(encoding="utf-8")
        self.tags, self.addresses, self.tables = set(), [], {}
        self._words, self._section = defaultdict(list), "header"
        self._caption, self._into = [], None
        self.feed(self.source)

    def handle_starttag(self, tag, attributes):
        attributes = dict(attributes)
        self.tags.add(tag)
        self.addresses += [attributes[name] for name in ("href", "src") if name in attributes]
        if tag in ("section", "style"):
            self._section = attributes.get("id", tag)
        elif tag == "header":
            self._section = tag
        elif tag == "figcaption":
            self._into = self._caption = [""]
        elif tag == "table":
            self._rows = self.tables[self._caption[0]] = []
        elif tag == "tr":
            self._rows.append([])
        elif tag in ("td", "th"):
            self._into = self._rows[-1]
            self._into.append("")

    def handle_endtag(self, tag):
        if tag in ("td", "th", "figcaption"):
            self._into = None
        if tag in ("td", "th", "dt", "dd"):
            self._words[self._section].append(" ")

    def handle_data(self, data):
        self._words[self._section].append(data)
        if self._into is not None:
            self._into[-1] += data

    def text(self, section):
        return " ".join("".join(self._words[section]).split())

    def cells(self, caption):
        """The body of the table whose caption starts so, with economic states down."""
        (rows,) = (rows for title, rows in self.tables.items() if title.startswith(caption))
        body = np.array([row[1:] for row in rows[2:]])
        return body.T if rows[1][0] == "Condition" else body

    def numbers(self, caption):
        plain = str.maketrans({"−": "-", "∞": "inf", ",": None, "%": None})
        return np.char.translate(self.cells(caption), plain).astype(float)


def english_in(page):
    """The English words on a page, other than commands and names."""
    sections = ["header", *re.findall('<section id="(.*)">', page.source)]
    text = " ".join(map(page.text, sections))
    return re.findall("[A-Za-z]{2,}", re.sub(f"{KEPT}|{NAMES}", "", text))
