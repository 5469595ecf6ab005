"""Repair, keep or convert: the model of Otazawa, Ishihara, Kobayashi and Kondo."""

from amlib.errors import ConvergenceError, ModelError, ModelWarning, NotApplicableError
from amlib.files.table import read_table

__all__ = ["ConvergenceError", "ModelError", "ModelWarning", "NotApplicableError", "read_table"]
