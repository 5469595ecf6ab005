"""A figure as the bytes of an image file, the same on every run."""

import io
from typing import Any

import matplotlib


def rendered(figure: Any, kind: str) -> bytes:
    """A figure as "png" or "svg", free of dates, version numbers and random ids."""
    stamps = {"png": {"Software": None}, "svg": {"Date": None, "Creator": None}}[kind]
    image = io.BytesIO()
    with matplotlib.rc_context({"svg.hashsalt": "amlib"}):
        figure.savefig(image, format=kind, dpi=150, metadata=stamps, facecolor="white")
    return image.getvalue()
