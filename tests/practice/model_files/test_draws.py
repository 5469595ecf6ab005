"""The file of estimation error that lies beside a model file."""

import json
from pathlib import Path

import numpy as np
import pytest
from scipy import sparse

import amlib
from amlib.errors import ModelError, ModelWarning
from amlib.model import Model
from amlib.practice.model_files.draws import load_draws, load_estimation_error, save_draws

SHED = Model(
    benefit=[1, 5],
    cost=[[1, None], [6, None]],
    economy=[[0.9, 0.1], [0.2, 0.8]],
    deterioration=[[0.8, 0.2], [0, 1]],
    discount=0.9,
)
DRAWS = {
    "deterioration": np.array([[[2 / 3, 1 / 3], [0, 1]], [[0.9, 0.1], [0, 1]]]),
    "economy": np.array([[[0.5, 0.5], [0.25, 0.75]]]),
}


@pytest.fixture
def path(tmp_path):
    save_draws(tmp_path / "shed.toml", SHED, DRAWS)
    return tmp_path / "shed.toml"


def test_draws_come_back_exactly(path):
    assert [each.name for each in path.parent.iterdir()] == ["shed.toml.draws.json"]
    np.testing.assert_equal(load_draws(path, SHED), DRAWS)


def test_a_model_with_no_file_has_no_draws(path):
    assert load_draws(path.with_suffix(".xlsx"), SHED) == {}


def test_other_changes_to_the_model_keep_the_draws(path):
    changed = SHED.replace(theta=3, economy=sparse.csr_array(SHED.economy))
    assert load_draws(path, changed).keys() == DRAWS.keys()


@pytest.mark.parametrize("wear", [[[0.7, 0.3], [0, 1]], [SHED.deterioration] * 2])
def test_an_edited_table_loses_its_draws_with_a_warning(path, wear):
    with pytest.warns(ModelWarning, match="deterioration was changed"):
        assert list(load_draws(path, SHED.replace(deterioration=wear))) == ["economy"]


def test_format_1_stays_readable(tmp_path):
    economy = {"estimate": [[0.9, 0.1], [0.2, 0.8]], "draws": [[[1, 0], [0, 1]]]}
    text = json.dumps({"format": 1, "fields": {"economy": economy}})
    (tmp_path / "a.toml.draws.json").write_text(text)
    np.testing.assert_equal(load_draws(tmp_path / "a.toml", SHED), {"economy": [np.eye(2)]})


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("{", "damaged"),
        ("[]", "damaged"),
        ('{"format": 1, "fields": {"economy": {"estimate": [[1]], "draws": [[[2]]]}}}', "damaged"),
        ('{"format": 1, "fields": {"cost": {"estimate": [[1]], "draws": [[[1]]]}}}', "damaged"),
        ('{"format": 2}', "format 2.*Upgrade"),
    ],
)
def test_an_unreadable_file_is_refused(tmp_path, text, message):
    (tmp_path / "a.toml.draws.json").write_text(text)
    with pytest.raises(ModelError, match=message):
        load_draws(tmp_path / "a.toml", SHED)


@pytest.mark.parametrize("draws", [{"cost": DRAWS["economy"]}, {"economy": np.ones((2, 3, 3)) / 3}])
def test_draws_that_do_not_fit_the_model_are_not_saved(tmp_path, draws):
    with pytest.raises(ModelError, match="raws"):
        save_draws(tmp_path / "a.toml", SHED, draws)
    assert not list(tmp_path.iterdir())


def test_a_file_written_by_release_1_opens_whole():
    frozen = Path(__file__).parent / "format_1" / "version1_fitted.toml"
    model = amlib.load_model(frozen)
    draws = load_estimation_error(frozen, model)
    assert draws["deterioration"][:, 0, 0].tolist() == [0.75, 0.875, 0.8125]
    assert draws["economy"][:, 0, 0].round(4).tolist() == [0.3705, 0.7038, 0.6237]
    assert amlib.uncertainty(model, **draws).draws == 3


def saved_with_demand(folder, **options):
    fit = amlib.fit_demand([5, 7, 8, 6, 4, 5, 7, 6, 3, 5], states=2, **options)
    model = SHED.replace(economy=fit.economy)
    draws = {"demand": fit.posterior(4, seed=0)}
    if fit.forecast is None:
        draws["economy"] = fit.sample(4, seed=0)
    else:
        model = amlib.with_forecast(model, fit.forecast)
    save_draws(folder / "a.toml", model, draws)
    return folder / "a.toml", model, draws["demand"]


@pytest.mark.parametrize("options", [{}, {"growth": -0.1, "horizon": 3}])
def test_draws_of_demand_come_back_exactly_and_outlast_new_prices(tmp_path, options):
    path, model, saved = saved_with_demand(tmp_path, **options)
    found = load_estimation_error(path, model.replace(benefit=2 * model.benefit))
    assert list(found) == ["demand"]
    np.testing.assert_equal(vars(found["demand"]), vars(saved))
    with pytest.warns(ModelWarning, match="economy was changed") as caught:
        assert load_estimation_error(path, model.replace(economy=np.eye(model.shape[0]))) == {}
    assert len(caught) == 1


def test_released_notebooks_get_only_tables_that_replace_a_field(tmp_path):
    from amlib.files.draws import load_draws as released

    path, model, _ = saved_with_demand(tmp_path)
    draws = released(path, model)
    others = [model.replace(**dict(zip(draws, tables))) for tables in zip(*draws.values())]
    assert (list(draws), len(others)) == (["economy"], 4)


@pytest.mark.parametrize(
    "damage",
    [{"levels": [1, 2]}, {"levels": [[3, 3]]}, {"drawn_levels": [[[1, 2]]]}, {"colour": 1}],
)
def test_damaged_draws_of_demand_are_refused(tmp_path, damage):
    path, model, _ = saved_with_demand(tmp_path)
    file = tmp_path / "a.toml.draws.json"
    stored = json.loads(file.read_text())
    file.write_text(json.dumps(stored | {"demand": stored["demand"] | damage}))
    with pytest.raises(ModelError, match="damaged"):
        load_estimation_error(path, model)
