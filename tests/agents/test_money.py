"""Who pays whom. Amounts are worked out by hand, or compared with the verifier, which sees all costs."""

import random
from dataclasses import replace

import pytest
from random_scenarios import ALL, random_scenario
from small_chains import QUICK, TABLES, bikes, case, courier, hold, makes, tables_run

import chainpact
from chainpact.agents.liability import Liability
from chainpact.entity_models.domain.events import Event
from chainpact.entity_models.domain.jobs import explode
from chainpact.entity_models.domain.money import Bluff, MovedDate
from chainpact.protocols.messages import Stakes
from chainpact.protocols.settlement import RULES, due_to, rates_for
from chainpact.runs.coordination.partition import Partition

EXPRESS = {"couriers": [*TABLES["couriers"], courier("Express", "S", "A", transit=2, cost=200)]}
DEADLINE = {"orders": [{"order": "O1", "product": "table", "customer": "C", "due": 16}]}
PRESS = {"at": 3, "event": "breakdown", "site": "S", "machine": "line", "duration": 6}
SAW = {"at": 0.5, "event": "breakdown", "site": "U", "machine": "saw", "duration": 6}


def contract(supplier, buyer, late_cost):
    return {"contracts": [{"supplier": supplier, "buyer": buyer, "late_cost": late_cost}]}


def paid(result):
    totals = {}
    for each in result.payments:
        key = each.payer, each.payee, each.reason
        totals[key] = round(totals.get(key, 0) + each.amount, 4)
    return totals


@pytest.mark.parametrize("terms", [{}, contract("S", "A", 1), contract("S", "A", 9000), DEADLINE])
def test_a_supplier_that_keeps_its_date_at_its_own_cost_is_not_paid_for_it(terms):
    result = tables_run(PRESS, **EXPRESS, **terms)
    assert (result.cost["total"], result.payments) == (200, ())


@pytest.mark.parametrize(
    ("terms", "owed"), [({}, 3000), (contract("S", "A", None), 3000), (contract("S", "A", 10), 60)]
)
def test_a_supplier_that_cannot_keep_its_date_owes_by_the_contract(terms, owed):
    result = tables_run(PRESS, **terms)
    assert paid(result) == {("S", "A", "late delivery"): owed}
    assert result.payments[0].dates == (MovedDate("O1/panel", 14, 20),)
    assert result.rounds[result.payments[0].round - 1].at == 3
    assert {row.entity: row.compensation for row in result.entities} == {"A": owed, "S": -owed, "U": 0}


def test_a_contract_counts_each_unit():
    orders = [TABLES["orders"][0] | {"quantity": 0.5, "due": 13}]
    result = tables_run(PRESS | {"at": 2}, orders=orders, **contract("S", "A", 10))
    assert paid(result) == {("S", "A", "late delivery"): 0.5 * 10 * 6}


def test_damages_are_passed_up_tier_by_tier():
    assert paid(tables_run(SAW)) == {("S", "A", "late delivery"): 3000, ("U", "S", "late delivery"): 3000}
    capped = tables_run(SAW, **contract("S", "A", 10))
    assert paid(capped) == {("S", "A", "late delivery"): 60, ("U", "S", "late delivery"): 60}


def test_a_supplier_owes_what_it_costs_to_absorb_its_delay():
    result = tables_run(SAW, **EXPRESS)
    assert (result.cost["total"], paid(result)) == (200, {("U", "S", "late delivery"): 100})


def test_a_missed_train_is_part_of_the_harm():
    train = {"service": "Train", "from": "S", "to": "A", "departs": 6, "arrives": 14, "cost": 100}
    result = tables_run(SAW, **EXPRESS, tours=[], timetable=[train])
    assert (result.cost["total"], paid(result)) == (200, {("U", "S", "late delivery"): 100})


def test_each_bears_its_own_part_of_a_delay():
    result = tables_run(SAW, PRESS | {"at": 9, "duration": 2})
    assert paid(result) == {("S", "A", "late delivery"): 4000, ("U", "S", "late delivery"): 3000}


@pytest.mark.parametrize("every", [5, 10, 17, 100])
def test_damages_do_not_depend_on_when_rounds_are_held(every):
    result = tables_run(SAW, replan_on_event=False, replan_every=every)
    assert paid(result) == {("S", "A", "late delivery"): 3000, ("U", "S", "late delivery"): 3000}


def test_a_delay_on_the_road_is_paid_for_once():
    delays = [{"at": at, "event": "delay", "transport": "Truck", "duration": 1} for at in (7, 9)]
    assert paid(tables_run(*delays)) == {("S", "A", "late delivery"): 1000}


