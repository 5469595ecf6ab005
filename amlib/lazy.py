"""Names that a package offers without importing them until they are used (PEP 562)."""

import sys
from collections.abc import Callable
from importlib import import_module
from typing import Any

# Released under modules of the helper library, but kept in the outer rooms that they serve.
OUTER_PLOTS = {
    "demand_fit": "amlib.practice.estimation.plots",
    "hazard_fit": "amlib.practice.estimation.plots",
    "tornado": "amlib.practice.risk.tornado",
}
OUTER_BUILDERS = {"forecast_periods": "amlib.practice.extensions"}


def on_first_use(
    package: str, homes: dict[str, str]
) -> tuple[Callable[[str], Any], Callable[[], list[str]]]:
    """A package's `__getattr__` and `__dir__`, given the module in which each name lives."""

    def load(name: str) -> Any:
        if name not in homes:
            raise AttributeError(f"module {package!r} has no attribute {name!r}")
        module = import_module(homes[name])
        return module if homes[name] == f"{package}.{name}" else getattr(module, name)

    def names() -> list[str]:
        return sorted({*vars(sys.modules[package]), *homes})

    return load, names
