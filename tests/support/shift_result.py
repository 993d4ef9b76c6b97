"""A plan with shifts and changeovers, to check by hand. Time 0 is Friday at 00:00, and Monday is 72."""

from tables import made, plan_of, scenario_of

from chainpact.entity_models.verify import verify
from chainpact.results.result import EntityAccount, Result

SHOP = """
start: 2027-01-15
operations:
  - {site: S, product: red, machine: M, time: 6, cost: 0.33333333}
  - {site: S, product: blue, machine: M, time: 3.00500001}
  - {site: S, product: blue, machine: Spare, time: 3}
setups: [{site: S, machine: M, to: red, time: 1}, {site: S, machine: M, to: blue, time: 2}]
shifts: [{site: S, days: mon-fri, opens: 8, closes: 16}]
downtime: [{site: S, machine: Spare, start: 8, end: 10}]
orders:
  - {order: A, product: red, customer: S, due: 99}
  - {order: B, product: blue, customer: S, due: 99}
"""


def shift_result(change=""):
    """The second changeover takes Friday's last hour and Monday's first."""
    scenario = scenario_of(SHOP, change)
    plan = plan_of(made("A", "S", ("M", 9, 15)), made("B", "S", ("M", 81, 84.00500001)))
    verdict = verify(scenario, plan)
    assert verdict.violations == ()
    accounts = (EntityAccount("S", verdict.cost["total"]),)
    return Result(scenario, "central", "auto", 0, "feasible", None, 0.0, verdict.cost, plan, accounts)
