"""Plans with routed fleets, in which production and routes are decided together."""

from .kernel.entry import load_kernel
from .planner import plan_routes

__all__ = ["load_kernel", "plan_routes"]
