"""Progress bars for work that turns out to be long."""

from typing import Any

from tqdm import tqdm

_PATIENCE_SECONDS = 2


def progress_bar(show: bool | None, title: str, unit: str, **settings: Any) -> tqdm:
    """A bar on standard error: at once, never, or (None) only when the work has taken a while."""
    return tqdm(
        desc=title,
        unit=f" {unit}",
        disable=show is False,
        delay=0 if show else _PATIENCE_SECONDS,
        mininterval=0.5,
        leave=False,
        **settings,
    )
