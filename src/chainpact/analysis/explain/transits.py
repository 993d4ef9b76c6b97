"""How long a shipment is under way."""

import math

from ...entity_models.verify.audit import Audit, Shipment
from ...entity_models.verify.services import connection_of, runs_named
from ...entity_models.verify.trips import drive
from ...entity_models.verify.vehicles import mean_transit, real_transit


def transits(audit: Audit, shipment: Shipment) -> tuple[float, float]:
    """How long the way usually takes, and how long it took without delays and waits."""
    tables, via = audit.tables, shipment.via
    lane = shipment.entry.site, shipment.entry.destination or ""
    if tour := tables.tours.get(via):
        roads = tables.roads.way(*lane), tables.roads.way(*lane, shipment.departs)
        times = ((road.time if road else 0.0) if tour.transit is None else tour.transit for road in roads)
        usual, driven = (mean_transit(tour.lead_time, time) for time in times)
        return usual, real_transit(tables, shipment, tour.to, driven)
    if fleet := tables.fleets.get(via):
        way = drive(tables, fleet, *lane, None)
        return (way.time, way.time) if way else (0.0, 0.0)
    for courier in tables.couriers.get(via, ()):
        if (courier.origin, courier.to) == lane:
            usual = mean_transit(courier.lead_time, courier.transit)
            return usual, real_transit(tables, shipment, courier.to, usual)
    connection = connection_of(audit, runs_named(tables, via), shipment)
    if connection is None:
        return math.inf, math.inf
    row = connection.row
    legs = tables.roads.way(lane[0], row.origin), tables.roads.way(row.to, lane[1])
    inland = row.loading + row.unloading + sum(leg.time for leg in legs if leg)
    mean = mean_transit(row.lead_time, row.arrives - row.departs)
    at_terminal = max(
        0.0, connection.departs - row.loading - (legs[0].time if legs[0] else 0.0) - shipment.departs
    )
    return inland + mean, inland + at_terminal + real_transit(tables, shipment, row.to, mean)