def test_a_silent_supplier_pays_when_it_is_back():
    silence = {"at": 2.5, "event": "silence", "entity": "S", "duration": 18}
    assert paid(tables_run(PRESS, silence, **contract("S", "A", 10))) == {("S", "A", "late delivery"): 60}


@pytest.mark.parametrize("bluffs", [[], [{"entity": "A", "factor": 3}]])
def test_a_deadline_is_paid_for_by_the_company_that_it_rescues(bluffs):
    result = tables_run(SAW, **EXPRESS, **DEADLINE, bluffs=bluffs)
    assert (result.missed, paid(result)) == ((), {("A", "S", "moved dates"): 100})


@pytest.mark.parametrize(("rule", "amount"), [("markup", 110), ("proportional", 193.5484), ("equal", 1550)])
def test_the_holder_of_an_order_pays_for_its_change(rule, amount):
    """This is the example of docs/protocol.md."""
    result = tables_run({"at": 3, "event": "due_change", "order": "O1", "due": 10}, **EXPRESS, sharing=rule)
    assert paid(result) == {("A", "S", "moved dates"): amount}


def two_makers(**tables):
    sites = [{"site": "P"}, {"site": "Q"}]
    return chainpact.build_scenario({"sites": sites, **tables}, warn=lambda _: None)


def test_a_shared_carrier_passes_on_what_its_users_pay_each_other():
    """Q gives P one of its two places. That costs it 24 and half a run, and saves P 120 and half a run."""
    times = {"departs": 10, "arrives": 20, "every": 24}
    goods = [("O1", "lamp", 1), ("O2", "lamp", 1), ("O3", "vase", 5)]
    scenario = two_makers(
        operations=[makes("Q", "lamp", 1, 0), makes("P", "vase", 1, 0)],
        roads=[{"from": site, "to": "Port", "time": 1} for site in "PQ"],
        timetable=[{"service": "Ship", "from": "Port", "to": "C", "cost": 100, "capacity": 2, **times}],
        orders=[
            {"order": name, "product": product, "customer": "C", "due": 20, "late_cost": rate}
            for name, product, rate in goods
        ],
        sharing="equal",
    )
    result = chainpact.plan(scenario, replace(QUICK, effort=2))
    assert result.saving == pytest.approx(96)
    amount, reason = 24 + 50 + 96 / 2, "shared transport"
    assert paid(result) == {("P", "carrier Ship", reason): amount, ("carrier Ship", "Q", reason): amount}


def test_a_customer_passes_money_on_when_its_order_moves_to_another_maker():
    """P is cheaper for each lamp, but late with the second. Q makes that for 2 more, which saves 40."""
    terms = {"product": "lamp", "customer": "C", "due": 5, "late_cost": 10}
    scenario = two_makers(
        operations=[makes("P", "lamp", 4, 1), makes("Q", "lamp", 4, 3)],
        couriers=[courier(f"Van {site}", site, "C", cost=0) for site in "PQ"],
        orders=[{"order": "O1", **terms}, {"order": "O2", **terms}],
        sharing="equal",
    )
    result = chainpact.plan(scenario, replace(QUICK, effort=1))
    assert paid(result) == {
        ("P", "customer C", "moved work"): 3 + 19,
        ("customer C", "Q", "moved work"): 3 + 19,
    }


def test_nobody_misses_a_deadline_of_its_own_for_anothers():
    """A's panel is pressed first, so B's new due date is missed by 4 hours. A swap would miss A's by 2."""
    scenario = chainpact.build_scenario(
        {
            "replan_on_event": True,
            "sites": [{"site": site} for site in "SAB"],
            "components": [{"product": product, "component": "panel"} for product in ("table", "shelf")],
            "operations": [makes("S", "panel", 4, 0), makes("A", "table", 1, 0), makes("B", "shelf", 1, 0)],
            "couriers": [courier(way, *way, cost=0) for way in ("SA", "SB", "AC", "BC")],
            "orders": [
                {"order": "O1", "product": "table", "customer": "C", "due": 11, "release": 2},
                {"order": "O2", "product": "shelf", "customer": "C", "due": 13, "release": 2},
            ],
            "events": [{"at": 1, "event": "due_change", "order": "O2", "due": 9}],
        },
        warn=lambda _: None,
    )
    assert chainpact.run(scenario, replace(QUICK, effort=1)).missed == ("O2",)


def test_a_supplier_does_not_sign_for_more_than_its_contract_says(monkeypatch):
    monkeypatch.setattr(Liability, "_rate", lambda self, job: 11.0)
    assert tables_run(PRESS, **contract("S", "A", 10)).payments == ()


