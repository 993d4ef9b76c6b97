"""Where the quantity of each job comes from. With the scenario, this decides which jobs there are."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Literal

Source = Literal["make", "stock", "purchase", "lot", "transfer", "split"]


@dataclass(frozen=True, slots=True)
class Cover:
    """How one job is covered. A job without a cover is made or outsourced in one piece, at any site.

    | `source` | The job | Its children |
    |---|---|---|
    | make | Is made or outsourced, at `site` if given | Its components |
    | stock | Is taken from the stock at `site`, whose units are there from `available` | |
    | purchase | Is bought from `supplier` at `site`, in a purchase of its own | |
    | lot | Is taken from that `lot`, at its site | None: its components go into the lot |
    | transfer | Passes through the warehouse `site` | The same goods, as `JOB/PRODUCT` |
    | split | Comes together at `site`, which is its destination | `JOB/#1` and so on, of `quantities` |

    Stated progress has had its goods even if the stock was too small. It takes all but the units `lacking`.
    """

    source: Source
    site: str | None = None
    supplier: str | None = None
    lot: str | None = None
    available: float = 0.0
    quantities: tuple[float, ...] = ()
    lacking: float = 0.0


@dataclass(frozen=True, slots=True)
class Lot:
    """One run on the machines or one purchase, which several jobs share. What they do not take is surplus."""

    site: str
    product: str
    quantity: float
    source: Literal["make", "purchase"] = "make"
    supplier: str | None = None


@dataclass(frozen=True, slots=True)
class Material:
    """`covers` are by job, and `lots` by name. A lot is a job too, and has its name as its id."""

    covers: Mapping[str, Cover] = field(default_factory=dict)
    lots: Mapping[str, Lot] = field(default_factory=dict)

    def __bool__(self) -> bool:
        return bool(self.covers or self.lots)

    def __or__(self, other: "Material") -> "Material":
        return Material({**self.covers, **other.covers}, {**self.lots, **other.lots})


NO_MATERIAL = Material()
