"""A small TOML file cannot ask for a huge table."""

import tracemalloc

import pytest

import amlib


@pytest.mark.parametrize(
    ("cost", "wear", "message"),
    [
        ([[1] * 40_000] + [[1]] * 9_999, [[1]], "cost row 1 has 40,000 entries"),
        ([[1]] * 9_999, [[1]], "cost has 9,999 rows"),
        ([[1]] * 9_999, [[0] * 9_999], "cost has 9,999 rows"),
    ],
    ids=["a long row", "many rows", "wear that looks as wide"],
)
def test_a_size_is_checked_before_rows_are_padded(tmp_path, cost, wear, message):
    text = f"discount = 0.9\nbenefit = [1]\neconomy = [[1]]\ndeterioration = {wear}\ncost = {cost}"
    path = tmp_path / "model.toml"
    path.write_text(text)
    tracemalloc.start()
    try:
        with pytest.raises(amlib.ModelError, match=message):
            amlib.load_model(path)
        assert tracemalloc.get_traced_memory()[1] < 100e6
    finally:
        tracemalloc.stop()
