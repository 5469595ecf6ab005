import pytest
from report_pages import Page

import amlib


@pytest.fixture
def report(tmp_path):
    """Write a report, and read it back."""

    def write(model, **options):
        amlib.write_report(model, tmp_path / "report.html", **options)
        return Page(tmp_path / "report.html")

    return write


@pytest.fixture
def both(report):
    """The English page and the Japanese one."""
    return lambda model, **options: [report(model, lang=lang, **options) for lang in ("en", "ja")]
