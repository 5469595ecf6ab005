"""`amlib reproduce`: every figure of the paper, from the notebooks."""

import argparse
from functools import partial
from pathlib import Path
from typing import Any


def add_parser(commands: Any) -> None:
    """Add the command and its options."""
    summary = "run the notebooks and write every figure"
    parser = commands.add_parser("reproduce", help=summary, description=summary)
    parser.add_argument(
        "--out",
        metavar="DIR",
        type=Path,
        default=Path(),
        help="write DIR/figures and DIR/executed (default: the current folder)",
    )
    parser.add_argument("--lang", choices=["en", "ja"], default="en", help="language of the labels")
    parser.set_defaults(run=run)


def run(options: argparse.Namespace) -> None:
    """Run the notebooks, and say where their figures are."""
    from amlib.running.reproduce import reproduce

    reproduce(options.out, options.lang, partial(print, flush=True))
    figures = options.out / "figures"
    print(f"The paper's figures and table: {figures / 'fig*'} and {figures / 'table01*'}")
    print(f"Our own figures, by notebook number: the rest of {figures}")
    print(f"The executed notebooks: {options.out / 'executed'}")
