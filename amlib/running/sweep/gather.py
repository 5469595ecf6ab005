"""Gathering the cases' tables into one, with each case's parameters beside its rows."""

from collections.abc import Iterable, Iterator, Mapping
from typing import Any

from amlib.running.sweep.case import parameter_cell
from amlib.running.sweep.case_file import NO_TABLE, STATE_COLUMNS, csv_rows


class CaseTables:
    """What the cases wrote. To write no table is a fault only where another case wrote one."""

    def __init__(self) -> None:
        self.written: dict[str, str] = {}
        self.without_table: set[str] = set()

    def add(self, tables: Mapping[str, str]) -> None:
        """Take in the tables of cases that have ended, by their names."""
        for name, table in tables.items():
            if table == NO_TABLE:
                self.without_table.add(name)
            else:
                self.written[name] = table

    def of_finished_cases(self) -> dict[str, str]:
        """The table of each case that counts as done."""
        return self.written or dict.fromkeys(self.without_table, NO_TABLE)


def gathered_rows(
    parameters: Iterable[str], cases: Mapping[str, dict[str, Any]], tables: Mapping[str, str]
) -> Iterator[list[str]]:
    """The headings, and then the rows of the finished `cases`. A case with no table has one."""
    headers = {name: _distinct(next(csv_rows(tables[name]), [])) for name in cases}
    columns = _merged(headers.values()) if cases else ["theta", *STATE_COLUMNS]
    swept = [name for name in parameters if name not in columns]
    yield ["case", *_distinct([*swept, *columns])]

    forecast = {"period", "demand", "economy"} <= set(columns)
    for name, header in headers.items():
        start = [name, *(parameter_cell(cases[name][each]) for each in swept)]
        if tables[name] == NO_TABLE:
            yield start
            continue
        _, *rows = csv_rows(tables[name])
        for row in filter(None, rows):
            cells = dict(zip(header, row))
            if forecast and "period" not in header:  # one period, which holds for ever
                cells = {"period": "1", "demand": cells.get("m", "")} | cells
            yield start + [cells.get(column, "") for column in columns]


def _distinct(header: list[str]) -> list[str]:
    """A case's headings, with a number added to any that is taken already, as pandas would."""
    names = ["case"]
    for heading in header:
        name = heading
        number = 0
        while name in names:
            number += 1
            name = f"{heading}.{number}"
        names.append(name)
    return names[1:]


def _merged(headers: Iterable[list[str]]) -> list[str]:
    """Every heading once, each new one placed after its neighbour."""
    merged: list[str] = []
    for header in headers:
        place = 0
        for name in header:
            if name not in merged:
                merged.insert(place, name)
            place = merged.index(name) + 1
    return merged
