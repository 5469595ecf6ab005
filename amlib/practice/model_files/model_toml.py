"""A model as TOML text."""

import json
import re
import tomllib
import unicodedata
from collections.abc import Iterable
from typing import Any

import numpy as np
import pandas as pd
from scipy import sparse

from amlib.errors import ModelError, did_you_mean, warn
from amlib.model import Model
from amlib.practice.model_files import model_format as form

_KEYS = (*form.SETTINGS, *form.TABLES, *form.NAMES)
_STRING_OR_COMMENT = re.compile(
    r'("""[\s\S]*?"""|\'\'\'[\s\S]*?\'\'\'|"(?:[^"\\\n]|\\.)*"|\'[^\'\n]*\'|#.*)'
)
_TYPOGRAPHY = str.maketrans("“”‘’−–、", "\"\"''--,", "\u200b")
_SMALL_TABLE = 10_000  # up to here, `Model` itself says which shapes disagree
_COST_ROWS = re.compile(r"^[ \t]*cost\s*=\s*\[([^=]*)", re.MULTILINE)


def from_toml(text: str, name: str) -> Model:
    """Read a model from TOML.

    Parameters
    ----------
    text : str
    name : str
        Of the file, for messages.

    Returns
    -------
    Model

    Raises
    ------
    ModelError
        If it is not a sound model. The message names the key and row.
    """
    data = _parse(text, name)
    form.check_format(data.pop("format", form.FORMAT), name)
    try:
        _check_keys(data, _KEYS, required=("discount", *form.TABLES))
        given = {key: _field(key, value) for key, value in data.items()}
        given["cost"] = _padded(given["cost"], given["deterioration"])
        return Model(**given)
    except ModelError as error:
        raise ModelError(f"{name}: {error}") from None


def _padded(cost: Any, deterioration: Any) -> Any:
    """Cost with its short rows filled in, once the file is known to hold a model that large."""
    if not (isinstance(cost, list) and all(isinstance(row, list) for row in cost)):
        return cost
    size = len(cost)
    entries = _count(deterioration)
    for n, row in enumerate(cost, 1):
        if len(row) > size:
            raise ModelError(
                f"cost row {n} has {len(row):,} entries, but cost has {size:,} rows. "
                "Give a row for each condition, and at most one entry for each in a row."
            )
    if size**2 > max(entries, _SMALL_TABLE):
        raise ModelError(
            f"cost has {size:,} rows, but deterioration has only {entries:,} entries. "
            "Give both a row and a column for each condition."
        )
    return [row + [np.inf] * (size - len(row)) for row in cost]


def _count(table: Any) -> int:
    """How many entries some nested lists hold."""
    return sum(map(_count, table)) if isinstance(table, list) else 1


def _parse(text: str, name: str) -> dict[str, Any]:
    """The file's keys and values, as TOML reads them."""
    # Full-width digits and curly quotes mean nothing else outside strings and comments.
    pieces = _STRING_OR_COMMENT.split(text)
    pieces[::2] = [
        re.sub(r"[\xa0\u3000\uff01-\uff5e]+", _half_width, piece).translate(_TYPOGRAPHY)
        for piece in pieces[::2]
    ]
    _warn_of_commas_in_cost("".join(pieces[::2]), name)
    try:
        return tomllib.loads("".join(pieces))
    except (ValueError, RecursionError) as error:
        problem = str(error)
        place = re.search(r"at line (\d+)", problem)
        line = text.split("\n")[int(place[1]) - 1].strip() if place else ""
        if line:
            problem += f", near {line[:80]!r}"
        raise ModelError(
            f"{name} is not a TOML model: {problem}. "
            'Write numbers like 0.5, put text in "quotes", and end each row with a comma.'
        ) from None


def _warn_of_commas_in_cost(bare_text: str, name: str) -> None:
    """Only cost's rows may be short, so only there can 1,200 pass for two numbers."""
    table = _COST_ROWS.search(bare_text)
    if not table or not re.search(r"\d, +\d", table[1]):
        return  # Spacing tells nothing where no numbers are spaced.
    for n, row in enumerate(re.findall(r"\[([^][]*)\]", table[1]), 1):
        past_diagonal = len(re.findall(r"[^\s,]+", row)) > n
        split = r"\d+,\d+" if past_diagonal else r"\d{1,3},\d{3}"
        match = re.search(rf"(?<![\w.+-])[+-]?{split}(?!\d)[^\s,]*", row)
        if match:
            warn(
                f"{name}: cost row {n} has {match[0]}, which TOML takes for two numbers. "
                "Write one number like 1200 or 3.5, or put a space after the comma between two."
            )
            return


def _half_width(match: re.Match[str]) -> str:
    """Full-width characters as their ASCII forms."""
    return unicodedata.normalize("NFKC", match[0])


def _check_keys(
    data: dict[str, Any], known: tuple[str, ...], required: Iterable[str], within: str = ""
) -> None:
    """Refuse a key that is not `known`, and the lack of a `required` one."""
    for key in data:
        if key not in known:
            hint = did_you_mean(key, known) or f" The keys are {', '.join(known)}."
            raise ModelError(f"there is no key {within + key!r} in a model.{hint}")
    for key in required:
        if key not in data:
            raise ModelError(f"{within}{key} is missing. {form.EXPLANATIONS.get(key, 'Add it.')}")


