"""`amlib init`: a folder of notebooks and example models to work in."""

import argparse
from pathlib import Path
from typing import Any


def add_parser(commands: Any) -> None:
    summary = "copy the notebooks and example models into a folder to work in"
    parser = commands.add_parser("init", help=summary, description=summary)
    parser.add_argument("folder", metavar="DIR", type=Path)
    parser.add_argument("--student", action="store_true", help="leave out the worked solutions")
    parser.set_defaults(run=run)


def run(options: argparse.Namespace) -> None:
    from amlib.running.library import copy_course

    for path in copy_course(options.folder, solutions=not options.student):
        print(f"wrote {path}")
    print(f"Run `jupyter lab` in {options.folder}, and open notebooks/00_start_here.ipynb.")
