"""One whole run of `amlib reproduce`, in Japanese, held against the committed figures."""

from pathlib import Path

import matplotlib
import nbformat
import numpy as np
import pandas as pd
import pytest
from matplotlib.figure import Figure

import amlib
from amlib import plots
from amlib.cli import main
from amlib.practice.report.images import rendered
from amlib_course import save_figure

pytestmark = pytest.mark.slow

COMMITTED = Path(__file__).parents[2] / "figures"


@pytest.fixture(scope="module")
def japanese(tmp_path_factory):
    out = tmp_path_factory.mktemp("reproduce")
    assert main(["reproduce", "--out", str(out), "--lang", "ja"]) == 0
    return out


def test_every_figure_of_the_paper_is_written(japanese):
    written = sorted(path.name for path in (japanese / "figures").iterdir())
    assert written == sorted(path.name for path in COMMITTED.iterdir() if path.name != "README.md")
    for number in range(1, 14):
        kinds = [Path(name).suffix for name in written if name.startswith(f"fig{number:02}_")]
        assert kinds == [".csv", ".png", ".svg"] or (number, kinds) == (2, [".png", ".svg"])


def test_the_committed_numbers_are_current(japanese):
    for path in COMMITTED.glob("*.csv"):
        fresh, stored = (
            pd.read_csv(each).select_dtypes("number")
            for each in (japanese / "figures" / path.name, path)
        )
        pd.testing.assert_frame_equal(fresh, stored, atol=2e-6, obj=path.name)


def test_every_figure_is_japanese_and_lacks_no_glyph(japanese):
    for path in (japanese / "figures").glob("*.svg"):
        assert "IPAexGothic" in path.read_text("utf-8"), path.name
    # Matplotlib reports a missing glyph on stderr, as the next test shows.
    for path in (japanese / "executed").glob("*.ipynb"):
        for cell in nbformat.read(path, as_version=4).cells:
            assert not [out for out in cell.get("outputs", []) if out.get("name") == "stderr"], path


def test_a_missing_glyph_would_be_noticed():
    ax = plots.policy(amlib.solve(amlib.port_case()), title="港 한", lang="ja")
    with pytest.warns(UserWarning, match="Glyph .* missing"):
        rendered(ax.figure, "png")


def test_a_figure_has_the_same_bytes_each_time_and_leaves_rcparams_alone():
    before = matplotlib.rcParams.copy()
    for kind in ("png", "svg"):
        first, second = (
            rendered(plots.value_split(amlib.port_case(), 3, lang="ja").figure, kind) for _ in "12"
        )
        assert first == second
    assert matplotlib.rcParams.copy() == before


@pytest.mark.parametrize("unit", [1e-12, 1, 1e10])
def test_saved_figures_ignore_the_last_bits_of_a_result_but_no_real_change(tmp_path, unit):
    def saved(error):
        ax = Figure(layout="constrained").add_subplot()
        x = np.linspace(0, 300, 601)
        ax.plot(x, unit * (abs(x - 120) / 7 + error * np.cos(x)))
        save_figure(ax, "line", tmp_path)
        return [(tmp_path / f"line.{kind}").read_bytes() for kind in ("png", "svg")]

    exact = saved(0)
    assert saved(1e-14) == exact
    assert saved(0.01)[0] != exact[0]
