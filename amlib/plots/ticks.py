"""Tick labels that stay readable: long and compound state names, and very large sums of money."""

from collections.abc import Callable

import numpy as np
import pandas as pd

from amlib import labels
from amlib.labels import typeset

_LONGEST_NAME = 18
_MULTIPLES = {
    "en": ((1e12, "tn"), (1e9, "bn"), (1e6, "m"), (1e3, "k")),
    "ja": ((1e12, "兆"), (1e8, "億"), (1e4, "万")),
}


def state_ticks(names: labels.Names, size: int, *, numbered: bool) -> list[str]:
    """A brief label for each state. Names get numbers if asked, or if cutting made two alike."""
    brief = _brief(names) or labels.in_words(None, size)
    if not numbered and len(set(brief)) == len(brief):
        return brief
    return [name if name == str(n) else f"{n}: {name}" for n, name in enumerate(brief, 1)]


def part_names(names: pd.MultiIndex) -> str:
    """The parts of a compound state, to name once in the title of its axis."""
    return ", ".join(shortened(str(part).replace("_", " ")) for part in names.names)


def room_for(names: labels.Names) -> float:
    """The inches that these names take, beyond what numbers would."""
    return 0.07 * max(map(len, _brief(names) or [""]))


def shortened(name: str, longest: int = _LONGEST_NAME) -> str:
    """A name cut to fit beside an axis."""
    return name if len(name) <= longest else name[: longest - 1].rstrip() + "…"


def money_writer(largest: float, lang: str) -> Callable[..., str]:
    """A function that writes sums up to `largest` briefly, and all in one multiple: '10.8bn'."""
    size = 1.0
    word = ""
    if largest >= 1e5:
        size, word = max(multiple for multiple in _MULTIPLES[lang] if multiple[0] <= largest)
    exponent = int(np.floor(np.log10(largest / size))) if largest else 1
    decimals = 0 if exponent > 2 else max(1, 2 - exponent)

    def write(amount: float, sign: str = "", tick: bool = False) -> str:
        text = format(amount / size, "z,.10g" if tick else f"{sign}z,.{decimals}f")
        is_zero = not text.strip("+0.")
        return "0" if is_zero else typeset(text) + word

    return write


def _brief(names: labels.Names) -> list[str] | None:
    if isinstance(names, pd.MultiIndex):
        return [
            ", ".join(f"{x:g}" if isinstance(x, float) else shortened(str(x), 10) for x in state)
            for state in names
        ]
    return [shortened(name) for name in names] if names else None
