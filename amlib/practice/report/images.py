"""A figure as the bytes of an image file, the same on every run."""

import base64
import io
from typing import Any

import matplotlib


def rendered(figure: Any, kind: str) -> bytes:
    """Save a figure free of dates, version numbers and random ids.

    Parameters
    ----------
    figure : Figure
    kind : {"png", "svg"}

    Returns
    -------
    bytes
    """
    stamps = {"png": {"Software": None}, "svg": {"Date": None, "Creator": None}}[kind]
    image = io.BytesIO()
    with matplotlib.rc_context({"svg.hashsalt": "amlib"}):
        figure.savefig(image, format=kind, dpi=150, metadata=stamps, facecolor="white")
    return image.getvalue()


def embedded(figure: Any) -> str:
    """Encode a figure for a page's `img`.

    Parameters
    ----------
    figure : Figure

    Returns
    -------
    str
        SVG in base 64.
    """
    return base64.b64encode(rendered(figure, "svg")).decode()
