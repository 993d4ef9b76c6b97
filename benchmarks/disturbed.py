"""Generated chains whose orders become known one by one, under random perturbations."""

from chainpact.entity_models.domain.scenario import Scenario
from chainpact.generators import generate_chain, repeat
from chainpact.io import build_scenario, scenario_to_data

_PERTURBATIONS = [
    {"process": "faults", "event": "breakdown", "between": "exponential(10)", "duration": "lognormal(4, 2)"},
    {"process": "delays", "event": "delay", "between": "exponential(15)", "duration": "uniform(1, 5)"},
]


def disturbed_chain(shape: str, entities: int, orders: int, times: int = 1) -> Scenario:
    """Each order is placed at its release, and rounds are 8 hours apart. `times` repeats it end to end."""
    chain = repeat(generate_chain(shape, entities, orders), times)
    placed = [order.model_copy(update={"placed": order.release}) for order in chain.orders]
    changes = {"orders": placed, "perturbations": _PERTURBATIONS, "replan_every": 8}
    return build_scenario(scenario_to_data(chain) | changes)
