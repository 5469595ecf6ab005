"""`amlib sweep`: one executed notebook a case, and one table of them all."""

import argparse
from pathlib import Path
from typing import Any

from amlib.errors import ModelError


def add_parser(commands: Any) -> None:
    """Add the command and its options."""
    summary = "solve a model over a grid of Θ and other parameters"
    parser = commands.add_parser(
        "sweep",
        help=summary,
        description=f"{summary}. VALUES is a list (0,60,120) or a range with its end (0:300:20).",
        epilog="If a sweep is stopped, the same command runs what is missing.",
    )
    add = parser.add_argument
    many: dict[str, Any] = {"action": "append", "default": []}
    add("--out", metavar="DIR", type=Path, required=True, help="a new or empty folder")
    add("--theta", metavar="VALUES", help="the site values Θ", **many)
    others = (
        "discount, repair_cost_scale, model_file, lang, or with --notebook any name in its "
        "parameters cell; may be repeated"
    )
    add("--set", metavar="NAME=VALUES", help=others, **many)
    add("--grid", metavar="FILE", type=Path, help="a YAML file of parameters and their values")
    add("--model", metavar="FILE", help="TOML or .xlsx (default: the port)", **many)
    add("--notebook", metavar="FILE", type=Path, help="any notebook with a parameters cell")
    add("--no-notebooks", action="store_true", help="write the same table with no kernels")
    add("--jobs", metavar="N", type=int, help="cases to run at once (default: one a core)")
    add("--scheduler", metavar="ADDRESS", help="run on this Dask scheduler's workers")
    add("--timeout", metavar="SECONDS", help="stop a case that takes longer (default: no limit)")
    add("--quiet", action="store_true", help="show no progress bar")
    parser.set_defaults(run=run)


def run(options: argparse.Namespace) -> None:
    """Run the cases that are missing, and say where the results are."""
    from amlib.running.sweep.grid import read_grid
    from amlib.running.sweep.plan import make_plan
    from amlib.running.sweep.run import failure_list, run_plan
    from amlib.running.sweep.values import Typed

    given: list[tuple[str, Any]] = [("theta", Typed(values)) for values in options.theta]
    for setting in options.set:
        name, equals, values = setting.partition("=")
        if not equals:
            raise ModelError(f"--set {setting} has no values. Write --set discount=0.94,0.96.")
        given.append((name, Typed(values)))
    if options.grid:
        given += read_grid(options.grid)
    if options.model:
        given.append(("model_file", options.model))
    plan = make_plan(given, options.notebook, not options.no_notebooks)
    try:
        failures = run_plan(
            plan, options.out, options.jobs, options.scheduler, not options.quiet, options.timeout
        )
    except KeyboardInterrupt:
        print("Finished cases are kept. The same command runs the rest.")
        raise
    done = len(plan.cases) - len(failures)
    subject = ", ".join(plan.models)
    if options.notebook and subject:
        subject = f"{options.notebook.name} with {subject}"
    elif options.notebook:
        subject = options.notebook.name
    elif not subject:
        subject = "the paper's port (no --model was given)"
    place = options.out / ("results.csv" if plan.has_results_file else "cases")
    print(f"{done:,} of {len(plan.cases):,} cases of {subject} are in {place}.", flush=True)
    if failures:
        raise ModelError(failure_list(failures, plan, options.out))
