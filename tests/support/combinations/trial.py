"""Plans or runs one seed's scenario, and checks the result as a user could."""

import json
import warnings
from dataclasses import dataclass

import chainpact
from chainpact.entity_models.domain.jobs import explode
from chainpact.entity_models.domain.tolerance import Tolerance
from chainpact.results.json_form import result_to_data, with_orders

from .drawing import scenario
from .units import UNITS, in_unit

MODES = ("central", "upstream", "negotiated")
COMMANDS = ("plan", "run")


@dataclass(frozen=True)
class Trial:
    seed: int
    command: str
    mode: str
    unit: str
    solver: str = "auto"
    effort: float = 0.02

    def __str__(self):
        return f"{self.seed}-{self.command}-{self.mode}-{self.unit}"

    @property
    def data(self):
        return in_unit(scenario(self.seed), self.unit)

    def carry_out(self):
        """Returns the result. Raises whatever goes wrong."""
        built = chainpact.build_scenario(self.data, warn=lambda message: None)
        options = chainpact.Options(self.mode, self.solver, seed=self.seed, effort=self.effort)
        with warnings.catch_warnings(action="ignore", category=UserWarning):
            warnings.simplefilter("error", RuntimeWarning)
            result = getattr(chainpact, self.command)(built, options)
        verdict = chainpact.check(built, json.loads(json.dumps(result_to_data(result))))
        assert verdict.valid, f"the saved result fails the check: {verdict.violations[0]}"
        refused = [note for note in result.notes if "broke the rules" in note]
        assert not refused, refused[0]
        assert abs(sum(row.compensation for row in result.entities)) < 1e-5, "payments do not cancel out"
        _assert_every_order_ends(result)
        for order in (*built.orders, *result.added_orders):
            explanation = chainpact.explain(result, order.order)
            explained = sum(cause.amount for cause in explanation.causes)
            assert abs(explained - explanation.lateness) < 1e-3 * Tolerance.of(built).hour, str(explanation)
        return result


def trial_of(seed):
    """Any 60 seeds in a row have every command, mode and unit together. More can go wrong in runs."""
    return Trial(seed, "run" if seed % 4 else "plan", MODES[seed % len(MODES)], UNITS[seed % len(UNITS)])


def _assert_every_order_ends(result):
    cancelled = {each.event.order for each in result.events if each.event.event == "order_cancelled"}
    ended = {row.job for row in result.plan.jobs if row.arrives is not None}
    ended.update(result.plan.undelivered, result.plan.unserved)
    for job in explode(with_orders(result.scenario, result.added_orders)).values():
        is_open = job.order and job.id not in ended and job.order.order not in cancelled
        assert not is_open, f"{job.id} is neither delivered nor given up"
