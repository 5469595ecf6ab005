"""What `amlib fit` writes: the fit, a model with its draws, a picture and the tidy records."""

import sys
from argparse import Namespace

import pandas as pd

from amlib.cli.fit_shared import Fitted, as_json
from amlib.errors import ModelError
from amlib.model import Model
from amlib.practice.model_files.draws import (
    FIELDS,
    draws_path,
    load_draws,
    load_fit_warnings,
    save_draws,
)
from amlib.practice.model_files.models import own_sheets, read_model, save_model
from amlib.practice.tables.cells import as_text
from amlib.practice.tables.disk import allow_update, check_target, write_atomically

SUFFIXES = {"plot": (".png", ".svg"), "out": (".toml", ".xlsx"), "tidy": (".csv",)}


def check_endings(options: Namespace) -> None:
    """Refuse a name that does not say what kind of file to write.

    Parameters
    ----------
    options : Namespace

    Raises
    ------
    ModelError
        If --plot, --out or --tidy has an ending that is not in `SUFFIXES`.
    """
    for name, suffixes in SUFFIXES.items():
        path = vars(options)[name]
        if path and path.suffix.lower() not in suffixes:
            raise ModelError(f"--{name} is {path}. End its name in {' or '.join(suffixes)}.")


def starting_model(options: Namespace) -> Model | None:
    """Read the model of --model. To name it as --out too is to ask that it be updated.

    Parameters
    ----------
    options : Namespace

    Returns
    -------
    Model or None
        None without --model.
    """
    if options.model is None:
        return None
    model = read_model(options.model)
    if options.out.exists() and options.out.samefile(options.model):
        allow_update(options.model)
    return model


def check_targets(options: Namespace) -> None:
    """Once the records have been read, refuse to write where something would be lost.

    Parameters
    ----------
    options : Namespace

    Raises
    ------
    ModelError
        If a file exists and --force is not given, is the records, or has the user's own sheets.
    """
    draws = draws_path(options.out) if options.out else None
    for path in filter(None, [options.plot, options.out, draws, options.tidy]):
        check_target(path, replace=options.force)
    if options.out is None or not options.out.exists():
        return
    titles = own_sheets(options.out)
    if titles:
        raise ModelError(
            f"{options.out} has a sheet {titles[0]!r} that is no part of a model, and would be "
            "lost. Choose another name for --out."
        )
    allow_update(options.out)  # It was read only to look for those sheets.


def write(fitted: Fitted, original: Model | None, options: Namespace, warnings: list[str]) -> None:
    """Write the files that were asked for, and print the fit.

    Parameters
    ----------
    fitted : Fitted
    original : Model or None
        That of --model, whose other draws are carried over.
    options : Namespace
    warnings : list of str
        Those of the reading and the fit, for --json.
    """
    files = {}
    if options.plot:
        files[options.plot] = _picture(fitted, options.plot.suffix.lower())
    if options.tidy:
        files[options.tidy] = _csv(fitted.tidy())
    written = []
    if original is not None and fitted.model is not None:
        kept = load_draws(options.model, original, set(FIELDS) - set(fitted.draws))
        doubts = load_fit_warnings(options.model, original) | fitted.doubts
        allow_update(draws_path(options.out))
        save_model(fitted.model, options.out)
        save_draws(options.out, fitted.model, fitted.draws | kept, doubts)
        written += [
            f"wrote {options.out}: {fitted.change}",
            f"wrote {draws_path(options.out)}: keep it beside the model, for amlib report",
        ]
    for path, data in files.items():
        write_atomically(path, data)
        written.append(f"wrote {path}")
    print(as_json(**fitted.fields, warnings=warnings) if options.json else fitted.text)
    if written:
        print("", *written, sep="\n", file=sys.stderr if options.json else sys.stdout)


def _picture(fitted: Fitted, suffix: str) -> bytes:
    """The plot, as the bytes of a .png or .svg file."""
    import matplotlib.pyplot as plt

    from amlib.practice.report.images import rendered

    figure = fitted.plot().figure
    picture = rendered(figure, suffix[1:])
    plt.close(figure)
    return picture


def _csv(table: pd.DataFrame) -> bytes:
    """The bytes of a CSV file, with a byte-order mark for Excel, and no text that it would run."""
    safe = table.copy()
    for c in range(table.shape[1]):
        if table.iloc[:, c].dtype.kind == "O":
            codes, texts = pd.factorize(table.iloc[:, c])
            cells = pd.Series([*(as_text(str(text)) for text in texts), ""], dtype=object)
            safe.isetitem(c, cells.to_numpy()[codes])
    headings = [as_text(str(label)) for label in table.columns]
    return safe.to_csv(index=False, header=headings, lineterminator="\n").encode("utf-8-sig")
