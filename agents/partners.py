"""Who supplies a company, who buys from it, and which transports it shares with them."""

from collections import defaultdict

from ..entity_models.domain.company import CompanyScenario
from ..entity_models.domain.timetables import Timetable


class Partners:
    """The table `partners`, indexed.

    `of_product` has the suppliers of each product, and `of_job` the only makers of a job that a pin bears on.
    `carriers` has the carrier of each shared service. `handovers` has the own tours that each buyer may send
    on, and `with_trucks` the suppliers whose tours the company may send on.
    """

    def __init__(self, scenario: CompanyScenario) -> None:
        rows = scenario.partners
        self._timetable = Timetable(scenario)
        self.buyers = {row.partner for row in rows if row.role == "buyer"}
        self.carriers = {row.transport: row.partner for row in rows if row.role == "carrier"}
        self.of_product: dict[str, list[str]] = defaultdict(list)
        self.of_job: dict[str, list[str]] = defaultdict(list)
        self.handovers: dict[str, list[str]] = defaultdict(list)
        self.with_trucks: dict[str, None] = {}
        for row in rows:
            if row.role == "buyer" and row.transport is not None:
                self.handovers[row.partner].append(row.transport)
            elif row.role == "supplier" and row.transport is not None:
                self.with_trucks[row.partner] = None
            elif row.role == "supplier" and row.job is not None:
                self.of_job[row.job].append(row.partner)
            elif row.role == "supplier" and row.product is not None:
                self.of_product[row.product].append(row.partner)
        others = (row.partner for row in rows if row.role != "buyer")
        self.suppliers = tuple(name for name in dict.fromkeys(others) if name != scenario.company)

    def carrier_of(self, run: str | None) -> str | None:
        """None unless others share the service."""
        return self.carriers.get(self._timetable.identify(run)[0]) if run and self.carriers else None
