"""Which missing numbers were not empty cells, but marks such as "-" or "#N/A".

Both become NaN. Where an empty cell has a meaning of its own, they must be told apart, so the
DataFrame's `attrs` keep a bit for each row of the file, as text: see `source`.
"""

import json

import numpy as np
import pandas as pd

from amlib.practice.tables.cells import distinct_texts, is_blank, name_key
from amlib.practice.tables.source import recorded, source_of


def record_marks(frame: pd.DataFrame, heading: str, marked: np.ndarray) -> None:
    """Note which rows of a frame, read from one file, have a mark under this heading."""
    files, rows = source_of(frame, np.flatnonzero(marked))
    marks = recorded(frame, "blank_marks")
    bits = np.packbits(np.bincount(rows))
    marks[f"{files[0]}/{name_key(heading)}"] = bits.tobytes().hex()
    frame.attrs["blank_marks"] = json.dumps(marks)


def marked_blank(column: pd.Series) -> np.ndarray:
    """Which cells of a column say "no value" without being empty."""
    codes, texts = distinct_texts(column)
    marked = np.array([text != "" and is_blank(text) for text in texts], bool)[codes]
    marks = recorded(column, "blank_marks")
    files, rows = source_of(column, np.arange(len(column)))
    for file in pd.unique(files):
        packed = bytes.fromhex(marks.get(f"{file}/{name_key(column.name)}", ""))
        marked_rows = np.flatnonzero(np.unpackbits(np.frombuffer(packed, np.uint8)))
        marked |= (files == file) & np.isin(rows, marked_rows) & column.isna().to_numpy()
    return marked
