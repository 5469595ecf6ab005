"""Money and sets of states, as a reader would say them in English or Japanese."""

import re
from collections import defaultdict
from collections.abc import Iterable
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import groupby

import numpy as np
import pandas as pd

from amlib import labels
from amlib.labels import typeset
from amlib.practice.report.catalogue import translate

_SCALED_FROM = 1e7
_MULTIPLE = re.compile("[百千万億兆]|thousand|illion", re.IGNORECASE)
# Only these units and names of parts are translated. Any other is the user's own text.
YEN = ("100 million yen", "million yen", "yen")
PART_NAMES = {"m": "demand", "site_value": "site value", "period": "period"}


class Money:
    """A format for amounts: about four figures for the largest, in millions if they are long.

    Call it with an amount to get the number and its unit.

    Parameters
    ----------
    unit : str
        The model's unit of money.
    largest : float
        The largest amount to show, in that unit. With 0, the unit is never scaled.
    lang : {"en", "ja"}

    Attributes
    ----------
    divisor : float
        1, or a million.
    unit : str
        The unit of an amount that has been divided by `divisor`.
    """

    def __init__(self, unit: str, largest: float, lang: str = "en") -> None:
        self.lang = lang
        self.unit = translate(lang, unit) if unit in YEN else unit
        self.divisor = 1.0
        # "100 million yen" is a multiple already, and must not run into the number before it.
        self._times = "× " if self.unit[:1].isdigit() else ""
        if abs(largest) >= _SCALED_FROM and not self._times and not _MULTIPLE.search(self.unit):
            self.divisor = 1e6
            self.unit = translate(lang, "million {unit}", unit=self.unit).strip()
        magnitude = np.floor(np.log10(abs(largest) / self.divisor)) if largest else 3
        self._decimals = int(np.clip(3 - magnitude, 0, 12))

    def __call__(self, amount: float) -> str:
        """The number and its unit."""
        return f"{self.bare(amount)} {self._times}{self.unit}".strip()

    def bare(self, amount: float) -> str:
        """Write the number alone, for a table whose caption has the unit.

        Parameters
        ----------
        amount : float
            In the model's unit.

        Returns
        -------
        str
        """
        return typeset(f"{amount / self.divisor:z,.{self._decimals}f}")

    def between(self, low: float, high: float) -> str:
        """Write a range, with the unit once.

        Parameters
        ----------
        low, high : float
            In the model's unit.

        Returns
        -------
        str
        """
        return span(self.bare(low), self(high), self.lang)

    def at_least(self, amount: float) -> str:
        """Write an amount rounded up, so that a budget of what is shown would really do.

        Parameters
        ----------
        amount : float
            In the model's unit.

        Returns
        -------
        str
        """
        step = self.divisor / 10**self._decimals
        return self(np.ceil(amount / step - 1e-9) * step)

    def loss(self, amount: float) -> str:
        """Write an amount that may be too small to show.

        Parameters
        ----------
        amount : float
            In the model's unit.

        Returns
        -------
        str
            The amount, "next to nothing" or "nothing".
        """
        if self.bare(amount) != self.bare(0):
            return self(amount)
        if amount:
            return translate(self.lang, "next to nothing")
        return translate(self.lang, "nothing")

    def caption(self, text: str) -> str:
        """Put the unit after a caption.

        Parameters
        ----------
        text : str

        Returns
        -------
        str
            Plain text; just `text` if there is no unit.
        """
        if not self.unit:
            return text
        return translate(self.lang, "{text} ({unit})", text=text, unit=self.unit)


def percent(share: float) -> str:
    """Write a whole percentage that says 0% or 100% only when it is so.

    Parameters
    ----------
    share : float
        From 0 to 1.

    Returns
    -------
    str
    """
    if 1e-9 < share < 0.01:
        return "<1%"
    if 0.99 < share < 1 - 1e-9:
        return ">99%"
    return f"{share:.0%}"


def span(first: object, last: object, lang: str) -> str:
    """Write a range, such as '3 to 5'.

    Parameters
    ----------
    first, last : object
    lang : {"en", "ja"}

    Returns
    -------
    str
    """
    return translate(lang, "{first} to {last}", first=first, last=last)


