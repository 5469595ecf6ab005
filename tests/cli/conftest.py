"""What the tests of several commands share."""

import shutil
from pathlib import Path

import pytest


@pytest.fixture
def doubtful_files(tmp_path, monkeypatch):
    """Work in a copy of the folder of invented files that may mislead a fit or a plan."""
    shutil.copytree(Path(__file__).with_name("doubtful"), tmp_path, dirs_exist_ok=True)
    monkeypatch.chdir(tmp_path)
