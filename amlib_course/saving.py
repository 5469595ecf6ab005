"""Saving a figure, with the same bytes every time."""

from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from amlib.plots import style
from amlib.practice.report.images import rendered
from amlib.practice.tables.disk import write_atomically


def save_figure(drawing: Any, name: str, folder: str | Path | None) -> None:
    """Write the figure of `drawing` (axes or figure) as PNG, SVG and a CSV of its numbers.

    With no `folder` nothing is written, so that reading a notebook leaves no files behind.
    """
    figure = drawing.figure
    style.set_fonts(figure)
    if not folder:
        return
    _round_off_noise(figure)
    for kind in ("png", "svg"):
        write_atomically(Path(folder, f"{name}.{kind}"), rendered(figure, kind))
    plotted = style.numbers(figure)
    if len(plotted) > 0:
        save_table(plotted, name, folder)


def _round_off_noise(figure: Any) -> None:
    """Processors differ in a result's last bits, enough to shade a pixel or rename an SVG id."""
    for ax in figure.axes:
        if (ax.get_xscale(), ax.get_yscale()) != ("linear", "linear"):
            continue
        limits = np.array([ax.get_xlim(), ax.get_ylim()])
        x, y = (9 - int(np.log10(abs(high - low))) for low, high in limits)
        ax.set(xlim=limits[0].round(x), ylim=limits[1].round(y))
        for line in ax.lines:
            if line.get_transform() == ax.transData:
                points = line.get_xydata()
                line.set_data(points[:, 0].round(x), points[:, 1].round(y))


def save_table(table: pd.DataFrame, name: str, folder: str | Path | None) -> None:
    """Write a table's columns as CSV, to six decimals; with no `folder`, write nothing."""
    if folder:
        text = table.to_csv(index=False, float_format="{:z.6f}".format, lineterminator="\n")
        write_atomically(Path(folder, f"{name}.csv"), text)
