"""Print pip constraints that hold every requirement in pyproject.toml at its lower bound."""

import tomllib
from pathlib import Path

PYPROJECT = Path(__file__).parents[1] / "pyproject.toml"


def lowest_versions() -> list[str]:
    project = tomllib.loads(PYPROJECT.read_text("utf-8"))["project"]
    requirements = list(project["dependencies"])
    for extra in project["optional-dependencies"].values():
        requirements += extra
    return sorted({each.replace(">=", "==") for each in requirements if ">=" in each})


if __name__ == "__main__":
    print("\n".join(lowest_versions()))
