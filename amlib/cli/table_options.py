"""The options with which every command reads tables."""

import argparse
import re
from collections.abc import Sequence
from pathlib import Path
from typing import Any

import pandas as pd

from amlib.errors import ModelError
from amlib.practice.tables.cells import tidy

SEVERAL: dict[str, Any] = {"nargs": "+", "action": "extend"}


class _SplitAtCommas(argparse.Action):
    """Collects `A B`, `A,B` and a repeated option into one list."""

    def __call__(self, parser: Any, namespace: Any, values: Any, option_string: Any = None) -> None:
        split = filter(None, ",".join(values).split(","))
        setattr(namespace, self.dest, [*(getattr(namespace, self.dest) or []), *split])


def add_table_options(parser: argparse.ArgumentParser) -> None:
    """Add --where, --missing, --sheet, --encoding and --decimal.

    Parameters
    ----------
    parser : ArgumentParser
    """
    add = parser.add_argument_group("choosing from the table").add_argument
    add("--where", metavar="COLUMN=VALUE", help="only these rows; COLUMN= for empty", **SEVERAL)
    add(
        "--missing",
        nargs="+",
        action=_SplitAtCommas,
        metavar="VALUE",
        help="what else means 'no value', such as 0 or 0,999",
    )

    add = parser.add_argument_group("only if the file leaves it in doubt").add_argument
    add("--sheet", metavar="NAME")
    add("--encoding", metavar="NAME", help="such as cp932")
    add("--decimal", choices=[".", ","], metavar="MARK", help="'.' or ','")


def read_files(paths: Sequence[Path], options: argparse.Namespace) -> pd.DataFrame:
    """Read the rows that --where chooses, from files joined by heading.

    --missing is left to the caller, who knows the column that it is for.

    Parameters
    ----------
    paths : list of Path
    options : Namespace
        With the options of `add_table_options`.

    Returns
    -------
    DataFrame

    Raises
    ------
    ModelError
        If a file is named twice or cannot be read, or no row has a value in --where.
    """
    table, _ = read_files_and_texts(paths, options, as_written=())
    return table


def read_files_and_texts(
    paths: Sequence[Path], options: argparse.Namespace, as_written: Sequence[str]
) -> tuple[pd.DataFrame, pd.DataFrame]:
    """As `read_files`, with the texts that `read_file` keeps of the same rows."""
    from amlib.practice.records.steps import choose_rows, join_files
    from amlib.practice.tables.table import read_file

    where = values_by_column("--where", options.where)
    if len({path.resolve() for path in paths}) < len(paths):
        raise ModelError("A file is named twice, and its rows would count twice. Name it once.")
    reading = {name: vars(options)[name] for name in ("sheet", "encoding", "decimal")}
    tables, texts = zip(*(read_file(path, **reading, as_written=as_written) for path in paths))
    table = choose_rows(join_files(tables), where)
    return table, pd.concat(texts, ignore_index=True).loc[table.index]


def values_by_column(option: str, texts: list[str] | None) -> dict[Any, list[str]]:
    """Read an option such as --where A=1 A=2 B=3.

    Parameters
    ----------
    option : str
        Its flag, for a message.
    texts : list of str, or None
        What followed it.

    Returns
    -------
    dict
        The list of values for each column.

    Raises
    ------
    ModelError
        If a text is not COLUMN=VALUE.
    """
    values: dict[Any, list[str]] = {}
    for text in texts or []:
        name, equals, value = text.replace("＝", "=").partition("=")
        if not (name and equals):
            raise ModelError(
                f"{option} is {text!r}. Write it as COLUMN=VALUE, in quotes if it has spaces."
            )
        values.setdefault(name, []).append(value)
    return values


def split_list(text: str) -> list[str]:
    """Split "A,B、C" at its commas.

    Parameters
    ----------
    text : str

    Returns
    -------
    list of str
        Without empty entries.
    """
    return [entry for entry in map(str.strip, re.split("[,、]", tidy(text))) if entry]


def split_groups(text: str) -> list[list[str]]:
    """Split "9,8,7+6" at its commas, then at each + that does not end a rating like A+.

    Parameters
    ----------
    text : str

    Returns
    -------
    list of list of str
    """
    return [re.split(r"(?<=.)\+(?=[^+])", entry) for entry in split_list(text)]
