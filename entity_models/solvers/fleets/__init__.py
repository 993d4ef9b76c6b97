"""Plans with routed fleets, in which production and routes are decided together."""

from .planner import load_kernel, plan_routes
from .questions import RouteSearch

__all__ = ["RouteSearch", "load_kernel", "plan_routes"]
