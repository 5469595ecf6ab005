"""The Japanese form of a lesson's code: its comments and printed text, and its language setting."""

import ast
import io
import re
import tokenize
from collections.abc import Iterator, Mapping
from dataclasses import dataclass

PLACEHOLDER = re.compile(r"\{[^{}]*\}")
# A string of one lower-case word is a name that the library or Matplotlib may read, so it stays.
# These are the lessons' own, and are printed.
PRINTED_NAMES = {"good", "broken", "convert", "repair", "none"}
_NAME = re.compile(r"[a-z0-9_.-]+")
_LITERAL = re.compile(r"([A-Za-z]*)(\"\"\"|'''|\"|')(.*)\2", re.DOTALL)


@dataclass
class Passage:
    """The text of a comment or string, and where it lies in the code, without its # or quotes."""

    text: str
    start: int
    is_f_string: bool = False

    @property
    def end(self) -> int:
        return self.start + len(self.text)


def passages(code: str) -> list[Passage]:
    """The comments and strings that need translating, in order."""
    found = []
    for start, token in _comments_and_strings(code):
        if token.startswith("#"):
            text = token.lstrip("# ")
            if _has_words(text) and not _is_assignment(text):
                found.append(Passage(text, start + len(token) - len(text)))
            continue
        prefix, quote, text = _LITERAL.fullmatch(token).groups()
        if text in PRINTED_NAMES or (_has_words(text) and not _NAME.fullmatch(text)):
            found.append(Passage(text, start + len(prefix + quote), "f" in prefix.lower()))
    return found


def in_japanese(code: str, catalogue: Mapping[str, str]) -> str:
    """The code with its passages translated, as far as the catalogue goes, and its language set."""
    for passage in reversed(passages(code)):
        text = catalogue.get(passage.text) or passage.text
        if passage.is_f_string:
            for name in PRINTED_NAMES:  # as in {value['good']}
                text = text.replace(f"['{name}']", f"['{catalogue.get(name) or name}']")
        code = code[: passage.start] + text + code[passage.end :]
        if not _parses(code):
            raise ValueError(f"The translation {text!r} breaks the code. Has it a quotation mark?")
    return re.sub(r'^lang = "en"', 'lang = "ja"', code, flags=re.MULTILINE)


def with_language_set(code: str, lang: str) -> str:
    """A cell of imports, which now also calls `set_language` with the expression `lang`."""
    imports = [
        node for node in ast.parse(code).body if isinstance(node, ast.Import | ast.ImportFrom)
    ]
    lines = code.split("\n")
    lines.insert(imports[-1].end_lineno, f"\nset_language({lang})")
    for node in imports:
        if isinstance(node, ast.ImportFrom) and node.module == "amlib_course":
            names = sorted([alias.name for alias in node.names] + ["set_language"])
            line = f"from amlib_course import {', '.join(names)}"
            lines[node.lineno - 1 : node.end_lineno] = [line]
    return "\n".join(lines)


def _comments_and_strings(code: str) -> Iterator[tuple[int, str]]:
    """Each one's offset and source. Python 3.12 cuts an f-string into tokens; here it is whole."""
    line_starts = [0] + [found.end() for found in re.finditer("\n", code)]
    open_f_strings = []
    for token in tokenize.generate_tokens(io.StringIO(code).readline):
        kind = tokenize.tok_name[token.type]
        if kind not in ("COMMENT", "STRING", "FSTRING_START", "FSTRING_END"):
            continue
        line, column = token.start
        start = line_starts[line - 1] + column
        end = start + len(token.string)
        if kind == "FSTRING_START":
            open_f_strings.append(start)
        elif kind == "FSTRING_END":
            start = open_f_strings.pop()
        if not open_f_strings:
            yield start, code[start:end]


def _has_words(text: str) -> bool:
    return re.search("[A-Za-z]{2}", PLACEHOLDER.sub("", text)) is not None


def _is_assignment(comment: str) -> bool:
    """Whether a comment is a line of code, put there for the student to try."""
    return " = " in comment and _parses(comment)


def _parses(code: str) -> bool:
    try:
        ast.parse(code)
    except SyntaxError:
        return False
    return True
