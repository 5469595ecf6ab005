"""A class that amlib 1.1.0 issued with --seed 7, and marked.

class_format_1.zip holds its records, its handouts of set 4, and the tables of four markings.
Everyone handed in a right notebook, apart from set 1:

    set1    0012305's was untouched, and nothing came from `late`
    set2    0012305's used a later cell, s2041's logged, and `late` handed in late.zip
    set4    0012305 and s2041
    set4-2  `late`
"""

import zipfile
from pathlib import Path

import pytest


@pytest.fixture
def old_class(tmp_path):
    with zipfile.ZipFile(Path(__file__).with_name("class_format_1.zip")) as archive:
        archive.extractall(tmp_path / "class")
    return tmp_path / "class"
