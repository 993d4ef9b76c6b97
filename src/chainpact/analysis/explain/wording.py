"""Each cause of lateness as a plain sentence, and its removal as a phrase."""

from collections.abc import Sequence

from ...entity_models.domain.events import Event
from ...io.clock import show_roughly
from ...results.orders import OrderOutcome
from ...words import amount
from .causes import Cause, Kind, listed, span
from .factors import Factor, Sort
from .history import Slip, headline
from .obstacles import closed_times
from .retiming import OrderTree, Shipping, Stated, Step, Surroundings

_KINDS: dict[Sort, Kind] = {
    **dict.fromkeys(("due", "event", "news"), "event"),
    **dict.fromkeys(("downtime", "setup", "hours", "time_step"), "machine"),
    **dict.fromkeys(("vehicle", "timetable", "opens", "dock"), "departure"),
    **dict.fromkeys(("pin", "round", "plan"), "plan"),
    "stock": "stock",
    **dict.fromkeys(("rivals", "allocation"), "rival"),
    "lead_time": "lead_time",
}
_CHANGES: dict[Sort, str] = {
    "due": "with its first due date",
    "news": "without {subject}",
    "stock": "with {subject} at {site} sooner",
    "downtime": "without the downtime of {subject}",
    "pin": "without the pinned start of {subject}",
    "vehicle": "with {subject} available sooner",
    "rivals": "ahead of the other orders",
    "allocation": "with that stock",
    "setup": "without the changeover of {subject}",
    "round": "with a round of planning as soon as it was placed",
    "time_step": "without the time_step",
    "opens": "with {subject} taking it sooner",
    "dock": "with longer hours at the dock of {subject}",
    "plan": "if the plan did not put it off, for example with a deadline",
}
_EVENTS = {
    "breakdown": "{subject} at {site} broke down at {at} for {length}.",
    "slowdown": "{subject} at {site} ran slow from {at} for {length}.",
    "delay": "{subject} was delayed by {length} at {at}.",
    "cancellation": "{subject} was cancelled at {at}.",
    "capacity_change": "The capacity of {subject} changed at {at}.",
    "road_closed": "The road {subject} was closed at {at} for {length}.",
    "supply_delay": "The supply of {subject} to {site} was delayed by {length} at {at}.",
    "transit": "The trip on {subject} took longer than its mean.",
}


