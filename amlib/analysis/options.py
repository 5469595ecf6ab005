"""The value of the option to convert, and of deciding repairs and closure together: §4(4)."""

from dataclasses import dataclass

import pandas as pd

from amlib import labels
from amlib.model import Model, require_model, state_table
from amlib.solvers.independent import solve_independent
from amlib.solvers.iteration import solve
from amlib.solvers.solution import gain_over, side_by_side


@dataclass(frozen=True, eq=False, repr=False)
class OptionValues:
    """The project's value in parts, Ψ = Ψ′ + Δ̂ + V. Made by `option_values`.

    Each part is an M×K table, in the model's unit of money.

    Attributes
    ----------
    perpetual : DataFrame
        Ψ′, from running for ever under the repair division's policy: equation (46).
    option : DataFrame
        Δ̂ = Ψ̂ − Ψ′, added by the option to convert: equation (51).
    coordination : DataFrame
        V = Ψ − Ψ̂, added by deciding repairs and closure together: equation (43).
    total : DataFrame
        Δ = Δ̂ + V: equation (52).

    Examples
    --------
    >>> import amlib
    >>> parts = amlib.option_values(amlib.port_case(theta=60))
    >>> print(f"{parts.total.loc[3, 1]:.2f}")
    15.05
    """

    perpetual: pd.DataFrame
    option: pd.DataFrame
    coordination: pd.DataFrame
    total: pd.DataFrame

    def to_frame(self) -> pd.DataFrame:
        """Every part in one table.

        Returns
        -------
        DataFrame
            M·K rows, labelled (m, j), and a column for each part.

        Examples
        --------
        >>> import amlib
        >>> list(amlib.option_values(amlib.port_case()).to_frame())
        ['perpetual', 'option', 'coordination', 'total']
        """
        parts = {name: table.to_numpy().ravel() for name, table in vars(self).items()}
        return pd.DataFrame(parts, labels.state_index(self.total.index, self.total.columns))

    def __repr__(self) -> str:
        table = self.to_frame().to_string(float_format="{:z.2f}".format, max_rows=60)
        return f"OptionValues, by state:\n{table}"

    def _repr_html_(self) -> str:
        captions = "Ψ′, perpetual", "Δ̂, option", "V, coordination", "Δ, total"
        return side_by_side(dict(zip(captions, vars(self).values())))


def option_values(model: Model) -> OptionValues:
    """Split Ψ into running for ever, the option to convert, and coordination.

    A difference smaller than the solvers' error bounds is given as 0. Where benefit depends on
    condition, V also holds what the repair division loses by minimising cost alone.

    Parameters
    ----------
    model : Model
        The facility, with M economic states and K conditions.

    Returns
    -------
    OptionValues
        Ψ′, Δ̂, V and Δ as M×K tables: equations (46), (51), (43) and (52).

    Raises
    ------
    NotApplicableError
        Where `solve_independent` does.

    Examples
    --------
    >>> import amlib
    >>> parts = amlib.option_values(amlib.port_case(theta=60))
    >>> print(f"{parts.option.loc[3, 1]:.3f} {parts.coordination.loc[3, 1]:.3f}")
    13.467 1.585
    """
    require_model(model, "option_values")
    independent = solve_independent(model)
    integrated = solve(model)
    perpetual = solve(independent.model.replace(theta=None))
    option = state_table(model, gain_over(perpetual, independent))
    coordination = state_table(model, gain_over(independent, integrated))
    return OptionValues(perpetual.value, option, coordination, option + coordination)
