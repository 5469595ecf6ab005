"""`amlib plan`: this year's work list for a network, and one page that explains it."""

import argparse
import sys
from pathlib import Path
from typing import TYPE_CHECKING, Any

from amlib.cli.fit_shared import number
from amlib.cli.recording import recorded_warnings
from amlib.cli.table_options import (
    SEVERAL,
    add_table_options,
    read_files_and_texts,
    split_groups,
    split_list,
    values_by_column,
)
from amlib.errors import ModelError, warn
from amlib.model import Model
from amlib.practice.model_files.draws import repeat_fit_warnings
from amlib.practice.model_files.models import load_model
from amlib.practice.report.japanese import translated
from amlib.practice.report.page import LANGUAGES

if TYPE_CHECKING:
    from amlib.practice.network.reading import Reading

EXAMPLES = (
    "amlib plan bridges.csv --model bridge.toml --budget 500 --out plan",
    "amlib plan town.xlsx --model steel=steel.xlsx concrete=concrete.xlsx --budget 800 600 500 \\",
    "    --id number --kind material --condition deck --order 9,8,7,6,5+4+3 \\",
    "    --cost-scale length width 0.01 --benefit-scale traffic 0.002 --carry name --out plan",
)
AMOUNTS = {
    "cost_scale": "multiplies the model's costs (default: 1)",
    "benefit_scale": "multiplies the model's benefits (default: 1)",
    "theta": "the site value; where it is empty the facility must be kept (default: the model's)",
    "removal_cost": "paid from the budget on conversion, and already counted in theta (default: 0)",
}
# The options that go into a `Layout` as they are.
LAYOUT = (
    "id",
    "condition",
    "missing",
    "time",
    "years_across",
    "before",
    "after",
    "gap",
    "date_order",
    "date_format",
    "time_unit",
    "repaired",
)


def add_parser(commands: Any) -> None:
    """Add the command and its options."""
    summary = "plan which facilities to repair and which to close, within a budget"
    parser = commands.add_parser(
        "plan",
        help=summary,
        description=summary,
        usage="amlib plan INVENTORY [INVENTORY ...] --model FILE --budget X --out DIR [options]",
        epilog="\n  ".join(["examples:", *EXAMPLES]),
        formatter_class=argparse.RawDescriptionHelpFormatter,
    )
    add = parser.add_argument
    add("files", nargs="+", metavar="INVENTORY", type=Path, help="CSV or .xlsx; joined by heading")
    add("--model", required=True, metavar="FILE", help="or KIND=FILE for each kind", **SEVERAL)
    add(
        "--budget",
        required=True,
        nargs="+",
        metavar="X",
        type=number,
        help="for each period; several are the first periods', and the last holds for ever",
    )
    add("--out", required=True, metavar="DIR", type=Path, help="for work_list.xlsx and plan.html")
    add("--lang", choices=LANGUAGES, default="en", help="of both files (default: en)")
    add("--force", action="store_true", help="replace those files if they exist")

    add = parser.add_argument_group("letting money and facilities wait").add_argument
    add("--save", action="store_true", help="carry unspent money forward, at the model's interest")
    add("--borrow", metavar="X", type=number, help="--save, and the balance may fall to -X")
    add(
        "--wait",
        metavar="COST",
        type=number,
        help="what cannot be run may stand closed, at COST a period times its cost scale",
    )
    add("--keep", metavar="COLUMN=VALUE", help="these facilities are never converted", **SEVERAL)

    add = parser.add_argument_group("your column names (default: the option's own)").add_argument
    add("--id", nargs="+", metavar="COLUMN", help="the facility, in one column or several")
    add(
        "--condition", nargs="+", metavar="COLUMN", help="the rating; or ticked columns, best first"
    )
    add("--order", nargs="+", metavar="RATINGS", help="best to worst; + merges: 9,8,7,6,5+4+3")
    add("--bands", nargs="+", metavar="CUTS", help="of a score, best first: 90,80,70")
    add("--kind", nargs=1, metavar="COLUMN", help="which model applies")
    add("--economy", nargs=1, metavar="COLUMN", help="the economic state (default: the middle one)")
    add("--carry", metavar="COLUMN", help="shown beside each id, such as a name", **SEVERAL)

    add = parser.add_argument_group("amounts: columns and numbers, multiplied").add_argument
    for name, meaning in AMOUNTS.items():
        add(f"--{name.replace('_', '-')}", nargs="+", metavar="FACTOR", help=meaning)

    add = parser.add_argument_group("from inspections: the latest rating counts").add_argument
    add("--time", metavar="COLUMN", help="years or dates")
    add("--repaired", metavar="COLUMN", help="when last repaired; after the rating, it is as new")
    add("--years-across", action="store_true", help="columns are headed by years")
    add("--after", metavar="COLUMN", help="a row is a pair of inspections: the later rating")
    add("--repeats", choices=["median", "worst", "drop"], help="settles rows of one id and time")
    add("--date-order", choices=["dmy", "mdy", "ymd"], help="settles 03/04/2020")
    add("--date-format", metavar="FORM", help="dates as typed: %%m%%y reads 411 as April 2011")
    add("--time-unit", choices=["years", "months", "weeks", "days", "hours"])
    for name in ("--before", "--gap", "--built", "--age"):
        add(name, metavar="COLUMN", help="as for amlib fit; a plan has no use for it")
    add_table_options(parser)
    parser.set_defaults(run=run)