@pytest.mark.parametrize("rule", RULES)
def test_a_rule_makes_losers_whole_with_a_share_and_adds_up_to_zero(rule):
    rng = random.Random(0)
    for _ in range(200):
        changes = [rng.uniform(-10, 6) for _ in range(rng.randint(2, 6))]
        stakes = [Stakes(max(0, each), max(0, -each), 1) for each in changes]
        rates = rates_for(Stakes(*map(sum, zip(*stakes, strict=True))), rule)
        received = [due_to(each, rates) for each in stakes]
        assert sum(received) == pytest.approx(0, abs=1e-9)
        is_better = [amount > change for amount, change in zip(received, changes, strict=True)]
        assert all(is_better) == (sum(changes) < 0)


def net_costs(held):
    return {name: cost - held.outcome.compensations[name] for name, cost in held.verdict.entity_costs.items()}


def chains(count):
    scenarios = ((seed, random_scenario(seed, ALL - {"fleets"}, chance=0.4)) for seed in range(3 * count))
    found = [(seed, each) for seed, each in scenarios if len(set(each.owners.values())) > 1][:count]
    rivals = [
        (seed, chainpact.generate("network", 4, entities=5, rivals=1.0, seed=seed)) for seed in range(3)
    ]
    return [*found, *rivals, (0, bikes()), (0, case("serial3-03-s2")), (0, case("diamond4-03-s4"))]


def with_bluffers_and_faults(scenario, rng):
    entities = sorted(set(scenario.owners.values()))
    bluffers = rng.sample(entities, rng.randint(1, len(entities) - 1))
    bluffs = tuple(Bluff(entity=name, factor=rng.choice((0.5, 1.2, 2, 5))) for name in bluffers)
    faults = {f"message_{name}": 0.2 for name in ("loss", "delay", "duplication", "reordering")}
    changes = {"bluffs": bluffs, "sharing": rng.choice(list(RULES)), **(faults if rng.random() < 0.5 else {})}
    return scenario.model_copy(update=changes), set(entities) - set(bluffers)


def test_honest_payments_agree_with_the_cost_calculator():
    payments = 0
    for seed, scenario in chains(16):
        upstream, held = (hold(scenario, mode=mode, effort=0.1) for mode in ("upstream", "negotiated"))
        before, after = upstream.verdict.entity_costs, held.verdict.entity_costs
        assert held.outcome.gains == pytest.approx(
            {name: before[name] - cost for name, cost in net_costs(held).items()}
        ), seed
        assert sum(held.outcome.compensations.values()) == pytest.approx(0, abs=1e-6), seed
        lanes = Partition(scenario, explode(scenario)).graph.to_undirected()
        assert all(lanes.has_edge(each.payer, each.payee) for each in held.outcome.payments), seed
        if not upstream.verdict.missed and not upstream.outcome.plan.undelivered:
            assert min(held.outcome.gains.values()) >= -1e-5, seed
            for each in held.outcome.cost_changes:
                assert each.amount == pytest.approx(after[each.entity] - before[each.entity], abs=1e-5), seed
        payments += len(held.outcome.payments)
    assert payments > 8


def test_no_company_ends_worse_off_than_upstream_whoever_bluffs():
    payments = 0
    for seed, plain in chains(12):
        scenario, _ = with_bluffers_and_faults(plain, random.Random(seed))
        upstream, held = hold(plain, mode="upstream", effort=0.1), hold(scenario, effort=0.1)
        if not upstream.verdict.missed and not upstream.outcome.plan.undelivered:
            assert not held.verdict.missed, seed
            for entity, cost in net_costs(held).items():
                assert cost <= upstream.verdict.entity_costs[entity] + 1e-5, seed
            payments += len(held.outcome.payments)
    assert payments > 4


@pytest.mark.parametrize("seed", range(8))
def test_an_honest_company_does_not_pay_for_the_breakdowns_of_others(seed):
    rng = random.Random(seed)
    plain = case(rng.choice(("serial3-03-s2", "diamond4-03-s4")))
    scenario, honest = with_bluffers_and_faults(plain, rng)
    first = hold(plain, effort=0.05).outcome.plan
    step = rng.choice([row for row in first.operations if "/" in row.job])
    site = next(row.site for row in first.jobs if row.job == step.job)
    event = Event(
        at=max(step.start, 0.1),
        event="breakdown",
        site=site,
        machine=step.machine,
        duration=rng.uniform(4, 20),
    )
    scenario = scenario.model_copy(update={"events": (event,), "replan_on_event": seed % 2 == 0})
    result = chainpact.run(scenario, replace(QUICK, effort=0.05))
    later = [each for each in result.payments if each.round > 1]
    for row in result.entities:
        received = sum(
            each.amount * ((each.payee == row.entity) - (each.payer == row.entity)) for each in later
        )
        if row.entity in honest - {scenario.owners[site]}:
            assert row.cost - received <= result.rounds[0].entity_costs[row.entity] + 1e-5
