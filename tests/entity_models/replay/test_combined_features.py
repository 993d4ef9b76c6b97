"""The replay on seeded plans that combine features."""

from dataclasses import replace
from functools import cache

import numpy as np
import pytest
from combinations import trial_of

from chainpact.entity_models.domain.jobs import explode
from chainpact.entity_models.domain.situation import Situation
from chainpact.entity_models.problem.border import Border
from chainpact.entity_models.problem.past import combine
from chainpact.entity_models.problem.state import stated_situation
from chainpact.entity_models.replay import destinations_in, replay
from chainpact.entity_models.replay.ordering import Replay

each_seed = pytest.mark.parametrize("seed", range(10_000, 10_020))
SAMPLES = 6


@cache
def arguments_of(seed):
    result = replace(trial_of(seed), command="plan", mode="central", solver="search").carry_out()
    scenario, plan, jobs = result.scenario, result.plan, explode(result.scenario, result.plan.material)
    situation = Situation(scenario.now, stated_situation(scenario).started, standing=plan)
    return scenario, jobs, situation, plan, destinations_in(plan, jobs)


@each_seed
def test_a_plan_that_nothing_disturbs_comes_true(seed):
    _, _, situation, plan, _ = arguments = arguments_of(seed)
    happened = combine(situation.started, replay(*arguments))
    for part in ("jobs", "operations", "routes"):
        assert set(getattr(happened, part)) == set(getattr(plan, part))


@each_seed
def test_many_samples_at_once_go_as_each_would_alone(seed):
    done = Replay(*arguments_of(seed), Border())
    random, span = np.random.default_rng(seed), max(row.due for row in arguments_of(seed)[0].orders)
    vehicles = {goods.planned.via for goods in done.goods.values()}
    delays = {via: random.random(SAMPLES) ** 3 * span / 2 for via in sorted(vehicles, key=str)}

    def times(samples):
        for goods in done.goods.values():
            goods.deviation = delays[goods.planned.via][samples]
        for step in done.steps:
            step.take()
        moments = [time for each in done.goods.values() for time in (each.finish, each.departs, each.arrives)]
        return np.array([np.broadcast_to(time, len(samples)) for time in moments])

    alone = np.hstack([times([sample]) for sample in range(SAMPLES)])
    assert times(list(range(SAMPLES))).tolist() == alone.tolist()
