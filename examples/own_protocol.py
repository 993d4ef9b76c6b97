"""Compare a negotiation protocol of your own with the built-in one."""

from collections.abc import Iterator

import chainpact
from chainpact.extend import Stance, Table


def lane_by_lane(table: Table) -> Iterator[None]:
    """In each wave, one supplier and its buyer meet. They keep any change that pays."""
    lanes = list(table.graph.edges)
    while lanes:
        supplier, buyer = table.rng.choice(lanes)
        meeting = table.meet([supplier, buyer])
        meeting.propose(buyer, Stance(hurry_price=0.1, reach=table.rng.random()))
        meeting.send_requests(Stance(late_price=1.0))
        meeting.send_promises()
        if meeting.tally() < 0:
            meeting.commit()
        yield


scenario = chainpact.generate("serial", 5, entities=3)
for name, protocol in {"lane by lane": lane_by_lane, "built-in": None}.items():
    result = chainpact.plan(scenario, chainpact.Options(protocol=protocol, effort=0.2))
    print(f"{name}: cost {result.cost['total']:.2f} after {len(result.transcript)} messages")
