"""`amlib init`: a folder of notebooks and example models to work in."""

import argparse
import re
from pathlib import Path
from typing import Any

from amlib.errors import ModelError
from amlib.practice.records.ratings import MAX_CONDITIONS
from amlib.practice.tables.cells import label_key
from amlib.practice.tables.disk import write_atomically


def add_parser(commands: Any) -> None:
    """Add the command and its options."""
    summary = "copy the notebooks and example models into a folder to work in"
    parser = commands.add_parser("init", help=summary, description=summary)
    parser.add_argument("folder", metavar="DIR", type=Path)
    parser.add_argument("--student", action="store_true", help="leave out the worked solutions")
    parser.add_argument(
        "--ratings",
        nargs="+",
        help="write only costs.xlsx, a blank model for these ratings, best first: A,B,C,D",
    )
    parser.add_argument(
        "--lang",
        choices=["en", "ja"],
        default="en",
        help="ja adds the Japanese edition; with --ratings, it is the language of the notes",
    )
    parser.set_defaults(run=run)


def run(options: argparse.Namespace) -> None:
    """Copy the course, or with --ratings write a blank model."""
    if options.ratings:
        _write_blank(options)
    else:
        _copy_course(options)


def _write_blank(options: argparse.Namespace) -> None:
    """Write costs.xlsx for the ratings that are given."""
    from amlib.practice.model_files.blank_workbook import blank_workbook

    names = re.split("[,、，]", ",".join(options.ratings))
    ratings = [name.strip() for name in names if name.strip()]
    all_differ = len({label_key(rating) for rating in ratings}) == len(ratings)
    if not all_differ or not 2 <= len(ratings) <= MAX_CONDITIONS:
        raise ModelError(
            f"--ratings must list from 2 to {MAX_CONDITIONS} different ratings, best first, "
            "as in A,B,C,D."
        )
    path = options.folder / "costs.xlsx"
    if path.exists():
        raise ModelError(f"{path} already exists, and may hold your work. Give a new folder.")
    write_atomically(path, blank_workbook(ratings, options.lang))
    print(f"wrote {path}: type over every ? on its sheets settings and cost")


def _copy_course(options: argparse.Namespace) -> None:
    """Copy the notebooks and the example models, and say where to start."""
    from amlib.running.library import copy_course

    japanese = options.lang == "ja"
    for path in copy_course(options.folder, solutions=not options.student, japanese=japanese):
        print(f"wrote {path}")
    if japanese:
        print(f"{options.folder} で `jupyter lab` を実行し、次のノートブックを開いてください。")
        print("  基礎から学ぶ場合：notebooks/ja/00_two_state_primer.ipynb")
        print("  論文の結論から読む場合：notebooks/ja/00_start_here.ipynb")
        print("詳しくは README.ja.md をご覧ください。")
    else:
        print(
            f"Run `jupyter lab` in {options.folder}, and open notebooks/00_two_state_primer.ipynb. "
            "For the paper's findings, open notebooks/00_start_here.ipynb."
        )
