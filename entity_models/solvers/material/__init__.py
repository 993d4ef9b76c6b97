"""Chooses what covers each job, and the lots. The other solvers then schedule them."""

from .history import free_stock
from .relevance import uses_material
from .terms import MaterialChoice, MaterialTerms

__all__ = ["MaterialChoice", "MaterialTerms", "free_stock", "uses_material"]
