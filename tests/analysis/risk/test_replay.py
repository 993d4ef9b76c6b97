import pytest
from random_scenarios import ALL, random_data

from chainpact.analysis.risk import assess_risk
from chainpact.io import build_scenario
from chainpact.results.orders import order_outcomes
from chainpact.runs.coordination.planning import plan_scenario
from chainpact.runs.options import Options


def with_certain_lead_times(seed):
    data = random_data(seed, ALL - {"lead_time", "fleets"}, chance=0.4)
    for row in [*data.get("couriers", ()), *data.get("tours", ())]:
        if "transit" in row:
            row["lead_time"] = str(row.pop("transit"))
    for row in data.get("timetable", ()):
        row["lead_time"] = str(row["arrives"] - row["departs"])
    return build_scenario(data, warn=lambda _: None)


@pytest.mark.parametrize("seed", range(30))
def test_transits_that_come_out_at_their_means_reproduce_the_plan(seed):
    result = plan_scenario(with_certain_lead_times(seed), Options("central", "search", effort=0.02))
    risk = assess_risk(result, samples=3)
    assert risk.mean_cost == pytest.approx(result.cost["total"], abs=1e-4)
    assert [row.on_time for row in risk.orders] == [row.status == "on time" for row in order_outcomes(result)]
