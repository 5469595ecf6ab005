"""The options that say how a table of inspections is laid out, and which of them go together."""

from collections.abc import Hashable, Iterable, Mapping
from dataclasses import dataclass
from typing import Any

from amlib.errors import ModelError
from amlib.practice.records.steps import as_list

PAIR_OPTIONS = ("before", "after", "gap")


@dataclass(frozen=True)
class Layout:
    """How to read inspections from a table. `fit_hazard` describes each field."""

    id: Any = None
    time: Hashable | None = None
    condition: Any = None
    order: Iterable[Any] | None = None
    covariates: Any = None
    where: Mapping[Hashable, Any] | None = None
    bands: Iterable[Any] | None = None
    missing: Any = None
    years_across: bool = False
    before: Hashable | None = None
    after: Hashable | None = None
    gap: Hashable | None = None
    built: Hashable | None = None
    repeats: str = "median"
    date_order: str | None = None
    date_format: str | None = None
    time_unit: str | None = None
    repaired: Hashable | None = None
    age: Hashable | None = None

    @property
    def is_pairs(self) -> bool:
        """Whether a row is a pair of inspections."""
        return bool(self.given(*PAIR_OPTIONS))

    @property
    def is_ticks(self) -> bool:
        """Whether the condition is a tick in one of several columns."""
        return len(as_list(self.condition)) > 1

    @property
    def starts_from_new(self) -> bool:
        """Whether the records say when each facility was in the best condition."""
        return bool(self.given("built", "age"))

    def given(self, *names: str) -> list[str]:
        return [name for name in names if vars(self)[name] is not None]

    def lacking(self) -> list[str]:
        """The options that this layout still needs."""
        if self.is_pairs:
            needed = [*PAIR_OPTIONS]
        elif self.years_across:
            needed = []
        elif self.age is not None:
            needed = ["condition"]
        elif self.built is not None:
            needed = ["time", "condition"]
        else:
            needed = ["id", "time", "condition"]
        if self.bands is None and not self.is_ticks:
            needed.append("order")
        return [name for name in needed if not self.given(name)]

    def check(self) -> None:
        """Refuse an option that another would make meaningless."""
        clashes = [
            (self.is_pairs, "--before, --after and --gap", ("time", "condition", "built")),
            (self.is_pairs, "--before, --after and --gap", ("date_order", "date_format")),
            (self.years_across, "--years-across", ("time", "time_unit", "repaired", *PAIR_OPTIONS)),
            (self.years_across, "--years-across", ("age",)),
            (self.age is not None, "--age", ("built", *PAIR_OPTIONS)),
            (self.is_ticks, "ticks in several columns", ("bands",)),
            (self.bands is not None, "--bands", ("order",)),
            (self.date_format is not None, "--date-format", ("date_order", "time_unit")),
        ]
        for applies, cause, others in clashes:
            if applies and (stray := self.given(*others)):
                raise ModelError(f"With {cause}, leave out {spelt(stray)}.")
        if self.years_across and self.is_ticks:
            raise ModelError("With --years-across, --condition names one quantity at most.")


def spelt(names: list[str]) -> str:
    """Options as a user of the command, and one of Python, would type them."""
    flags = ", ".join(f"--{name.replace('_', '-')}" for name in names)
    return f"{flags} (in Python, {', '.join(f'{name}=' for name in names)})"
