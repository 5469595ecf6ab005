"""Repair, keep or convert: the model of Otazawa, Ishihara, Kobayashi and Kondo."""

from amlib.errors import ConvergenceError, ModelError, ModelWarning, NotApplicableError

__all__ = ["ConvergenceError", "ModelError", "ModelWarning", "NotApplicableError"]
