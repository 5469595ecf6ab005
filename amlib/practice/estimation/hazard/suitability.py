"""Whether a fit of deterioration suits a model."""

from collections.abc import Sequence

import pandas as pd

from amlib.errors import ModelError, require_type
from amlib.model import Model
from amlib.practice.tables.cells import label_key


def require_suitable(model: Model, conditions: Sequence[str]) -> None:
    """Refuse a model whose wear one table over these conditions cannot replace.

    Parameters
    ----------
    model : Model
    conditions : list of str
        The fit's, best first.

    Raises
    ------
    ModelError
        If their number or order is not the model's, or its wear goes by economic state or by part.
    """
    require_type(model, Model, "apply_to", "For a file, pass amlib.load_model(path).")
    if len(conditions) != model.shape[1]:
        raise ModelError(
            f"The model has {model.shape[1]} conditions, but the fit has {len(conditions)}. "
            "Match --order or --bands to the model (+ merges ratings, as in 5+4+3), "
            "or give the model's cost and deterioration a row and a column for each condition."
        )
    if model.deterioration.ndim == 3 or isinstance(model.condition_names, pd.MultiIndex):
        raise ModelError(
            "The model has wear by economic state or by part, which one fitted table cannot "
            "replace. Fit without the model, and copy P to where it belongs."
        )
    named = [label_key(name) for name in model.condition_names or ()]
    for place, rating in enumerate(map(label_key, conditions)):
        if rating in named and named[place] != rating:
            raise ModelError(
                f"The fit's ratings run {', '.join(conditions)}, but the model lists its "
                f"conditions as {', '.join(model.condition_names or ())}. Both must run from best "
                "to worst: correct the one that does not."
            )
