"""`amlib fit --model` loses nothing, and warns of a model that does not suit the fit."""

import numpy as np
import pytest
from edited_workbook import edited_port
from small_records import MONTHLY, RECORDS

import amlib
from amlib import ModelWarning
from amlib.cli import main

PORT = amlib.port_case(theta=60)


def test_fit_keeps_a_workbook_with_the_users_own_sheets(tmp_path, capsys):
    path = edited_port(tmp_path, lambda book: book.create_sheet("my workings"))
    before = path.read_bytes()
    MONTHLY.to_csv(series := tmp_path / "cargo.csv", index=False)
    files = [str(series), "--model", str(path), "--out", str(path)]
    assert main(["fit", *files, "--demand", "tonnes", "--keep-benefits", "--force"]) == 1
    assert "'my workings'" in capsys.readouterr().err
    assert path.read_bytes() == before
    amlib.save_model(PORT, path)
    assert main(["fit", *files, "--demand", "tonnes", "--keep-benefits", "--force"]) == 0


@pytest.mark.parametrize(
    ("table", "options", "doubt"),
    [
        (MONTHLY, "--demand tonnes --keep-benefits", "best economic state first"),
        (RECORDS, "--id id --time year --condition rating --order 1,2,3 --interval 5", "5 years"),
    ],
)
def test_fit_doubts_a_model_that_does_not_suit(tmp_path, monkeypatch, table, options, doubt):
    monkeypatch.chdir(tmp_path)
    table.to_csv("table.csv", index=False)
    model = PORT.replace(benefit=PORT.benefit[::-1], cost=np.eye(3), deterioration=np.eye(3))
    amlib.save_model(model, "in.toml")
    command = f"fit table.csv --model in.toml --out out.toml {options}".split()
    with pytest.raises(ModelWarning, match=doubt):  # the tests turn warnings into errors
        main(command)
