"""Seeded scenarios of any size, for trials and benchmarks."""

from .chains import generate_chain, generate_network
from .liner import generate_liner
from .plants import generate_changeover_plant, generate_plant
from .repetition import repeat

__all__ = [
    "generate_chain",
    "generate_changeover_plant",
    "generate_liner",
    "generate_network",
    "generate_plant",
    "repeat",
]
