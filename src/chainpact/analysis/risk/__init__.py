"""Monte Carlo on a plan: what it costs, and which orders are on time, when transits are uncertain."""

from .analysis import Budget, OrderRisk, Risk, assess_risk

__all__ = ["Budget", "OrderRisk", "Risk", "assess_risk"]
