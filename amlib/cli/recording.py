"""Keeping a command's warnings, for those who read its files and have not seen the terminal."""

import warnings
from collections.abc import Iterator
from contextlib import contextmanager

from amlib.errors import ModelWarning


@contextmanager
def recorded_warnings() -> Iterator[list[str]]:
    """Record the `ModelWarning`s of a block. Each is still given.

    Yields
    ------
    list of str
        After the block, it holds their messages.
    """
    messages: list[str] = []
    try:
        with warnings.catch_warnings(record=True) as caught:
            warnings.simplefilter("always", ModelWarning)
            yield messages
    finally:
        for warning in caught:
            if warning.category is ModelWarning:
                messages.append(str(warning.message))
            warnings.warn(warning.message, stacklevel=1)
