"""Writes the scenario as it will be at a later time if a result comes true."""

from .next_scenario import advance

__all__ = ["advance"]
