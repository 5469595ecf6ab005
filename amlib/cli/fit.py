"""`amlib fit`: deterioration from inspections, or demand from a series.

Each of the two has a module with `add_options`, `check` and `run`. An option that a module adds
must default to None, and is refused with the other's.
"""

import argparse
from collections.abc import Callable
from pathlib import Path
from types import ModuleType
from typing import Any

from amlib.cli import fit_demand, fit_hazard
from amlib.cli.fit_shared import refuse_options
from amlib.cli.recording import recorded_warnings
from amlib.cli.table_options import add_table_options, read_files
from amlib.errors import ModelError


def add_parser(commands: Any) -> None:
    """Add `amlib fit` and its options.

    Parameters
    ----------
    commands : object
        What `ArgumentParser.add_subparsers` gave.
    """
    summary = "estimate deterioration from inspections, or demand from a series"
    parser = commands.add_parser(
        "fit",
        help=summary,
        description=summary,
        usage="amlib fit FILE [FILE ...] [options]",
        epilog="\n  ".join(["examples:", *fit_hazard.EXAMPLES, *fit_demand.EXAMPLES]),
        formatter_class=argparse.RawDescriptionHelpFormatter,
    )
    add = parser.add_argument
    add("files", nargs="*", metavar="FILE", type=Path, help="CSV or .xlsx; joined by heading")

    add = parser.add_argument_group("time").add_argument
    add(
        "--time",
        nargs="+",
        metavar="COLUMN",
        help="years or dates; for demand also YEAR MONTH, and found by name if left out",
    )
    add("--years-across", action="store_true", default=None, help="columns are headed by years")
    add("--date-order", choices=["dmy", "mdy", "ymd"], help="settles 03/04/2020")
    add("--date-format", metavar="FORM", help="of inspections: %%m%%y reads 411 as April 2011")

    parser.set_defaults(
        run=run,
        hazard_only=_added_by(fit_hazard.add_options, parser),
        demand_only=_added_by(fit_demand.add_options, parser),
    )

    add = parser.add_argument_group("putting the estimate into a model").add_argument
    add("--model", type=Path, metavar="IN", help="the model file to start from")
    add("--out", type=Path, help="the model file to write, with OUT.draws.json beside it")

    add = parser.add_argument_group("output").add_argument
    add("--json", action="store_true", help="print the fit as JSON")
    add("--tidy", type=Path, metavar="FILE", help="write the records that were used, as CSV")
    add("--plot", type=Path, metavar="PICTURE", help="draw the fit to a .png or .svg file")
    add("--lang", choices=["en", "ja"], default="en", help="of the picture")
    add("--force", action="store_true", help="replace files; write a model from an implausible fit")
    add_table_options(parser)


def _added_by(
    add_options: Callable[[argparse.ArgumentParser], None], parser: argparse.ArgumentParser
) -> list[str]:
    """Call `add_options`, and give the names of the options that it added."""
    before = vars(parser.parse_args([]))
    add_options(parser)
    return [name for name in vars(parser.parse_args([])) if name not in before]


def run(options: argparse.Namespace) -> None:
    """Fit, print and write. Everything is checked and computed before anything is written.

    Parameters
    ----------
    options : Namespace

    Raises
    ------
    ModelError
        If the options, the records or the model are unsound, or a file would be lost.
    """
    from amlib.cli.fit_output import check_endings, check_targets, starting_model, write

    options.files = options.files or _file_after_a_column(options)
    subject: ModuleType
    if options.demand is None:
        subject = fit_hazard
        refuse_options(
            options, options.demand_only, "only for demand. Name its column with --demand."
        )
    else:
        subject = fit_demand
        refuse_options(options, options.hazard_only, "only for deterioration, not with --demand.")
    if (options.model is None) != (options.out is None):
        raise ModelError("Give both --model, the file to start from, and --out, the file to write.")
    subject.check(options)
    check_endings(options)
    model = starting_model(options)
    with recorded_warnings() as messages:
        table = read_files(options.files, options)
        check_targets(options)
        fitted = subject.run(table, model, options)
    write(fitted, model, options, messages)


def _file_after_a_column(options: argparse.Namespace) -> list[Path]:
    """The file in `--id bridge decks.csv`, which argparse takes for a second column."""
    for columns in (options.id, options.condition):
        if columns and len(columns) > 1 and Path(columns[-1]).is_file():
            return [Path(columns.pop())]
    raise ModelError("Name the file of records first: amlib fit FILE, and then the options.")
