"""Optional dependencies."""

import importlib
from typing import Any


class MissingExtraError(ImportError):
    """A feature needs a package that is not installed."""


def require(module: str, extra: str, purpose: str) -> Any:
    """Return the module, or say how to install it."""
    try:
        return importlib.import_module(module)
    except ImportError as error:
        package = module.partition(".")[0]
        raise MissingExtraError(
            f'{purpose} needs {package}: pip install "lawlermoore[{extra}]"', name=package
        ) from error
