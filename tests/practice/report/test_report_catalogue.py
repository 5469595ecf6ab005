"""The catalogue has every message of the pages and no other, each with the same placeholders."""

import ast
import re
from pathlib import Path

import jinja2
import polib

import amlib
from amlib.practice.report import catalogue, wording
from amlib.practice.report.network import findings, workbook

PACKAGE = Path(amlib.__file__).parent
REPORT = PACKAGE / "practice" / "report"
ENTRIES = polib.pofile(catalogue.JAPANESE)
# Messages that reach `translate` through a table.
TABLES = [
    wording.PART_NAMES,
    findings.ACTIONS,
    findings.REASONS,
    workbook.HEADINGS,
    workbook.MONEY_HEADINGS,
]


def messages_in_templates():
    environment = jinja2.Environment(extensions=["jinja2.ext.i18n"])
    for path in REPORT.glob("templates/*.html"):
        for call in environment.parse(path.read_text("utf-8")).find_all(jinja2.nodes.Call):
            name = getattr(call.node, "name", "")
            if name in ("_", "pgettext"):
                context = call.args[0].value if name == "pgettext" else None
                yield context, call.args[-1].value


def messages_in_python():
    for path in [*REPORT.rglob("*.py"), *PACKAGE.glob("cli/*.py")]:
        for node in ast.walk(ast.parse(path.read_text("utf-8"))):
            translates = isinstance(node, ast.Call) and getattr(node.func, "id", "") == "translate"
            if translates and isinstance(node.args[1], ast.Constant):
                yield node.args[1].value
    yield from wording.YEN
    for table in TABLES:
        yield from table.values()


def placeholders_and_tags(text):
    return sorted(re.findall(r"%\(\w+\)[.\d]*[sf]|%%?|\{.*?\}|<.*?>", text))


def test_every_message_is_in_the_catalogue_once_and_none_is_unused():
    used = {*messages_in_templates(), *((None, message) for message in messages_in_python())}
    listed = [(entry.msgctxt, entry.msgid) for entry in ENTRIES]
    assert set(listed) == used
    assert len(listed) == len(used)


def test_every_message_is_translated():
    assert [entry.msgid for entry in ENTRIES if not entry.translated()] == []
    assert [entry.msgid for entry in ENTRIES if entry.msgstr == entry.msgid] == []


def test_a_translation_has_the_placeholders_and_markup_of_its_message():
    for entry in ENTRIES:
        expected = placeholders_and_tags(entry.msgid)
        if entry.msgid.startswith("To count it"):  # the Japanese gives the command alone
            expected = ["</code>", "<code>"]
        assert placeholders_and_tags(entry.msgstr) == expected, entry.msgid


def test_a_users_unit_is_never_taken_for_a_message():
    assert wording.Money("period", 1, "ja")(1) == "1.000 period"
    assert wording.Money("{yen}", 1e7, "ja")(1e6) == "1.00 百万{yen}"