class Wording:
    """For one order. `account` covers the time that it really lost."""

    def __init__(
        self, around: Surroundings, tree: OrderTree, outcome: OrderOutcome, account: Sequence[Cause]
    ) -> None:
        self._around, self._tree, self._account, self.outcome = around, tree, account, outcome
        self.audit, self.negligible = around.audit, around.negligible
        self._news: dict[Factor, str] = {}

    def news(self, slip: Slip) -> Factor:
        """All that a round learnt, as one factor."""
        factor = Factor("news", listed(slip.news))
        self._news.setdefault(factor, slip.cause.text)
        return factor

    def cause(self, factor: Factor, step: Step | None, gain: float) -> Cause:
        step = step or next((each for each in self._tree.steps if factor in each.factors), None)
        kind, subject = _KINDS[factor.sort], factor.subject or factor.site
        kind = "departure" if factor.sort == "hours" and factor.subject else kind
        if step is None:
            job = self._tree.steps[-1].entry.job.root
            subject = self.outcome.order.order if factor.sort == "due" else subject
            return Cause(kind, job, subject, round(gain, 9), self._of_order(factor))
        if factor.sort in ("rivals", "allocation"):
            orders, text = step.rivalry()
            subject = ", ".join(orders)
        else:
            text = self._of_step(factor, step)
        subject = step.entry.job.product if factor.sort == "lead_time" else subject
        return Cause(
            kind, step.entry.id, subject, round(gain, 9), text, self.audit.tables.owners[step.entry.site]
        )

    def change(self, factor: Factor, step: Step | None) -> str:
        """Completes "It would be on time ..."."""
        if factor.sort == "event":
            return f"without {headline(self._around.events[factor][0])}"
        if factor.sort == "hours":
            return f"with longer hours {f'for {factor.subject}' if factor.subject else f'at {factor.site}'}"
        if factor.sort == "timetable":
            return f"with a departure of {factor.subject} as soon as the goods are ready"
        return _CHANGES[factor.sort].format(**factor._asdict())

    def no_remedy(self, arrives: float) -> str:
        return f"It would take more than three changes to have it there by {self._time(arrives)}."

    def later_due(self, arrives: float) -> str:
        return f"with a due date of {self._time(arrives)}"

    def in_stock(self, part: Step) -> str:
        return f"with {part.entry.job.product} in stock at {part.entry.destination or part.entry.site}"

    def dearer(self, ways: Sequence[tuple[Step, str]]) -> str:
        uses = [f"{way} for {step.name}" for step, way in reversed(ways)]
        return f" Using {listed(uses)} would also do it, at a higher cost."

    def joined(self, phrases: Sequence[str]) -> str:
        *first, last = phrases
        return f"{', '.join(first)}, and {last}" if first else last

    def _of_order(self, factor: Factor) -> str:
        order = self.outcome.order
        if factor.sort == "due":
            first, last = self._time(order.due), self._time(self.outcome.due)
            return f"Its due date was brought forward from {first} to {last}."
        if factor.sort == "round":
            placed, planned = self._time(order.placed), self._time(self._tree.planned_at)
            return f"It was placed at {placed}, and first planned in the round at {planned}."
        return self._news.get(factor) or self._put_off()

    def _put_off(self) -> str:
        waits = (cause for cause in self._account if cause.kind == "plan")
        longest = max(waits, key=lambda cause: cause.amount, default=None)
        moved = (step for step in self._tree.path if step.soonest.way not in ("", step.actual.way))
        what = f"The plan puts {longest.job if longest else 'it'} off"
        if step := next(moved, None):
            what = f"The plan uses {step.actual.way} for {step.name} and not {step.soonest.way}"
        could = max(self._tree.arrival(()), self.outcome.due)
        return (
            f"{what}, although the order could arrive by {self._time(could)} without moving any other. "
            "That would cost more, or the planning did not find it."
        )

    def _of_step(self, factor: Factor, step: Step) -> str:
        job, site, subject, ready = step.entry.job, step.entry.site, factor.subject, self._time(step.ready)
        could = f"and {job.id} could be ready at {ready}"
        match factor.sort:
            case "event":
                return self._event(factor, step)
            case "lead_time":
                return self._lead_time(step)
            case "stock" if (agreed := self._around.agreements.get(job.id)) and agreed.site == site:
                # In a company's own result, what it has called off stands as stock.
                date = self._time(job.cover.available)
                return f"{agreed.supplier} delivers {subject} to {site} only at {date}."
            case "stock":
                return (
                    f"The stock of {subject} at {site} is there only from {self._time(job.cover.available)}."
                )
            case "downtime":
                stops = self.audit.tables.downtime(site, subject).after(step.ready)
                start, end = map(self._time, next(stops, step.actual[:2]))
                return f"{subject} at {site} has planned downtime from {start} to {end}."
            case "pin":
                return f"{job.id} is pinned to start at {self._time(step.actual.start)}."
            case "setup":
                return f"{step.soonest.way} at {site} has to be set up for {job.family} before {step.name}."
            case "vehicle" if isinstance(step, Shipping):
                since = self._time(step.available)
                return f"{subject} is available only from {since}, {could}."
            case "timetable":
                leaves = self._time(step.actual.start)
                if abs(step.actual.start - step.soonest.start) > self.negligible:
                    could = f"and {job.id} is ready at {self._time(step.entry.planned.finish or 0.0)}"
                return f"Goods for {subject} leave {site} only at {leaves}, {could}."
            case "opens":
                return f"{subject} takes it only from {self._time(self.outcome.order.opens or 0.0)}."
            case "time_step":
                length = span(self.audit.scenario.time_step or 0.0, self.audit.scenario)
                return f"{step.name} has to wait for the next time_step of {length}."
        return self._closed(factor, step)

    def _event(self, factor: Factor, step: Step) -> str:
        """Of several like events, the longest that met the step."""

        def weight(event: Event) -> tuple[bool, bool, float]:
            is_before = event.at <= step.actual.end
            return (
                is_before,
                is_before and event.at + (event.duration or 0.0) > step.ready,
                event.duration or 0.0,
            )

        event = max(self._around.events[factor], key=weight)
        length = span(event.duration or 0.0, self.audit.scenario)
        return _EVENTS[event.event].format(**factor._asdict(), at=self._time(event.at), length=length)

    def _lead_time(self, step: Step) -> str:
        job, site, way = step.entry.job, step.entry.site, step.actual.way
        start, length = self._time(self._tree.release), span(step.work, self.audit.scenario)
        if not step.work or self._tree.release >= self.outcome.due:
            return (
                f"Nothing can be done for it before {start}, and it is due at {self._time(self.outcome.due)}."
            )
        if isinstance(step, Stated):
            return f"{job.id} is under way{f' on {way}' if way else ''} until {self._time(step.actual.end)}."
        if isinstance(step, Shipping):
            what = f"Carrying {job.product} from {site} to {step.place}"
        elif step.entry.operations:
            what = f"Making {amount(job.quantity)} {job.product} on {way} at {site}"
        else:
            what = f"{'Outsourcing' if step.entry.planned.outsourced else 'Buying'} {job.product} at {site}"
        return f"{what} takes {length}. Even without waiting, the order cannot be on time from {start}."

    def _closed(self, factor: Factor, step: Step) -> str:
        tables, site = self.audit.tables, step.entry.site
        if factor.sort == "dock":
            who, calendar = f"The dock of {factor.subject}", tables.docks[factor.subject]
        elif factor.subject:
            who, calendar = factor.subject, tables.calendar(site, transport=factor.subject)
        else:
            machine = step.soonest.way if step.entry.operations else None
            who, calendar = (
                f"{machine} at {site}" if machine else site,
                tables.calendar(site, machine=machine),
            )
        closed = closed_times(calendar, step.ready, step.soonest.end)
        longest = max(
            (each for each in closed if each[0] < step.soonest.end), key=lambda e: e[1] - e[0], default=None
        )
        until = f" until {self._time(longest[1])}" if longest else ""
        state = "off duty" if factor.sort == "hours" and factor.subject else "closed"
        return f"{who} is {state}{until}, which holds up {step.name}."

    def _time(self, moment: float) -> str:
        return show_roughly(moment, self.audit.scenario)