def run(options: argparse.Namespace) -> None:
    """Plan the network, write the work list and the page, and print a summary."""
    from amlib.practice.network.plan import plan_network
    from amlib.practice.report.network.page import PAGE, WORKBOOK, check_folder, write_plan
    from amlib.practice.report.network.summary import summary

    with recorded_warnings() as messages:
        reading = _read(options)
    check_folder(options.out, options.force)
    notes = [translated(message, options.lang) for message in messages]
    if reading.unrated:
        warn(
            f"Facilities with no rating are left out: {len(reading.unrated):,} of them, "
            f"the first {reading.unrated[0]!r}. The workbook lists them."
        )

    models = reading.models.get("", reading.models)
    # A terminal shows progress at once; a log, only when the work is long.
    progress = True if sys.stderr.isatty() else None
    plan = plan_network(
        reading.inventory,
        models,
        budget=options.budget,
        save=options.save,
        borrow=options.borrow,
        keep={"kept": True} if reading.inventory["kept"].any() else None,
        wait=options.wait,
        repaired="repaired",
        progress=progress,
    )
    title = ", ".join(path.stem for path in options.files)
    found = write_plan(
        plan,
        options.out,
        title=title,
        lang=options.lang,
        notes=notes,
        unrated=reading.unrated,
        unscaled=reading.unscaled,
        carried=reading.carried,
        options=_options_used(options),
        progress=progress,
    )
    print("\n".join(summary(found)))
    print(f"wrote {options.out / WORKBOOK} and {options.out / PAGE}: open it in a browser")


def _options_used(options: argparse.Namespace) -> dict[str, list[str]]:
    """What was given that bears on the plan, for the page to record."""
    used = {}
    for name, value in vars(options).items():
        if value is None or value is False or name in ("run", "out", "lang", "force"):
            continue
        flag = "amlib plan" if name == "files" else f"--{name.replace('_', '-')}"
        values = value if isinstance(value, list) else [value]
        used[flag] = [_as_typed(each) for each in values if each is not True]
    return used


def _as_typed(value: Any) -> str:
    """An option's value as text, with 500.0 as 500."""
    return f"{value:.15g}" if isinstance(value, float) else str(value)


def _read(options: argparse.Namespace) -> "Reading":
    """The inventory and the models that the options name."""
    from amlib.practice.network.reading import LABELS, inventory_from
    from amlib.practice.records.layout_options import Layout

    models = _models(options.model)
    if options.kind and "" in models:
        raise ModelError("With --kind, give each kind its model: --model KIND=FILE KIND=FILE.")
    layout = Layout(
        order=split_groups(",".join(options.order)) if options.order else None,
        bands=split_list(",".join(options.bands)) if options.bands else None,
        **{name: vars(options)[name] for name in LAYOUT},
    )
    columns = {name: vars(options)[name] for name in (*LABELS, *AMOUNTS)}
    carry = options.carry or ()
    table, texts = read_files_and_texts(options.files, options, as_written=carry)
    keep = values_by_column("--keep", options.keep)
    return inventory_from(table, models, layout, columns, options.repeats, carry, keep, texts)


def _models(texts: list[str]) -> dict[str, Model]:
    """By kind; one model for every facility has the kind ''."""
    if len(texts) == 1 and ("=" not in texts[0] or Path(texts[0]).exists()):
        return {"": _model(texts[0])}
    files = {}
    for text in texts:
        kind, _, file = text.partition("=")
        if not kind or not file or kind in files:
            raise ModelError("--model is one FILE, or KIND=FILE once for each kind.")
        files[kind] = file
    return {kind: _model(file) for kind, file in files.items()}


def _model(file: str) -> Model:
    """The model in a file, with any warnings from its fit given again."""
    model = load_model(file)
    repeat_fit_warnings(Path(file), model)
    return model
