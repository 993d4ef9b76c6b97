"""A timetabled service that several companies share."""

from .entity import EntityAgent


class CarrierAgent(EntityAgent):
    role = "carrier"
