"""Says why an order is late or dear, along the chain."""

from ...results.result import Result
from .causes import Cause, Explanation
from .explainer import Explainer

__all__ = ["Cause", "Explainer", "Explanation", "explain"]


def explain(result: Result, order: str) -> Explanation:
    """Why one order of a plan or a run is late or dear. For many orders, use one `Explainer`."""
    return Explainer(result).explain(order)
