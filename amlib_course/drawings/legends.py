"""One legend for a row of panels. A legend under each would squeeze them."""

from collections.abc import Sequence
from typing import Any

from matplotlib.artist import Artist
from matplotlib.axes import Axes

from amlib.plots import style


def share_legend(
    panels: Sequence[Axes], extra: Sequence[Artist] = (), columns: int | None = None
) -> None:
    """Move the panels' legends under the figure, each entry once, and add the `extra` entries."""
    entries: dict[str, Any] = {}
    for ax in panels:
        legend = ax.get_legend()
        if legend:
            entries.update(zip((t.get_text() for t in legend.get_texts()), legend.legend_handles))
            legend.remove()
    entries.update((str(key.get_label()), key) for key in extra)
    if entries:
        figure = panels[0].figure
        figure.legend(
            list(entries.values()),
            list(entries),
            loc="outside lower center",
            ncols=columns or len(entries),
            frameon=False,
            fontsize=9,
            columnspacing=1.2,
            handletextpad=0.5,
        )
        style.set_fonts(figure)
