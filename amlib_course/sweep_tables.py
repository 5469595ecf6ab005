"""A sweep's table, arranged for reading."""

from dataclasses import replace

import pandas as pd

from amlib.errors import ModelError
from amlib.running.sweep import Sweep
from amlib.running.sweep.case_file import STATE_COLUMNS


def require_states(done: Sweep) -> None:
    """Refuse a sweep whose table does not give a value and an action for each state."""
    lacking = [name for name in STATE_COLUMNS if name not in done.results]
    if lacking:
        raise ModelError(
            f"This summary needs the columns {', '.join(STATE_COLUMNS)}, and the sweep's table "
            f"lacks {', '.join(lacking)}. Read the table with amlib.load_sweep(folder).results, "
            f"or open the executed notebooks in {done.folder / 'cases'}."
        )


def by_period(done: Sweep) -> Sweep:
    """The sweep with each economic state of a forecast split into `period` and demand `m`.

    A model with no forecast has the one period 1. If no case has a forecast, nothing changes.
    """
    results = done.results
    if not has_forecast(done):
        return done
    period = results["period"].fillna(1).astype(int)
    first = results.groupby(["case", period])["m"].transform("min")
    # "period 2, m high" becomes "high", and "period 2, m 3" adds nothing to m.
    name = results["economy"].str.replace(r"^period \d+(?:, (?:m (?=[^,]*$))?|$)", "", regex=True)
    m = results["m"] - first + 1
    name = name.mask((name == m.astype(str)) | (name == ""))
    return replace(done, results=results.assign(period=period, m=m, economy=name))


def has_forecast(done: Sweep) -> bool:
    """Whether any case's model was made by `amlib.with_forecast`."""
    if not {"period", "economy"} <= set(done.results):
        return False
    return bool(done.results["economy"].str.startswith("period ", na=False).any())


def stretches(rows: pd.DataFrame, x: str, others: list[str]) -> pd.DataFrame:
    """The stretches of `x` on which the action stays the same, for each setting of `others`."""
    ordered = rows.assign(action=_actions(rows)).sort_values([*others, x])
    watched = ordered[[*others, "action"]].astype(str).fillna("")
    stretch = (watched != watched.shift()).any(axis=1).cumsum()
    ends = {f"{x} from": (x, "first"), "to": (x, "last"), "action": ("action", "first")}
    table = ordered.groupby(stretch).agg(**{name: (name, "first") for name in others}, **ends)
    return spoken(table.reset_index(drop=True))


def periods_in_words(table: pd.DataFrame) -> pd.DataFrame:
    """Stretches of periods as "1 to 4" and "5 onward", since a case's last period never ends."""
    first = table["period from"]
    last = table["to"]
    words = first.astype(str) + (" to " + last.astype(str)).where(last > first, "")
    words = words.mask(first.shift(-1, fill_value=1) == 1, first.astype(str) + " onward")
    return table.assign(to=words).drop(columns="period from").rename(columns={"to": "periods"})


def spoken(table: pd.DataFrame) -> pd.DataFrame:
    """The table with "do nothing" where stored results say "leave"."""
    actions = table.columns.intersection(["action", "independent_action"])
    return table.replace({name: {"leave": "do nothing"} for name in actions})


def _actions(rows: pd.DataFrame) -> pd.Series:
    """The column `action`, or if a user's notebook wrote none, `policy` in words."""
    if "action" in rows:
        return rows["action"]
    number = pd.to_numeric(rows["policy"], errors="coerce")
    words = [
        given if pd.isna(k) else {j: "leave", 0: "convert"}.get(k, f"repair to {k:g}")
        for given, k, j in zip(rows["policy"], number, rows["j"])
    ]
    return pd.Series(words, rows.index)
