"""Multiplying by π. This file is only about speed: its result is always ``economy @ table``.

Demand seldom jumps far, so a large π is mostly zeros outside a band around its diagonal. Cut into
dense strips that cover the band, it is multiplied far faster than as a dense or a sparse matrix.
"""

from collections.abc import Callable
from typing import Any

import numpy as np
from scipy import sparse

from amlib.fields import Floats

_ROWS_PER_STRIP = 32


def multiplier(economy: Any) -> Callable[[Floats], Floats]:
    """The function X ↦ π X, for a dense or sparse π."""
    size = economy.shape[0]
    if size <= 4 * _ROWS_PER_STRIP:
        return dense(economy).dot

    # Each strip is some rows, and the columns in which they have their non-zeros.
    spans = []
    covered = 0
    for top in range(0, size, _ROWS_PER_STRIP):
        bottom = min(top + _ROWS_PER_STRIP, size)
        if sparse.issparse(economy):
            used = economy.indices[economy.indptr[top] : economy.indptr[bottom]]
        else:
            used = np.flatnonzero(economy[top:bottom].any(axis=0))
        columns = slice(int(used.min()), int(used.max()) + 1)
        spans.append((slice(top, bottom), columns))
        covered += (bottom - top) * (columns.stop - columns.start)

    worthwhile = 4 * economy.nnz if sparse.issparse(economy) else 0.75 * size**2
    if covered > worthwhile:
        return economy.dot
    strips = [(rows, columns, dense(economy[rows, columns])) for rows, columns in spans]

    def multiply(table: Floats) -> Floats:
        product = np.empty_like(table)
        for rows, columns, strip in strips:
            np.matmul(strip, table[columns], out=product[rows])
        return product

    return multiply


def dense(matrix: Any) -> Floats:
    """A dense or sparse matrix as a NumPy array."""
    return matrix if isinstance(matrix, np.ndarray) else matrix.toarray()
