"""Where each row of a table lay in its file, so that a message names the row the user sees.

It is kept in the DataFrame's `attrs`, by index label, and so survives sorting and filtering.
For each run of rows that lay together it holds the first label, the shift from label to row, and
the file. That is text, because pandas copies and compares `attrs` at every operation.
"""

import json
from typing import Any

import numpy as np
import pandas as pd


def record_source(frame: pd.DataFrame, files: str | np.ndarray, rows: np.ndarray) -> None:
    """Note the file, and the row in it, of each row of a frame that is indexed 0, 1, 2, …."""
    shifts = rows - np.arange(len(rows))
    names = np.broadcast_to(np.asarray(files, dtype=object), rows.shape)
    changes = (np.diff(shifts) != 0) | (names[1:] != names[:-1])
    starts = np.flatnonzero(np.append(True, changes)[: len(rows)])
    which, distinct = pd.factorize(names[starts])
    runs = np.array([starts, shifts[starts], which], dtype="<i4")
    frame.attrs["source_files"] = json.dumps(distinct.tolist())
    frame.attrs["source_rows"] = runs.tobytes().hex()


def recorded(values: pd.Series | pd.DataFrame, key: str) -> Any:
    """What `attrs` holds as JSON under this key, or else an empty dict."""
    return json.loads(values.attrs.get(key, "{}"))


def source_of(
    values: pd.Series | pd.DataFrame, positions: np.ndarray
) -> tuple[np.ndarray, np.ndarray]:
    """The file and row of each position. A row from no file has "", and is counted from 1."""
    labels = values.index[positions]
    files = np.array(json.loads(values.attrs.get("source_files", "[]")), dtype=object)
    if not files.size or labels.dtype.kind not in "iu":
        return np.full(len(positions), "", dtype=object), positions + 1
    runs = np.frombuffer(bytes.fromhex(values.attrs["source_rows"]), dtype="<i4")
    starts, shifts, which = runs.reshape(3, -1)
    run = np.searchsorted(starts, labels, side="right") - 1
    return files[which[run]], labels.to_numpy() + shifts[run]


def row_name(values: pd.Series | pd.DataFrame, position: int) -> str:
    """What the user calls `values.iloc[position]`: "row 7 of deck.csv", or else "row 6"."""
    [file], [row] = source_of(values, np.array([position]))
    return f"row {row} of {file}" if file else f"row {row}"


def numbered_afresh(frame: pd.DataFrame) -> pd.DataFrame:
    """The frame indexed 0, 1, 2, …, with each row still named as it was."""
    files, rows = source_of(frame, np.arange(len(frame)))
    fresh = frame.reset_index(drop=True)
    record_source(fresh, files, rows)
    return fresh
