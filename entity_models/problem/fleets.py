"""Routed fleets as a planner sees them."""

from dataclasses import dataclass


@dataclass(frozen=True, slots=True)
class RoutedFleet:
    name: str
    site: str
