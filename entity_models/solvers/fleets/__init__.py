"""Plans with routed fleets, in which production and routes are decided together."""

from .kernel.entry import load_kernel
from .planner import plan_routes
from .questions import RouteSearch

__all__ = ["RouteSearch", "load_kernel", "plan_routes"]
