"""The options that say how a table of inspections is laid out, and which of them go together."""

from collections.abc import Hashable, Iterable, Mapping
from dataclasses import dataclass
from typing import Any

from amlib.errors import ModelError
from amlib.practice.records.steps import as_list, check_choice

PAIR_OPTIONS = ("before", "after", "gap")
IN_A_YEAR = {"years": 1, "months": 12, "weeks": 365.25 / 7, "days": 365.25, "hours": 365.25 * 24}


@dataclass(frozen=True)
class Layout:
    """What describes a file of inspections: all that is needed to read it.

    `fit_hazard` says more of each field.

    Attributes
    ----------
    id, time, condition : str, optional
        The columns of the facility, the time and the rating. `id` and `condition` may be lists.
    order, bands : list, optional
        The ratings from best to worst; or else the cuts of a score.
    covariates : list or dict, optional
        Their columns, and the rates on which each acts.
    where : dict, optional
        The values that a row must have to be used.
    missing : value or list, optional
        What else means "not rated".
    years_across : bool
        Whether columns are headed by years.
    before, after, gap : str, optional
        The columns of a row that is a pair of inspections.
    built, age, repaired : str, optional
        The columns of the time built, the age, and the marks of repair.
    repeats : {"median", "worst", "drop"}
        What to take from several readings at one time.
    date_order, date_format, time_unit : str, optional
        How times are written.
    """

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
        """Find which of some options were given.

        Parameters
        ----------
        *names : str
            Names of fields.

        Returns
        -------
        list of str
            Those that are not None.
        """
        return [name for name in names if vars(self)[name] is not None]

    def lacking(self) -> list[str]:
        """Find the options that this layout still needs.

        Returns
        -------
        list of str
            Names of fields.
        """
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
        """Refuse an unknown unit of time, and an option that another would make meaningless.

        Raises
        ------
        ModelError
            It lists the units, or names the options to leave out.
        """
        if self.time_unit is not None:
            check_choice("time_unit", self.time_unit, IN_A_YEAR)
        not_with_pairs = ("time", "condition", "built", "date_order", "date_format")
        not_across = ("time", "time_unit", "repaired", "age", *PAIR_OPTIONS)
        clashes = [
            (self.is_pairs, "--before, --after and --gap", not_with_pairs),
            (self.years_across, "--years-across", not_across),
            (self.age is not None, "--age", ("built", *PAIR_OPTIONS)),
            (self.is_ticks, "ticks in several columns", ("bands",)),
            (self.bands is not None, "--bands", ("order",)),
            (self.date_format is not None, "--date-format", ("date_order", "time_unit")),
        ]
        for applies, cause, others in clashes:
            stray = self.given(*others)
            if applies and stray:
                raise ModelError(f"With {cause}, leave out {spell_options(stray)}.")
        if self.years_across and self.is_ticks:
            raise ModelError("With --years-across, --condition names one quantity at most.")


def spell_options(names: list[str]) -> str:
    """Spell options as a user of the command, and one of Python, would type them.

    Parameters
    ----------
    names : list of str
        Names of fields of `Layout`.

    Returns
    -------
    str
        Such as "--time-unit (in Python, time_unit=)".
    """
    flags = ", ".join(f"--{name.replace('_', '-')}" for name in names)
    keywords = ", ".join(f"{name}=" for name in names)
    return f"{flags} (in Python, {keywords})"
