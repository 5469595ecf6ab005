"""Reading the table that a case's notebook wrote."""

import csv
import io
import locale
from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path

from amlib.errors import ModelError
from amlib.practice.tables.text import decode

# What a table of a model's states has at least. amlib knows the meaning of such a table's columns.
STATE_COLUMNS = ("m", "j", "policy", "value")
NO_TABLE = ""


def read_case_file(path: Path) -> str:
    """The text of a notebook's results file, if all of it can go into the sweep's table."""
    if not path.is_file():
        return NO_TABLE
    table = _decoded(path.read_bytes())
    rows = csv_rows(table)
    try:
        header = next(rows, [])
        if not table.strip():
            raise ModelError("The notebook's results file is empty. Write its headings at least.")
        for number, row in enumerate(rows, 2):
            if any(row[len(header) :]):
                raise ModelError(
                    f"results_file, row {number}: {len(row)} cells stand under {len(header)} "
                    "headings. Put quotes around text that has a comma, as `to_csv` does."
                )
    except csv.Error as error:
        raise ModelError(f"results_file cannot be read as CSV: {error}.") from None
    return table


def csv_rows(table: str) -> Iterator[list[str]]:
    """The cells of each row of CSV text."""
    return csv.reader(io.StringIO(table))


def _decoded(data: bytes) -> str:
    """The text. Python wrote it, so UTF-8 and this machine's encoding come before a guess."""
    for encoding in ("utf-8", locale.getencoding()):
        with suppress(ModelError):
            return decode(data, "results_file", encoding, "")
    return decode(data, "results_file", None, 'Write it with encoding="utf-8".')
