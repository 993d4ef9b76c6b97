"""Chooses what covers each job, and the lots. The other solvers then schedule them."""

from .choice import choose_material
from .consignments import consolidated
from .history import free_stock
from .planning import plan_material
from .relevance import uses_material
from .terms import MaterialChoice, MaterialTerms

__all__ = [
    "MaterialChoice",
    "MaterialTerms",
    "choose_material",
    "consolidated",
    "free_stock",
    "plan_material",
    "uses_material",
]
