"""A compiled local search for the whole model."""

from .driver import Search, search, warm_up

__all__ = ["Search", "search", "warm_up"]
