"""Rows that describe vehicles and the network they travel on."""

from typing import Literal

from pydantic import Field

from .columns import (
    Amount,
    Coordinate,
    Count,
    DistributionText,
    Duration,
    Moment,
    Name,
    Period,
    Rate,
    Row,
    Speed,
)


class Tour(Row):
    """One vehicle for one trip, which leaves when the plan says."""

    tour: Name = Field(description="Its name.")
    origin: Name = Field(description="The site that it leaves.")
    to: Name = Field(description="A site or a customer.")
    available: Moment | Name = Field(
        default=0, description="The earliest departure, or the name of the tour that brings the vehicle."
    )
    transit: Duration | None = Field(default=None, description="Blank: the quickest way over roads.")
    capacity: Amount | None = Field(default=None, description="The largest load. Blank: no limit.")
    min_load: Amount = Field(default=0, description="The least load with which it runs.")
    cost: Amount = Field(default=0, description="Paid if it runs.")
    time_cost: Rate = Field(default=0, description="Paid for each unit of transit time.")
    unit_cost: Amount = Field(default=0, description="Paid for each unit of load.")
    lead_time: DistributionText | None = Field(
        default=None, description="An uncertain transit time, in place of the fixed one."
    )


class Service(Row):
    """A train or ship. Rows of one service are its stops, and share its capacity and cost."""

    service: Name = Field(description="Its name. Repeats are named S#2, S#3 and so on.")
    origin: Name = Field(description="A site, or a terminal that roads lead to.")
    to: Name = Field(description="A destination, or a terminal that roads lead from.")
    departs: Moment = Field(description="When it leaves.")
    arrives: Moment = Field(description="When it arrives.")
    capacity: Amount | None = Field(default=None, description="The largest load. Blank: no limit.")
    cost: Amount = Field(default=0, description="Paid once if it is used.")
    unit_cost: Amount = Field(default=0, description="Paid for each unit of load.")
    loading: Duration = Field(default=0, description="Handling time before it departs.")
    unloading: Duration = Field(default=0, description="Handling time after it arrives.")
    every: Period | None = Field(default=None, description="The time between repeats. Blank: it runs once.")
    until: Moment | None = Field(
        default=None, description="The last departure of a repeat. Blank: it goes on."
    )
    lead_time: DistributionText | None = Field(
        default=None, description="An uncertain transit time, in place of the fixed one."
    )


class Courier(Row):
    """A carrier that takes any job alone, at any time unless it has shifts or breaks of its own."""

    courier: Name = Field(description="Its name.")
    origin: Name = Field(description="The site that it leaves.")
    to: Name = Field(description="A site or a customer.")
    transit: Duration = Field(default=0, description="How long it takes.")
    cost: Amount = Field(default=0, description="Paid for each job.")
    unit_cost: Amount = Field(default=0, description="Paid for each unit of load.")
    lead_time: DistributionText | None = Field(
        default=None, description="An uncertain transit time, in place of the fixed one."
    )


class Road(Row):
    """The road network. A row holds for both directions, unless the other one has a row too."""

    origin: Name = Field(description="One end.")
    to: Name = Field(description="The other end.")
    time: Duration = Field(description="How long it takes to drive.")
    distance: Amount | None = Field(
        default=None, description="Its length, for fleets. Blank: the same as time."
    )
    unit_cost: Amount = Field(default=0, description="Paid for each unit of load that travels it.")
    one_way: bool = Field(default=False, description="It can be driven in this direction only.")


class Place(Row):
    """Coordinates. Where no roads lead, fleets drive the straight line."""

    place: Name = Field(description="A site or a customer.")
    x: Coordinate = Field(description="Its distance to the east.")
    y: Coordinate = Field(description="Its distance to the north.")


class Fleet(Row):
    """Vehicles that leave a site, call at several places and return."""

    fleet: Name = Field(description="Its name.")
    site: Name = Field(description="Where the vehicles start.")
    vehicles: Count | None = Field(default=None, description="How many there are. Blank: no limit.")
    capacity: Amount | None = Field(default=None, description="The largest load of a trip. Blank: no limit.")
    min_load: Amount = Field(default=0, description="The least load of a trip.")
    speed: Speed = Field(default=1, description="Divides a road's time, or the straight distance.")
    cost: Amount = Field(default=0, description="Paid for each vehicle that is used.")
    distance_cost: Amount = Field(default=0, description="Paid for each unit of distance.")
    return_cost: Rate = Field(default=0, description="Paid for each unit of time up to the last return.")
    available: Moment = Field(default=0, description="The earliest departure.")
    stop_time: Duration = Field(default=0, description="Passes at each stop, after the goods arrive.")
    max_route_time: Duration | None = Field(
        default=None, description="From departure to return at most, waiting included. Blank: no limit."
    )
    trips: Count = Field(default=1, description="The most trips that one vehicle makes.")
    leave_together: bool = Field(
        default=False, description="All first trips leave at one time. Other vehicles are not used later."
    )
    returns_to: Literal["home", "any"] = Field(
        default="home", description="A trip ends at the fleet's site, or at any site of its entity."
    )
    max_pause: Duration | None = Field(
        default=None, description="A trip may stand still over a closed time this long. Blank: 1 hour."
    )
