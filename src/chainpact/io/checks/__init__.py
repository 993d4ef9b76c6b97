"""Checks across rows and tables. They look only at what could be read, so one fault breeds no others."""

from ...entity_models.domain.demand import Order
from ...entity_models.domain.events import Event
from ...entity_models.domain.jobs import explode
from ...entity_models.domain.scenario import Scenario
from ...errors import quoted
from ..document import Document
from ..rows import Sources
from .bill import check_bill
from .events import check_events, check_perturbations
from .inspection import Inspection
from .lanes import check_lanes
from .material import check_material
from .money import check_money
from .no_effect import warn_of_no_effect
from .partners import check_partners
from .references import check_duplicates, check_made, check_references
from .spellings import check_spellings
from .standing import check_agreements, check_trips
from .state import check_state
from .transports import check_transports
from .working_time import check_working_time


def check_scenario(inspection: Inspection) -> None:
    check_duplicates(inspection)
    check_references(inspection)
    check_spellings(inspection)
    check_working_time(inspection)
    check_transports(inspection)
    check_events(inspection, inspection.scenario.events)
    check_perturbations(inspection)
    check_money(inspection)
    check_trips(inspection)
    check_partners(inspection)
    if check_bill(inspection):
        jobs = explode(inspection.scenario)
        check_lanes(inspection, jobs)
        check_material(inspection, jobs)
        check_state(inspection, jobs)
        check_agreements(inspection, jobs)
        # In one company's scenario, any row may matter to a call-off that is yet to come.
        if not inspection.has_faults and inspection.scenario.company is None:
            warn_of_no_effect(inspection, jobs)


def check_addition(row: Event | Order, scenario: Scenario, document: Document, sources: Sources) -> None:
    """Checks one more row against a scenario that has passed its checks."""
    if isinstance(row, Event):
        check_events(Inspection(scenario, document, sources), [row])
        return
    inspection = Inspection(
        scenario.model_copy(update={"orders": (*scenario.orders, row)}), document, sources
    )
    if any(order.order == row.order for order in scenario.orders):
        inspection.fault(row, "order", f"there is already an order {quoted(row.order)}. Choose another name.")
        return
    check_made(inspection)
    if check_bill(inspection):
        check_lanes(inspection, explode(inspection.scenario))
