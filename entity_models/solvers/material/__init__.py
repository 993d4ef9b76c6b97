"""Chooses what covers each job, and the lots. The other solvers then schedule them."""

from .choice import choose_material
from .history import free_stock
from .planning import plan_material
from .relevance import uses_material
from .terms import Avoided, MaterialChoice, MaterialTerms

__all__ = [
    "Avoided",
    "MaterialChoice",
    "MaterialTerms",
    "choose_material",
    "free_stock",
    "plan_material",
    "uses_material",
]