def _field(key: str, value: Any) -> Any:
    """A key's value, as `Model` takes it."""
    if key in ("name", "unit"):
        if isinstance(value, list | dict):
            raise ModelError(f'{key} must be text, in "quotes".')
        return str(value)
    if key in form.NAMES and isinstance(value, dict):
        _check_keys(value, ("parts", "states"), ("parts", "states"), f"{key}.")
        return form.compound_names(key, value["parts"], value["states"])
    if key in form.NAMES:
        return value
    if key == "economy" and isinstance(value, dict):
        _check_keys(value, ("entries",), ("entries",), "economy.")
        entries = _numbers(key, value["entries"])
        try:
            table = np.array(entries, dtype=float)
        except (ValueError, OverflowError):
            table = np.empty(0)  # refused as the wrong shape
        return form.sparse_economy(table)
    return _numbers(key, value)


def _numbers(key: str, value: Any, index: tuple[int, ...] = ()) -> Any:
    """Nested lists with every entry as a number."""
    if isinstance(value, list) and len(index) < 3:
        if set(map(type, value)) <= {int, float}:
            return value
        if len({isinstance(each, list) for each in value}) == 1:
            return [_numbers(key, each, (*index, i)) for i, each in enumerate(value, 1)]
        raise ModelError(f"{key} mixes rows and single numbers. Put each row in [brackets].")
    if key == "cost" and isinstance(value, str) and form.is_not_allowed(value):
        return np.inf
    number = form.number_in(value)
    if number is None:
        words = ["entry"] if len(index) == 1 else ["table", "row", "column"][-len(index) :]
        place = ",".join(f" {word} {i}" for word, i in zip(words, index))
        hint = " Leave theta out if the site cannot be converted." if key == "theta" else ""
        raise ModelError(f"{key}{place}: {form.not_a_number(value)}{hint}")
    return number


def to_toml(model: Model) -> str:
    """Write a model as text to be read and edited by hand: a row a line, with comments.

    Parameters
    ----------
    model : Model

    Returns
    -------
    str
    """
    notes = form.EXPLANATIONS
    theta = "# theta = 60" if model.theta is None else f"theta = {_array(model.theta)}"
    benefit_note = notes["benefit"]
    if model.benefit.ndim == 2:
        benefit_note += (
            "\n# A row for each economic state, a column for each condition after repair."
        )
    wear_note = notes["deterioration"]
    if model.deterioration.ndim == 3:
        wear_note += "\n# There is one table for each economic state."
    if sparse.issparse(model.economy):
        economy = (
            "# Each entry is [m, n, chance that economic state m is followed by n]. Others are 0.\n"
            f"economy.entries = {_lines(map(_row, form.sparse_entries(model.economy)))}"
        )
    else:
        economy = f"# {notes['economy']}\neconomy = {_array(model.economy)}"
    blocks = [
        "# A model for amlib. Economic states and conditions count from 1; condition 1 is best.\n"
        f"format = {form.FORMAT}\nname = {_value(model.name)}\n"
        f"unit = {_value(model.unit)}  # of every amount of money",
        f"# {notes['discount']}\ndiscount = {_value(model.discount)}",
        f"# {notes['theta']}\n"
        f"# One number, or one for each economic state. Leave it out if there is no other use.\n"
        f"{theta}",
        "# Names are optional: one for each economic state, and one for each condition.\n"
        + "\n".join(_names(key, getattr(model, key)) for key in form.NAMES),
        f"# {benefit_note}\nbenefit = {_array(model.benefit)}",
        f"# {notes['cost']}\n"
        '# A move that is not allowed is "-", or lies past the end of a short row.\n'
        f"cost = {_lines(_row(_without_trailing_inf(row)) for row in model.cost)}",
        economy,
        f"# {wear_note}\ndeterioration = {_array(model.deterioration)}",
    ]
    return "\n\n".join(blocks) + "\n"


def _names(key: str, names: Any) -> str:
    """The lines that give some names, or a comment with an example if there are none."""
    if names is None:
        example = '"low", "high"' if key == "economy_names" else '"good", "poor"'
        return f"# {key} = [{example}]"
    if not isinstance(names, pd.MultiIndex):
        return f"{key} = {_row(names)}"
    parts, states = form.compound_parts(names)
    rows = [f"[{', '.join(map(_label, state))}]" for state in states]
    return f"{key}.parts = {_row(parts)}\n{key}.states = {_lines(rows)}"


def _label(value: str | float) -> str:
    """One part of a compound state as TOML. Unlike `_value`, it keeps 60.0 apart from 60."""
    return _value(value) if isinstance(value, str) else repr(value)


def _without_trailing_inf(row: np.ndarray) -> list[float]:
    """A row of costs, up to its last allowed move."""
    return row[: np.flatnonzero(np.isfinite(row)).max(initial=0) + 1].tolist()


def _array(array: Any) -> str:
    """A number, a row or a table of any depth, as TOML."""
    if np.ndim(array) > 1:
        return _lines(map(_array, array))
    return _row(array.tolist()) if np.ndim(array) else _value(array)


def _lines(rows: Iterable[str]) -> str:
    """A TOML array with one item on each line."""
    return "[\n" + "".join("  " + row.replace("\n", "\n  ") + ",\n" for row in rows) + "]"


def _row(values: Iterable[Any]) -> str:
    """A TOML array on one line."""
    return f"[{', '.join(map(_value, values))}]"


def _value(value: str | float) -> str:
    """A text or a number as TOML, with "-" for infinity."""
    if isinstance(value, str):
        # JSON's escapes are valid TOML, which also wants DEL escaped. A BOM would be stripped.
        quoted = json.dumps(value, ensure_ascii=False)
        return quoted.replace("\x7f", r"\u007f").replace("\ufeff", r"\ufeff")
    return f'"{form.NOT_ALLOWED}"' if value == np.inf else form.shortest(value)
