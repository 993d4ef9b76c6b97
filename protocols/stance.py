"""What the mediator lets a party try in its turn."""

from dataclasses import dataclass


@dataclass(frozen=True, slots=True)
class Stance:
    """How far a party may depart from its partners' dates when it re-plans. By default it may not.

    Prices are multiples of what a delay of the job costs its buyer, and None makes that side firm.
    """

    late_price: float | None = None
    """For delivering later than requested."""
    hurry_price: float | None = None
    """For needing a part earlier than promised."""
    reach: float = 1.0
    """How much earlier, as a share of the time between the quoted and the promised date."""
    patience: float = 0.0
    """Plan as if parts came later than promised, by this share of their quoted lead time."""
    early_price: float = 1.0
    """For delivering earlier than requested, as a share of the buyer's holding cost."""
    wait_price: float = 1.0
    """For using a part later than promised, as a share of its holding cost."""
    spread: float = 1.0
    """Each job's prices are multiplied by a random factor between this and its inverse."""
    jobs: int | None = None
    """The prices are open to this many jobs that are close in time, or to all."""
    effort: float = 1.0
    """A multiple of the usual work for one plan."""
    heat: float = 1.0
    """A multiple of the search's usual temperature."""
    eager: bool = False
    """Re-plan after any new date, even one that the current plan keeps."""
    reconsider: bool = False
    """First move some work to another maker or site, claim a vehicle, or drop or serve an order."""
    thorough: bool = False
    """Use the full planner, MIP included."""
    bundle: bool = False
    """First try another charge for each delivery, which draws its lots together or apart."""
    delivery_size: float | None = None
    """First set each charge so that a delivery of about this many call-offs would be cheapest."""
    lot_sizing: bool = False
    """Choose the lots with the MIP, and with the charges for deliveries."""
    tender: bool = False
    """Only ask rival makers for marginal bids, which the next `reconsider` follows."""
    cooled: float | None = None
    """How far, from 0 to 1, a cooling over many turns has come. The party keeps even a dearer plan."""

    @property
    def charges_deliveries(self) -> bool:
        return self.bundle or self.lot_sizing or self.delivery_size is not None

    @property
    def moves_sales(self) -> bool:
        return self.late_price is not None or self.early_price != 1

    @property
    def moves_purchases(self) -> bool:
        return self.hurry_price is not None or self.wait_price != 1 or self.patience > 0


FIRM = Stance()
