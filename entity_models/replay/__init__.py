"""Carries a plan out as it stands: same decisions, same sequence, nothing sooner than planned.

Goods that can no longer take their transport stay where they are, and the work that needs them is passed
over. Every time is an array of samples, so that a run's execution and the Monte Carlo share this code.
"""

from .deliveries import destinations_in
from .plans import replay, unsent

__all__ = ["destinations_in", "replay", "unsent"]
