"""Each method's declaration: a folder with its `operations`, `examples`, `views` and, if it has any, `commands`.

The routes, the OpenAPI document, the command line and the tests' lists all follow from these.
"""

from importlib import import_module
from importlib.util import find_spec
from typing import Any

NAMES = ("resistivity", "loops", "tem", "csem", "joint", "acoustics", "transforms", "filters")


def declared(module: str, name: str) -> list[Any]:
    """Every method's entries under one name of one module. Only that module is imported."""
    paths = (f"{__name__}.{method}.{module}" for method in NAMES)
    return [entry for path in paths if find_spec(path) for entry in getattr(import_module(path), name, ())]
