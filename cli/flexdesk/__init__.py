"""Flexdesk's public Python API. Nothing outside `__all__` is promised to stay."""

from importlib import import_module
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from flexdesk.client import ApiError, Client, verify_webhook

__all__ = ["ApiError", "Client", "verify_webhook"]


def __getattr__(name: str) -> object:
    # Imported on first use, so that the command starts quickly.
    if name in __all__:
        return getattr(import_module("flexdesk.client"), name)
    raise AttributeError(f"module 'flexdesk' has no attribute {name!r}")