@dataclass(frozen=True)
class States:
    """The economic states, or the conditions, of one model.

    Parameters
    ----------
    noun : str
        What one is called, in the page's language.
    names : tuple of str, MultiIndex or None
        As the model has them.
    size : int
        How many there are.
    lang : {"en", "ja"}
    """

    noun: str
    names: labels.Names
    size: int
    lang: str = "en"

    @cached_property
    def words(self) -> list[str]:
        """Each state's name, or its number from 1."""
        if not isinstance(self.names, pd.MultiIndex):
            return labels.in_words(self.names, self.size)
        comma = translate(self.lang, ", ")
        words = []
        for state in self.names:
            parts = [f"{part} {_label(value)}" for part, value in zip(self.parts, state)]
            words.append(comma.join(parts))
        return words

    def called(self, noun: str) -> "States":
        """Give the same states another noun.

        Parameters
        ----------
        noun : str

        Returns
        -------
        States
        """
        return replace(self, noun=noun)

    def one(self, position: int) -> str:
        """Name one state: 'condition 3' or 'condition “poor”'.

        Parameters
        ----------
        position : int
            Counted from 0.

        Returns
        -------
        str
        """
        return self._after_noun(self._quoted(position))

    def some(self, positions: Iterable[int]) -> str:
        """Name a set: 'every condition', 'conditions 1 to 3 and 5' or 'quay 1 to 2 with crane 3'.

        Parameters
        ----------
        positions : iterable of int
            Counted from 0.

        Returns
        -------
        str
        """
        chosen = sorted(positions)
        if len(chosen) == self.size > 1:
            return translate(self.lang, "every {noun}", noun=self.noun)
        if isinstance(self.names, pd.MultiIndex):
            products = self._products(self.names, {self.names[i] for i in chosen})
            return translate(self.lang, "; ").join(products)
        words = {i: self._quoted(i) for i in chosen}
        return self._after_noun(_runs(words, self.lang), plural=len(chosen) > 1)

    @cached_property
    def parts(self) -> list[str]:
        """The name of each part, if the states are compound."""
        assert isinstance(self.names, pd.MultiIndex)
        return [
            translate(self.lang, PART_NAMES[part]) if part in PART_NAMES else part
            for part in self.names.names
        ]

    def _after_noun(self, text: str, plural: bool = False) -> str:
        """The noun, then `text`. Japanese has no plural, and no space before a bracket."""
        if self.lang == "ja" and text.startswith("「"):
            return f"{self.noun}{text}"
        if self.lang != "ja" and plural:
            return f"{self.noun}s {text}"
        return f"{self.noun} {text}"

    def _quoted(self, position: int) -> str:
        """A state's number, or its name in quotation marks."""
        name = self.words[position]
        return name if name.isdigit() else translate(self.lang, "“{name}”", name=name)

    def _products(self, names: pd.MultiIndex, chosen: set[tuple], level: int = 0) -> list[str]:
        """A set of compound states as Cartesian products of the parts from `level` on, in words."""
        values = list(names.unique(level))
        # Values of this part go together if they come with the same values of the later parts.
        groups: dict[frozenset[tuple], dict[int, str]] = defaultdict(dict)
        for position, value in enumerate(values):
            rest = frozenset(state[1:] for state in chosen if state[0] == value)
            if rest:
                groups[rest][position] = _label(value)
        products = []
        for rest, words in groups.items():
            head = f"{self.parts[level]} {_runs(words, self.lang)}"
            if len(words) == len(values) > 1:
                head = translate(self.lang, "any {part}", part=self.parts[level])
            if level + 1 == names.nlevels:
                products.append(head)
            else:
                for tail in self._products(names, set(rest), level + 1):
                    products.append(head + translate(self.lang, " with ") + tail)
        return products


def _label(value: object) -> str:
    """The value of one part of a compound state, as text."""
    return f"{value:,.15g}" if isinstance(value, float) else str(value)


def _runs(words: dict[int, str], lang: str) -> str:
    """A list of words by position, in which three or more neighbours become 'first to last'."""
    items = []
    # Along a run of neighbours, position less rank stays the same.
    for _, pairs in groupby(enumerate(sorted(words)), key=lambda pair: pair[1] - pair[0]):
        run = [words[position] for _, position in pairs]
        items += [span(run[0], run[-1], lang)] if len(run) > 2 else run
    *others, last = items
    if not others:
        return last
    return translate(lang, ", ").join(others) + translate(lang, " and ") + last
