"""Advances a result of the generator, and checks what must hold when nothing goes otherwise."""

import json
import warnings
from random import Random

import pytest

import chainpact
from chainpact.entity_models.domain.tolerance import Tolerance
from chainpact.io import scenario_to_data
from chainpact.results.json_form import result_from_data, result_to_data


def moments(result, seed):
    """One at which something happens, and one at random."""
    times = {time for row in result.plan.jobs for time in (row.finish, row.departs, row.arrives)}
    times = sorted(time for time in times if time is not None and time > result.scenario.now)
    rng = Random(seed)
    return [rng.choice(times), rng.uniform(result.scenario.now, times[-1])] if times else []


def advanced(result, time):
    """Through the stored forms of the result and of the scenario, and so through the input checks."""
    stored = result_from_data(json.loads(json.dumps(result_to_data(result))))
    with warnings.catch_warnings(action="ignore", category=UserWarning):
        data = json.loads(json.dumps(scenario_to_data(chainpact.advance(stored, time))))
    return chainpact.build_scenario(data, warn=lambda message: None)


def planned(scenario, mode, command="plan", **changes):
    with warnings.catch_warnings(action="ignore", category=UserWarning):
        options = chainpact.Options(mode, "search", effort=0.02)
        result = getattr(chainpact, command)(scenario.model_copy(update=changes), options)
    assert chainpact.check(scenario, result).valid
    assert not [note for note in result.notes if "broke the rules" in note]
    return result


def assert_nothing_moves(result, time, mode):
    """Returns the next plan."""
    scenario, slack = advanced(result, time), Tolerance.of(result.scenario).verified
    following = planned(scenario, mode)

    def dates(rows, column):
        times = ((row.job, getattr(row, column)) for row in rows)
        return {job: pytest.approx(at, abs=slack) for job, at in times if at and at > time + 2 * slack}

    def work(plan):
        return {
            (row.job, row.stage, row.machine): row.start
            for row in plan.operations
            if row.start >= time - slack
        }

    arrivals = dates(result.plan.jobs, "arrives")
    sent = {row.job for row in result.plan.jobs if row.via}
    assert {job: at for job, at in dates(following.plan.jobs, "arrives").items() if job in sent} == {
        job: at.expected for job, at in arrivals.items() if job in sent
    }
    assert work(following.plan) == pytest.approx(work(result.plan), abs=slack)
    still_agreed = {row.job: row.date for row in result.agreements if row.job in arrivals}
    assert {row.job: row.date for row in following.agreements} == pytest.approx(still_agreed, abs=slack)
    assert following.cost["total"] <= result.cost["total"] + 1e-3
    return following


def corrected(scenario, seed):
    """With a few of the edits that a planner makes on a Monday."""
    rng, data, hour = Random(seed), scenario_to_data(scenario), Tolerance.of(scenario).hour
    now, begun = scenario.now, {row.job.split("/")[0].split("#")[0] for row in scenario.progress}
    named = {row.job.split("/")[0].split("#")[0] for row in scenario.pins} | {
        row.order for row in scenario.events
    }
    free = [row for row in data.get("orders", ()) if row["order"] not in begun | named]
    made = {row.product for row in scenario.operations}
    edits = rng.sample(["count", "rush", "breakdown", "late", "quantity", "delete", "tour"], 3)
    if "count" in edits:
        for row in [row for row in data.get("stock", ()) if row["product"] in made][:1]:
            row["quantity"] = max(0, row["quantity"] - 1)
    if "rush" in edits and scenario.orders:
        model = rng.choice(data["orders"])
        rush = {"order": "Rush", "due": now + 6 * hour, "late_cost": 5 / hour}
        data["orders"].append({name: model[name] for name in ("product", "customer")} | rush)
    if "breakdown" in edits and scenario.operations:
        row = rng.choice(scenario.operations)
        stop = {"site": row.site, "machine": row.machine, "duration": 5 * hour}
        data.setdefault("events", []).append({"at": now, "event": "breakdown", **stop})
    if "late" in edits:
        for row in [row for row in data.get("progress", ()) if "via" in row and "arrives" not in row][:1]:
            row["arrives"] = now + 9 * hour
    if "quantity" in edits and free:
        free[0]["quantity"] = free[0].get("quantity", 1) + 1
    if "delete" in edits and free and not scenario.perturbations:
        data["orders"].remove(free[-1])
    used = {row.via for row in scenario.progress}
    if "tour" in edits and now > 0:
        for name in [row.tour for row in scenario.tours if row.tour not in used and row.capacity][:1]:
            data.setdefault("events", []).append({"at": now, "event": "cancellation", "transport": name})
    return chainpact.build_scenario(data, warn=lambda message: None)
