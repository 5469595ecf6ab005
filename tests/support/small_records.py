"""Invented records, just large enough to fit."""

import numpy as np
import pandas as pd

RECORDS = pd.DataFrame(
    {"id": list("aaabbbccc"), "year": [1995, 1999, 2004] * 3, "rating": [1, 1, 2, 1, 2, 3, 2, 2, 3]}
)
TONNES = np.random.default_rng(0).integers(50, 150, 144)
MONTHLY = pd.DataFrame(
    {"year": np.arange(2000, 2012).repeat(12), "month": [*range(1, 13)] * 12, "tonnes": TONNES}
)
