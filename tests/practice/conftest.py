"""What the tests of tables and records share."""

import pytest

import amlib


@pytest.fixture
def read(tmp_path):
    """Save text as a CSV file, and read it back as a table."""

    def read(text):
        (tmp_path / "table.csv").write_text(text, encoding="utf-8")
        return amlib.read_table(tmp_path / "table.csv")

    return read
