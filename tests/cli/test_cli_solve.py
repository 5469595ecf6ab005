import json

import numpy as np
import pytest

import amlib
from amlib.cli import main

# Earning 3 - 1 a period at δ = 0.5 is worth 4. The second condition can only be converted.
SHED = amlib.Model(
    name="Shed\x1b[2J",
    unit="yen",
    benefit=[3],
    cost=[[1, None], [None, None]],
    economy=[[1]],
    deterioration=[[1, 0], [0, 1]],
    discount=0.5,
    theta=1,
    condition_names=["良好", "ruined"],
)


@pytest.fixture
def run(tmp_path, capsys):
    def solve(model, *options, suffix="toml"):
        amlib.save_model(model, tmp_path / f"model.{suffix}")
        code = main(["solve", str(tmp_path / f"model.{suffix}"), *options])
        return code, *capsys.readouterr()

    return solve


@pytest.mark.parametrize("suffix", ["toml", "xlsx"])
def test_json(run, suffix):
    code, out, _ = run(SHED, "--json", suffix=suffix)
    result = json.loads(out)
    assert (code, result["policy"], result["life"]) == (0, [[1, 0]], [[None, 0]])
    np.testing.assert_allclose(result["value"], [[4, 1]])


@pytest.mark.parametrize(
    ("theta", "value"), [("1e1", [10, 10]), ("-5", [4, -5]), ("-1e2", [4, -100]), ("0", [4, 0])]
)
def test_theta_replaces_that_of_the_file(run, theta, value):
    _, out, _ = run(SHED, "--theta", theta, "--json")
    np.testing.assert_allclose(json.loads(out)["value"], [value])


def test_plain_output_is_in_words(run):
    _, out, _ = run(SHED)
    lines = [" ".join(line.split()) for line in out.splitlines()]
    assert {"condition 良好 ruined", "1 leave convert", "1 4.0000 1.0000"} <= set(lines)
    assert "in yen" in out
    assert "\x1b" not in out


def test_without_conversion_there_is_no_life(run):
    _, out, _ = run(amlib.port_case(), "--theta", "none")
    assert "cannot be converted" in out
    assert "until conversion" not in out


def test_many_conditions_are_listed_a_state_a_line(run):
    part = {"cost": [[1], [8]], "deterioration": [[0.8, 0.2], [0, 1]]}
    _, out, _ = run(amlib.with_parts(amlib.port_case(), dict.fromkeys("abcd", part)))
    assert out.count("a 1, b 2, c 1, d 2") == 5


def test_a_bad_theta_is_one_message(run):
    code, out, error = run(SHED, "--theta", "nan")
    assert (code, out) == (1, "")
    assert "--theta: 'nan' is not a number" in error


def test_one_theta_does_not_erase_several(run):
    several = amlib.port_case(theta=[20, 40, 60, 80, 100])
    code, out, error = run(several, "--theta", "60")
    assert (code, out) == (1, "")
    assert "no one theta to set. Leave out --theta" in error
    assert "cannot be converted" in run(several, "--theta", "none")[1]


def test_large_site_values_keep_names_of_their_own(run):
    values, stay = [12_500_000, 12_500_010], [[1, 0], [0, 1]]
    _, out, _ = run(amlib.with_uncertain_theta(SHED, values=values, transition=stay), "--json")
    assert json.loads(out)["economy_names"] == [f"m 1, site_value {value}" for value in values]


def test_the_parts_of_an_economic_state_are_named_in_words(run):
    model = amlib.with_uncertain_theta(SHED, values=[1, 2000], transition=np.eye(2))
    assert "demand 1, site value 2000" in run(model)[1]
