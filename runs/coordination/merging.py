"""Joins the companies' own plans into the outcome of a round."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, replace

import networkx as nx

from ...agents.records import Commitments, RoundReport
from ...entity_models.domain.jobs import Job
from ...entity_models.domain.money import CostChange, compensations
from ...entity_models.domain.plan import Agreement, Plan
from ...entity_models.domain.situation import Situation
from ...entity_models.problem.past import combine, settled
from ...entity_models.replay import replay
from ...entity_models.verify import Verdict, verify
from ...protocols import NoAgreementError
from ...protocols.channels import Letter
from ...protocols.round import Minutes
from ...results.result import Wave
from .accounts import signed_payments
from .job_names import JobNames
from .outcome import BrokenPlanError, Outcome
from .partition import Partition


@dataclass(frozen=True, slots=True)
class HeldRound:
    """`silent` has the companies that could not be reached, and until when."""

    reports: Mapping[str, RoundReport]
    minutes: Minutes
    transcript: tuple[Letter, ...]
    silent: Mapping[str, float]


def merged_outcome(partition: Partition, situation: Situation, held: HeldRound) -> Outcome:
    reports, minutes = held.reports, held.minutes
    faults = {name: report.faults for name, report in reports.items() if report.faults}
    entries = [report.next_entry for report in reports.values() if report.next_entry is not None]
    if not all(report.is_whole for report in reports.values()) and not held.silent:
        _refuse_unless_it_can_wait(partition, situation, faults)
        entries.append(math.nextafter(situation.now, math.inf))
    commitments = {name: report.commitments for name, report in reports.items()}
    plan, agreements = _merged(partition, situation, held, commitments)
    fallback, before = _merged(
        partition, situation, held, {name: each.fallback for name, each in reports.items()}
    )
    first = _verdict(partition, situation, fallback, before)
    last = (
        first
        if (plan, agreements) == (fallback, before)
        else _verdict(partition, situation, plan, agreements)
    )
    payments = signed_payments(reports)
    received = compensations(payments, last.entity_costs)
    changes = {name: round(reports[name].cost_change, 9) for name in received}
    costs = [first.cost["total"] + wave.change for wave in minutes.waves[:-1]] + [last.cost["total"]]
    return Outcome(
        plan=plan,
        agreements=agreements,
        compensations=received,
        gains={
            name: first.entity_costs[name] - cost + received[name] for name, cost in last.entity_costs.items()
        },
        payments=payments,
        cost_changes=tuple(CostChange(name, amount) for name, amount in changes.items() if amount),
        objective=None if situation.started.jobs else sum(report.objective for report in reports.values()),
        waves=tuple(
            Wave(number, cost, wave.messages, wave.round_trips)
            for number, (cost, wave) in enumerate(zip(costs, minutes.waves, strict=False))
        ),
        transcript=held.transcript,
        next_entry=min([*entries, *held.silent.values()], default=None),
        gaps={
            name: reports[name].gap
            for name in first.entity_costs
            if situation.standing is None or commitments[name].made
        },
        faults=faults,
        commitments=commitments,
    )


def _refuse_unless_it_can_wait(
    partition: Partition, situation: Situation, faults: Mapping[str, tuple[str, ...]]
) -> None:
    """Work has no plan although all were there. Only a later round's faulty plan is worth another try."""
    if faults and situation.standing is None:
        name, broken = next(iter(faults.items()))
        raise BrokenPlanError(f"The plan of {name}", broken)
    if not faults:
        loops = (group for group in nx.strongly_connected_components(partition.graph) if len(group) > 1)
        names = ", ".join(f'"{name}"' for name in sorted(next(loops, ())))
        raise NoAgreementError(
            f"{names} supply each other and found no dates that fit. Give their sites one `entity`."
            if names
            else "The entities found no dates that fit. Plan with the mode `central`."
        )


def _merged(
    partition: Partition, situation: Situation, held: HeldRound, commitments: Mapping[str, Commitments]
) -> tuple[Plan, tuple[Agreement, ...]]:
    """A plan from start to end."""
    names = JobNames(commitments)
    future = names.merged_plan()
    jobs = partition.exploded(situation.started.material | future.material)
    if held.silent:
        # An order may yet be made by someone who could not be asked, so none is given up.
        known = situation.standing.undelivered if situation.standing else {}
        future = replace(
            future, undelivered={root: at for root, at in future.undelivered.items() if root in known}
        )
    if held.silent or not held.minutes.is_agreed:
        future = _as_it_would_go(partition, situation, jobs, future, names.sites())
    return settled(combine(situation.started, future), jobs), tuple(names.agreements())


def _as_it_would_go(
    partition: Partition,
    situation: Situation,
    jobs: Mapping[str, Job],
    future: Plan,
    sites: Mapping[str, str],
) -> Plan:
    """Companies that have not heard from each other may count on goods that come later, or not at all."""
    destinations = {part: site for job, site in sites.items() for part in jobs[job].children}
    destinations.update({job.id: job.order.customer for job in jobs.values() if job.order is not None})
    plan = replay(partition.joint, jobs, replace(situation, standing=None), future, destinations)
    return replace(plan, undelivered=future.undelivered, unserved=future.unserved, material=future.material)


def _verdict(
    partition: Partition, situation: Situation, plan: Plan, agreements: tuple[Agreement, ...]
) -> Verdict:
    events, jobs = situation.events, partition.exploded(plan.material)
    return verify(partition.joint, plan, events=events, agreements=agreements, roots=(), jobs=jobs)
