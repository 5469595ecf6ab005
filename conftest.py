"""Settings shared by the tests, the docstring examples and the notebooks."""

import os

import matplotlib
import matplotlib.pyplot as plt
import pytest

# Draw off screen here, but leave the notebooks' kernels to draw inline.
matplotlib.use("Agg")
os.environ.pop("MPLBACKEND", None)

# The search for doctests would import each of these under the one name "conftest".
collect_ignore_glob = ["*/conftest.py"]


@pytest.fixture(autouse=True)
def close_figures():
    yield
    plt.close("all")
