"""The steps that may run on each machine or feeder, and the line that they form there."""

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass

from ...domain.plan import PlannedOperation
from ...problem.model import Interval, Machine
from .algebra import Expression, total
from .choices import Mode, finish_window, start_window
from .model import Model, Step


@dataclass(eq=False, slots=True)
class Use:
    """A step on a machine or feeder. `on` is 1 if it runs there. `planned` is the step in the start plan."""

    step: Step
    modes: list[tuple[Mode, Expression]]
    on: Expression
    starts: Interval
    finishes: Interval
    planned: PlannedOperation | None

    @property
    def family(self) -> str:
        return self.step.task.family

    @property
    def may_take_no_time(self) -> bool:
        return any(mode.slot.work == 0 for mode, _ in self.modes)

    @property
    def key(self) -> tuple[str, int | None]:
        return self.step.task.id, self.modes[0][0].stage


def uses_of(model: Model, *, feeders: bool) -> Iterator[tuple[Machine, list[Use]]]:
    found: dict[tuple[str, str], dict[Step, list[tuple[Mode, Expression]]]] = defaultdict(dict)
    for step in (step for job in model.tasks.values() for step in job.steps):
        for mode, on in step.modes:
            if mode.option:
                machine = model.problem.plants[mode.way.site].machines[mode.option.machine]
                if name := machine.feeder if feeders else machine.name:
                    found[machine.site, name].setdefault(step, []).append((mode, on))
    for (site, name), steps in found.items():
        plant = model.problem.plants[site]
        uses = [_use(model, step, modes) for step, modes in steps.items()]
        yield (plant.feeders if feeders else plant.machines)[name], uses


def _use(model: Model, step: Step, modes: list[tuple[Mode, Expression]]) -> Use:
    bare = [mode for mode, _ in modes]
    planned = model.hints.operation(step.task, bare[0])
    return Use(step, modes, total(on for _, on in modes), start_window(bare), finish_window(bare), planned)


def planned_first(one: Use, other: Use) -> bool:
    first, second = one.planned, other.planned
    return not (first and second) or first.start + first.finish <= second.start + second.finish


def planned_together(one: Use, other: Use) -> bool:
    return bool(one.planned and other.planned and one.planned.machine == other.planned.machine)


Arcs = dict[tuple[Use | None, Use], Expression]


def chain(model: Model, machine: Machine, uses: list[Use], pairs: list[tuple[Use, Use]]) -> Arcs:
    """Binaries for "directly after" that link all that runs into one line, and pay for its changeovers."""
    arcs: Arcs = {pair: model.binary() for pair in [*((None, use) for use in uses), *pairs]}
    into: dict[Use, list[Expression]] = defaultdict(list)
    out_of: dict[Use | None, list[Expression]] = defaultdict(list)
    for (before, after), arc in arcs.items():
        into[after].append(arc)
        out_of[before].append(arc)
        model.pay(machine.changeover(before.family if before else machine.family, after.family).cost * arc)
    model.require(total(out_of[None]) <= 1)
    for use in uses:
        model.require(total(into[use]) == use.on)
        model.require(total(out_of[use]) <= use.on)
        model.require(total(out_of[None]) >= use.on)
    return arcs


def forbid_circles(model: Model, uses: list[Use], arcs: Arcs) -> None:
    """For where time does not: among steps that take none, or that may run side by side."""
    ranks = {use: model.amount(0.0, len(uses) - 1.0) for use in uses}
    for (before, after), arc in arcs.items():
        if before:
            model.not_before(ranks[after], ranks[before] + 1.0, unless=1 - arc)
