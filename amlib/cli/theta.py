"""The option --theta, which `amlib solve` and `amlib report` share."""

import argparse

from amlib.errors import ModelError
from amlib.model import Model
from amlib.practice.extensions import require_one_theta
from amlib.practice.model_files.model_format import not_a_number, number_in
from amlib.practice.tables.cells import tidy


def add_theta_option(parser: argparse.ArgumentParser) -> None:
    """Add --theta."""
    parser.add_argument(
        "--theta", metavar="X", help="the site's value, in place of the file's; none: no conversion"
    )


def with_theta(model: Model, text: str) -> Model:
    """The model with the Θ that the user typed."""
    if tidy(text).casefold() == "none":
        return model.replace(theta=None)
    theta = number_in(text)
    if theta is None:
        raise ModelError(f"--theta: {not_a_number(text)} Give an amount such as 60, or none.")
    require_one_theta(model, "Leave out --theta, and change the site values in the model file.")
    return model.replace(theta=theta)
