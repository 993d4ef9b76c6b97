"""Rows that describe sites, products and how they are made."""

from typing import Literal

from pydantic import Field

from .columns import Amount, Count, Duration, Moment, Name, Positive, Rate, Row


class Site(Row):
    """A plant with machines."""

    site: Name = Field(description="Its name.")
    entity: Name | None = Field(
        default=None,
        description="The planner who owns it and keeps its data private. Blank: the site itself.",
    )
    permutation: bool = Field(default=False, description="Keep one order of jobs on all its machines.")
    makespan_cost: Rate = Field(
        default=0, description="Paid for each unit of time up to the site's last finish."
    )

    warehouse: bool = Field(
        default=False, description="Goods may pass through. A site that makes nothing is one anyway."
    )

    @property
    def owner(self) -> str:
        return self.entity or self.site


class Product(Row):
    """Optional details of a product."""

    product: Name = Field(description="Its name.")
    family: Name | None = Field(
        default=None, description="The group that setups refer to. Blank: the product itself."
    )
    size: Amount = Field(default=1, description="The load of one unit.")
    shelf_life: Duration | None = Field(
        default=None, description="The longest time from finish to arrival. Blank: no limit."
    )
    shelf_life_from: Literal["job", "batch"] = Field(
        default="job",
        description="Count from the job's finish, or from the last finish among its trip's cargo.",
    )
    split: bool = Field(default=False, description="Any load of it may be shared between vehicles.")


class Component(Row):
    """The bill of materials. It may have no loops."""

    product: Name = Field(description="What is assembled.")
    component: Name = Field(description="What goes into it.")
    quantity: Positive = Field(default=1, description="Units of the component in one unit of the product.")
    stage: Count | None = Field(
        default=None, description="It is needed when this stage starts. Blank: the first."
    )


class Operation(Row):
    """The machines that can do each stage of a product."""

    site: Name = Field(description="Where the machine stands.")
    product: Name = Field(description="What is made.")
    stage: Count = Field(default=1, description="Stages run in rising order.")
    machine: Name = Field(description="Its name, which belongs to the site.")
    time: Duration = Field(default=0, description="Time for each job.")
    unit_time: Duration = Field(default=0, description="Further time for each unit.")
    cost: Amount = Field(default=0, description="Cost for each job.")
    unit_cost: Amount = Field(default=0, description="Further cost for each unit.")


class Outsourcing(Row):
    """A whole job done outside, on no machine. Without operations, this is a bought part."""

    site: Name = Field(description="Where the goods appear.")
    product: Name = Field(description="What is bought.")
    time: Duration = Field(default=0, description="Time for each job.")
    unit_time: Duration = Field(default=0, description="Further time for each unit.")
    cost: Amount = Field(default=0, description="Cost for each job.")
    unit_cost: Amount = Field(default=0, description="Further cost for each unit.")
    working_time: bool = Field(default=False, description="The time counts only while the site is open.")


class Purchasing(Row):
    """What a site can buy, with no components of its own. One purchase may serve many orders."""

    site: Name = Field(description="Where the goods come.")
    product: Name = Field(description="What is bought.")
    supplier: Name | None = Field(default=None, description="Tells the rows of several suppliers apart.")
    time: Duration = Field(default=0, description="From the order to the delivery.")
    cost: Amount = Field(default=0, description="Cost for each purchase.")
    unit_cost: Amount = Field(default=0, description="Further cost for each unit.")
    min_lot: Amount = Field(default=0, description="The least quantity of a purchase.")
    multiple: Positive | None = Field(default=None, description="A purchase is a multiple of this.")
    working_time: bool = Field(default=False, description="The time counts only while the site is open.")


class LotSizing(Row):
    """The site may make the product for several orders in one lot, and for one order in several."""

    site: Name = Field(description="Where it is made.")
    product: Name = Field(description="What is made.")
    min_lot: Amount = Field(default=0, description="The least quantity of a lot. A surplus goes to stock.")
    max_lot: Positive | None = Field(default=None, description="The largest quantity. Blank: no limit.")
    multiple: Positive | None = Field(default=None, description="A lot is a multiple of this.")


class Setup(Row):
    """A changeover between families. The first match wins: machine and from; from; machine; neither."""

    site: Name = Field(description="Where it happens.")
    machine: Name | None = Field(
        default=None, description="A machine or a feeder. Blank: every machine of the site."
    )
    origin: Name | None = Field(
        default=None, description="The family before. Blank: any other, or none at all."
    )
    to: Name = Field(description="The family after.")
    time: Duration = Field(default=0, description="How long it takes.")
    cost: Amount = Field(default=0, description="What it costs.")


class MachineState(Row):
    """What a machine or feeder is set up for at now. The changeovers of stated work are then not counted."""

    site: Name = Field(description="Where it stands.")
    machine: Name = Field(description="A machine or a feeder.")
    family: Name | None = Field(default=None, description="The family that it is set up for. Blank: none.")
    ready: Moment | None = Field(
        default=None, description="When a machine is free, if its changeover is still under way. Blank: now."
    )


class Downtime(Row):
    """A planned stop, which no operation or setup overlaps."""

    site: Name = Field(description="Where the machine stands.")
    machine: Name = Field(description="The machine that stops.")
    start: Moment = Field(description="When it stops.")
    end: Moment = Field(description="When it runs again.")


class Holding(Row):
    """The cost of keeping goods."""

    site: Name = Field(description="Where they wait.")
    product: Name | None = Field(default=None, description="Blank: every product without a row of its own.")
    cost: Rate = Field(description="For each unit and unit of time.")


class Feeder(Row):
    """A furnace or tank whose lines must all run its current family."""

    site: Name = Field(description="Where it stands.")
    feeder: Name = Field(description="Its name, which setups may give as their machine.")
    machine: Name = Field(description="A line that it feeds.")


class Stock(Row):
    """Goods in store or on their way there. The planner decides which orders they serve."""

    site: Name = Field(description="Where it lies.")
    product: Name = Field(description="What it is.")
    quantity: Amount = Field(description="How many units there are.")
    available: Moment = Field(
        default=0,
        description="When they are there, as for an open purchase order. Blank: from the beginning.",
    )


class Shift(Row):
    """Weekly working hours. Without any, work never stops. A machine's own rows replace the site's."""

    site: Name = Field(description="The site whose hours these are.")
    machine: Name | None = Field(
        default=None, description="One machine. With transport also blank: the whole site."
    )
    transport: Name | None = Field(
        default=None, description="One tour, courier or fleet that leaves from the site."
    )
    days: Name = Field(default="mon-sun", description="Like mon-fri or sat,sun.")
    opens: Duration = Field(description="The time of day, like 08:30.")
    closes: Duration = Field(description="The time of day. If it is not after opens, it is on the next day.")


class Dock(Row):
    """Goods leave a place, and are handed over there, only in these hours. Without any: at all times."""

    place: Name = Field(description="A site or a customer.")
    days: Name = Field(default="mon-sun", description="Like mon-fri or sat,sun.")
    opens: Duration = Field(description="The time of day, like 08:30.")
    closes: Duration = Field(description="The time of day. If it is not after opens, it is on the next day.")


class Break(Row):
    """A holiday or maintenance. An operation pauses over it and goes on."""

    site: Name = Field(description="The site whose hours these are.")
    machine: Name | None = Field(
        default=None, description="One machine. With transport also blank: the whole site."
    )
    transport: Name | None = Field(
        default=None, description="One tour, courier or fleet that leaves from the site."
    )
    start: Moment = Field(description="When it begins.")
    end: Moment = Field(description="When it ends.")
