"""`agreements` and `trips`. The table `schedule` needs no checks, as a row that does not fit is not used."""

from collections import defaultdict
from collections.abc import Mapping

from ...entity_models.domain.jobs import Job, explode
from ...entity_models.domain.standing import AgreedDate, FleetTrip
from ...entity_models.domain.tolerance import Tolerance
from ...entity_models.problem.stated_material import stated_material
from ...errors import quoted
from .inspection import Inspection
from .working_time import check_in_order


def check_agreements(inspection: Inspection, jobs: Mapping[str, Job]) -> None:
    """An agreed date whose order was deleted or changed since `advance` wrote it is simply void."""
    scenario = inspection.scenario
    if not scenario.agreements or inspection.has_faults:
        return
    scheduled, partners = {row.job for row in scenario.schedule}, {row.partner for row in scenario.partners}
    jobs = {**jobs, **explode(scenario, stated_material(scenario))}
    for row in scenario.agreements:
        if row.supplier and row.supplier not in partners:
            inspection.entity_exists(row, "supplier", row.supplier)
        if row.job not in scheduled and row.job not in jobs:
            remedy = inspection.suggestion(row.job, jobs, "Name a component of an order, like O1/frame.")
            inspection.fault(row, "job", f"there is no job {quoted(row.job)}. {remedy}")
        elif row.job not in scheduled and scenario.company is None:
            _check_parties(inspection, row, jobs[row.job])


def _check_parties(inspection: Inspection, row: AgreedDate, job: Job) -> None:
    suppliers = sorted({inspection.sites[site] for site in inspection.sources(job.product)})
    if job.parent is None:
        message = f"this row has no effect, since {quoted(row.job)} goes to a customer. Its date is its due."
        inspection.warn(row, "job", message)
    elif row.supplier in inspection.sites.values() and row.supplier not in suppliers:
        message = f"{quoted(row.supplier)} has no {quoted(job.product)}."
        inspection.fault(row, "supplier", f"{message} Name {' or '.join(map(quoted, suppliers))}.")


def check_trips(inspection: Inspection) -> None:
    """Only those that have left are facts."""
    scenario, fleets = inspection.scenario, {row.fleet: row for row in inspection.scenario.fleets}
    made: dict[str, dict[int, list[FleetTrip]]] = defaultdict(lambda: defaultdict(list))
    for row in inspection.intact(scenario.trips) if inspection.complete("fleets") else ():
        check_in_order(inspection, row, "departs", "returns")
        for column, site in ("from", row.origin), ("to", row.to):
            if site is not None:
                inspection.site_exists(row, column, site)
        if row.departs >= scenario.now:
            continue
        if (fleet := fleets.get(row.fleet)) is None:
            remedy = inspection.suggestion(row.fleet, fleets, "Remove the row.")
            inspection.fault(row, "fleet", f"there is no fleet {quoted(row.fleet)}. {remedy}")
            continue
        earlier = made[row.fleet][row.vehicle]
        if len(earlier) == fleet.trips or (not earlier and len(made[row.fleet]) - 1 == fleet.vehicles):
            message = f"{quoted(row.fleet)} has no trip left. Raise its vehicles or trips, or remove a row."
            inspection.fault(row, "vehicle", message)
        elif earlier and row.departs < earlier[-1].returns - Tolerance.of(scenario).verified:
            message = (
                f"the vehicle is back only at {inspection.time(earlier[-1].returns)}. Give the real times."
            )
            inspection.fault(row, "departs", message)
        elif (row.origin or fleet.site) != (place := (earlier and earlier[-1].to) or fleet.site):
            inspection.fault(
                row, "from", f"the vehicle is at {quoted(place)}. Give the trips that brought it here."
            )
        earlier.append(row)
