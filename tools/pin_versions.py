"""Write constraints.txt from the packages installed here that amlib and its extras need."""

from importlib.metadata import distribution
from pathlib import Path

from packaging.requirements import Requirement
from packaging.utils import canonicalize_name

HEADER = "# The versions that amlib is tested with. Written by tools/pin_versions.py.\n"
# A new environment is seeded with these, at versions that suit only the Python that made it.
SEEDED = {"pip", "setuptools", "wheel"}


def needed(name: str, extras: frozenset[str], seen: set[tuple[str, frozenset[str]]]) -> None:
    seen.add((name, extras))
    for requirement in map(Requirement, distribution(name).requires or []):
        marker = requirement.marker
        wanted = frozenset(requirement.extras)
        key = canonicalize_name(requirement.name), wanted
        if key not in seen and (
            not marker or any(marker.evaluate({"extra": e}) for e in extras | {""})
        ):
            needed(*key, seen)


if __name__ == "__main__":
    found: set[tuple[str, frozenset[str]]] = set()
    needed("amlib", frozenset(distribution("amlib").metadata.get_all("Provides-Extra")), found)
    names = sorted({name for name, _ in found} - {"amlib"} - SEEDED)
    pins = "".join(f"{name}=={distribution(name).version}\n" for name in names)
    (Path(__file__).parents[1] / "constraints.txt").write_text(HEADER + pins)
