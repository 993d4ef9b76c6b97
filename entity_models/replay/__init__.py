"""Carries a plan out as it stands: same decisions, same sequence, nothing sooner than planned."""

from .steps import replay, unsent

__all__ = ["replay", "unsent"]
