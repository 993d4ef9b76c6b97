"""Runs that can be followed by hand."""

from dataclasses import replace

from tables import scenario_of

from chainpact.runs.options import Options
from chainpact.runs.simulation import run_scenario

QUICK = Options(mode="central", solver="search", effort=0.02)

# Work from 0 to 4 and the van from 4 to 6 are just in time, at a cost of 3 + 5. No second round is in reach.
ONE_JOB = """
replan_every: 100
operations: [{site: A, product: p, machine: M, time: 4, cost: 3}]
couriers: [{courier: Van, from: A, to: X, transit: 2, cost: 5}]
orders: [{order: O1, product: p, customer: X, due: 6, early_cost: 1, late_cost: 10}]
"""
# O2 follows O1 directly, from 4 to 8.
SECOND_JOB = """
orders:
  - {order: O1, product: p, customer: X, due: 6, early_cost: 1, late_cost: 10}
  - {order: O2, product: p, customer: X, due: 10, early_cost: 1, late_cost: 10}
"""
# The part is made from 0 to 2 and rides T from 2 to 5. The bike is made from 5 to 6 and arrives at 7.
CHAIN = """
replan_every: 100
components: [{product: bike, component: part}]
operations:
  - {site: S, product: part, machine: M, time: 2, cost: 3}
  - {site: B, product: bike, machine: M, time: 1, cost: 2}
tours: [{tour: T, from: S, to: B, transit: 3, cost: 4}]
couriers: [{courier: Van, from: B, to: X, transit: 1, cost: 1}]
orders: [{order: O1, product: bike, customer: X, due: 7, early_cost: 1, late_cost: 10}]
"""


def run_of(*texts, mode="central", seed=0):
    return run_scenario(scenario_of(*texts), replace(QUICK, mode=mode, seed=seed))


def job_of(result, job="O1"):
    return next(row for row in result.plan.jobs if row.job == job)


def trip_of(result, job="O1"):
    row = job_of(result, job)
    return row.via, row.departs, row.arrives


def spans_of(result):
    return {row.job: (row.start, row.finish) for row in result.plan.operations}


def untimed(result):
    """The result without what depends on the machine's speed."""
    return replace(result, seconds=0, rounds=tuple(replace(each, seconds=0) for each in result.rounds))
