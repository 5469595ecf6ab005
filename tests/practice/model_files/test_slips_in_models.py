"""A slip in a model file gives the clean model or a message, never another model."""

import numpy as np
import pytest
from edited_workbook import edited_port

import amlib
from amlib import ModelError, ModelWarning

PORT = amlib.port_case(theta=60)


@pytest.mark.parametrize("unknown", ["#N/A", "?"])
def test_an_unknown_theta_is_not_the_lack_of_one(tmp_path, unknown):
    def change(book):
        next(row for row in book["settings"] if row[0].value == "theta")[1].value = unknown

    with pytest.raises(ModelError, match=r"sheet 'settings'.*is not a number"):
        amlib.load_model(edited_port(tmp_path, change))


def test_captions_and_sheets_of_notes_are_passed_over(tmp_path):
    def change(book):
        book.create_sheet("economy notes")
        book["cost"].insert_rows(1)
        book["cost"]["A1"] = "Unit:"
        book["cost"]["B1"] = "million yen"
        book["cost"]["A30"] = "Source:"
        book["cost"]["B30"] = "2020 budget"

    assert amlib.load_model(edited_port(tmp_path, change)) == PORT


@pytest.mark.parametrize(
    ("cost", "doubt"),
    [(np.nan_to_num(PORT.cost, posinf=0), "in place of 0"), (PORT.cost.T, "transposed")],
)
def test_a_mistyped_cost_table_is_doubted(tmp_path, cost, doubt):
    amlib.save_model(PORT.replace(cost=cost), tmp_path / "port.toml")
    with pytest.warns(ModelWarning, match=doubt):
        amlib.load_model(tmp_path / "port.toml")


def toml_with_cost(folder, cost):
    path = folder / "quay.toml"
    path.write_text(
        f"discount = 0.9\nbenefit = [5000]\neconomy = [[1]]\ncost = {cost}\n"
        "deterioration = [[0.5, 0.5, 0], [0, 0.5, 0.5], [0, 0, 1]]\n",
        encoding="utf-8",
    )
    return path


@pytest.mark.parametrize(
    ("cost", "row", "typed"),
    [
        ("[[300], [1,200, 300], [2700, 1800, 300]]", 2, "1,200"),
        ("[[300], [１，２００, 300], [2700, 1800, 300]]", 2, "1,200"),
        ("[[300], [1200, 300], [2,700, 1800]]", 3, "2,700"),
        ("[[3,5], [18, 3], [27, 18, 3]]", 1, "3,5"),
        ("[[3,1e13,1e13], [18, 3], [27, 18, 3]]", 1, "3,1e13"),
        ("[[300], [1,200.5, 300], [2700, 1800, 300]]", 2, "1,200.5"),
        ("[[3, 1e13,1e+13], [18, 3,5], [27, 18, 3]]", 2, "3,5"),
    ],
)
def test_a_comma_inside_a_toml_cost_is_pointed_out(tmp_path, cost, row, typed):
    with pytest.warns(ModelWarning, match=f"quay.toml: cost row {row} has {typed}, .* two numbers"):
        amlib.load_model(toml_with_cost(tmp_path, cost))


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize(
    "cost",
    [
        "[[300],[900,300],[950,900,300]]",
        "[[3], [18,3], [27, 18,3]]",
        "[[300], [1200,300], [2700, 1800, 300]]",
        "[[300], [900, 300], [950, 900, 300]]  # once 900,300",
    ],
)
def test_toml_costs_that_are_only_typed_close_together_pass(tmp_path, cost):
    model = amlib.load_model(toml_with_cost(tmp_path, cost))
    assert (np.isfinite(model.cost) == np.tri(3)).all()
