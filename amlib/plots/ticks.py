"""Tick labels that stay readable: long and compound state names, and very large sums of money."""

from collections.abc import Callable

import numpy as np
import pandas as pd
from matplotlib.axis import Axis

from amlib import labels
from amlib.model import Model
from amlib.plots import style

_LONGEST_NAME = 18
_MULTIPLES = {
    "en": ((1e12, "tn"), (1e9, "bn"), (1e6, "m"), (1e3, "k")),
    "ja": ((1e12, "兆"), (1e8, "億"), (1e4, "万")),
}


def label_states(
    model: Model, lang: str, economy: Axis | None = None, condition: Axis | None = None
) -> None:
    """Label axes of states briefly. The parts of a compound state are named once, in the title.

    Named conditions keep their numbers, because a policy gives the repair as a number.
    """
    economies, conditions = _brief(model.economy_names), _brief(model.condition_names)
    if economies and len(set(economies)) < len(economies):
        economies = _numbered(economies)
    brief = model
    if economies or conditions:
        brief = model.replace(economy_names=economies, condition_names=_numbered(conditions))
    say = style.speaker(lang)
    for axis, label, names, title in (
        (economy, style.economy_axis, model.economy_names, say("Economic state", "経済状態")),
        (condition, style.condition_axis, model.condition_names, say("Condition", "劣化状態")),
    ):
        if axis is not None:
            label(axis, brief, lang)
            if isinstance(names, pd.MultiIndex):
                parts = ", ".join(shortened(str(part).replace("_", " ")) for part in names.names)
                axis.set_label_text(f"{title} ({style.plain(parts)})")


def room_for(names: labels.Names) -> float:
    """The inches that these names take, beyond what numbers would."""
    return 0.07 * max(map(len, _brief(names) or [""]))


def shortened(name: str, longest: int = _LONGEST_NAME) -> str:
    """A name cut to fit beside an axis."""
    return name if len(name) <= longest else name[: longest - 1].rstrip() + "…"


def money_writer(largest: float, lang: str) -> Callable[..., str]:
    """A function that writes sums up to `largest` briefly, and all in one multiple: '10.8bn'."""
    multiples = _MULTIPLES[lang] if largest >= 1e5 else ()
    size, word = next((each for each in multiples if largest >= each[0]), (1, ""))
    leading = int(np.floor(np.log10(largest / size))) if largest else 1
    decimals = 0 if leading > 2 else max(1, 2 - leading)

    def write(amount: float, sign: str = "", tick: bool = False) -> str:
        text = format(amount / size, "z,.10g" if tick else f"{sign}z,.{decimals}f")
        return text.replace("-", "−") + word if text.strip("+0.") else "0"

    return write


def _brief(names: labels.Names) -> list[str] | None:
    if isinstance(names, pd.MultiIndex):
        return [
            ", ".join(f"{x:g}" if isinstance(x, float) else shortened(str(x), 10) for x in state)
            for state in names
        ]
    return [shortened(name) for name in names] if names else None


def _numbered(names: list[str] | None) -> list[str] | None:
    if names is None:
        return None
    return [name if name == str(n) else f"{n}: {name}" for n, name in enumerate(names, 1)]
