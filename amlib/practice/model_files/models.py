"""Load and save a model, as TOML or as a workbook."""

from os import PathLike
from pathlib import Path

import numpy as np

from amlib.errors import ModelError, warn
from amlib.model import Model, require_model, without_moves
from amlib.practice.model_files.model_toml import from_toml, to_toml
from amlib.practice.model_files.workbook_reader import from_workbook, other_sheets
from amlib.practice.tables.disk import as_path, write_atomically
from amlib.practice.tables.sheets import Workbook, is_workbook
from amlib.practice.tables.text import MEGABYTE, decode, read_bytes

MAX_BYTES = 50 * MEGABYTE


def load_model(path: str | PathLike[str]) -> Model:
    """Read a model from a TOML file or an .xlsx workbook of at most 50 MB.

    Parameters
    ----------
    path : str or Path
        The file. Its contents tell which of the two formats it is.

    Returns
    -------
    Model
        Exactly the one that `save_model` wrote, if the file has not been edited.

    Raises
    ------
    ModelError
        If the file is not a sound model. The message names the key and row, or the sheet and
        cell, and the nearest name to a misspelt one.

    See Also
    --------
    save_model : Writes a file to start from, with its layout explained in it.

    Examples
    --------
    >>> import amlib, tempfile
    >>> with tempfile.TemporaryDirectory() as folder:
    ...     amlib.save_model(amlib.port_case(), f"{folder}/port.toml")
    ...     amlib.load_model(f"{folder}/port.toml").shape
    (5, 5)
    """
    path = as_path(path, "path")
    model = read_model(path)
    _warn_of_placeholders(model, path.name)
    return model


def read_model(path: Path) -> Model:
    """Read a model as `load_model` does, but with no warning of a blank workbook's placeholders.

    Parameters
    ----------
    path : Path

    Returns
    -------
    Model

    Raises
    ------
    ModelError
        If the file is not a sound model.
    """
    data = read_bytes(path, MAX_BYTES)
    if is_workbook(data):
        model = from_workbook(Workbook(data, path.name))
    elif path.suffix.lower() in (".xlsx", ".csv", ".tsv", ".json", ".yaml", ".yml"):
        raise ModelError(
            f"{path.name} is neither a TOML file nor an .xlsx workbook. "
            "`amlib init DIR` writes a model of each kind to start from."
        )
    else:
        model = from_toml(decode(data, path.name, None, "Save it as UTF-8."), path.name)
    warn_of_small_discount(model.discount, f"{path.name}: ")
    _warn_of_odd_costs(model, path.name)
    return model


def own_sheets(path: Path) -> list[str]:
    """Find the user's own sheets in a file, which saving a model over it would lose.

    Parameters
    ----------
    path : Path

    Returns
    -------
    list of str
        Their titles; empty if the file is not a workbook.
    """
    data = read_bytes(path, MAX_BYTES)
    return other_sheets(Workbook(data, path.name)) if is_workbook(data) else []


def warn_of_small_discount(discount: float, place: str = "") -> None:
    """Warn of a discount factor that looks like an interest rate.

    Parameters
    ----------
    discount : float
        δ.
    place : str
        What the warning starts with.
    """
    if 0 < discount < 0.1:
        warn(
            f"{place}discount is {discount:g}, so the future counts for almost nothing. "
            f"For interest of {100 * discount:g}%, give {1 / (1 + discount):.4f}."
        )


def _warn_of_odd_costs(model: Model, name: str) -> None:
    """Warn of cost tables that are sound, but more likely typed by mistake."""
    # In the worst condition that is a fair way to say "failure ends it". Elsewhere it is a slip.
    no_move = without_moves(model)[:-1]
    if no_move.any():
        warn(
            f"{name}: cost row {no_move.argmax() + 1} allows no move, so that condition is always "
            "converted. If it may be left as it is, put a period's upkeep, or 0, on the diagonal."
        )
    above = np.triu_indices(model.shape[1], 1)
    worsening = model.cost[above]
    repairs = model.cost.T[above]
    if not worsening.any() and repairs.any():
        warn(
            f"{name}: cost allows every move to a worse condition, free of charge. "
            "If those moves cannot be made, type - in place of 0 above the diagonal."
        )
    elif np.isinf(repairs).all() and np.isfinite(worsening).any():
        warn(
            f"{name}: cost allows moves to worse conditions, but no repair. If it is transposed, "
            "put the observed condition down the side, and the one after repair across the top."
        )


def _warn_of_placeholders(model: Model, name: str) -> None:
    """Warn of the tables that a blank workbook holds until `amlib fit` fills them in."""
    economies, conditions = model.shape
    if economies == 1 or without_moves(model).any():  # then it did not come from a blank
        return
    if conditions > 1 and np.array_equal(model.deterioration, np.eye(conditions)):
        warn(
            f"{name}: deterioration says that the facility never wears. To estimate it, run "
            "amlib fit on your inspection records, with --model and --out."
        )
    if not model.benefit.any():
        warn(
            f"{name}: benefit is 0 in every economic state. Type in your own, or run amlib fit "
            "--demand with --model, --out and --benefit-per-unit."
        )


def save_model(model: Model, path: str | PathLike[str]) -> None:
    """Write a model so that `load_model` gives it back exactly.

    Parameters
    ----------
    model : Model
        The model to save.
    path : str or Path
        The suffix, .toml or .xlsx, chooses the format. A file already there is replaced whole, or
        left as it was if saving fails.

    Raises
    ------
    ModelError
        If the suffix is another, or the file would be too large to load again.

    Examples
    --------
    >>> import amlib, tempfile
    >>> with tempfile.TemporaryDirectory() as folder:
    ...     amlib.save_model(amlib.port_case(), f"{folder}/port.xlsx")
    ...     amlib.load_model(f"{folder}/port.xlsx") == amlib.port_case()
    True
    """
    require_model(model, "save_model")
    path = as_path(path, "path")
    if path.suffix.lower() == ".toml":
        data = to_toml(model).encode()
    elif path.suffix.lower() == ".xlsx":
        # openpyxl is slow to import.
        from amlib.practice.model_files.workbook_writer import to_workbook

        data = to_workbook(model)
        Workbook(data, path.name)  # refuses one that is too large to load again
    else:
        raise ModelError(f"Cannot tell the format of {path.name}. End its name in .toml or .xlsx.")
    if len(data) > MAX_BYTES:
        raise ModelError(
            f"{path.name} would be too large to load: the limit is {MAX_BYTES // MEGABYTE} MB. "
            "Keep the script that builds the model instead."
        )
    write_atomically(path, data)
