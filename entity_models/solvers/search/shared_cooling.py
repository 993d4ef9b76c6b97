"""One step of a cooling that the companies of a chain share, over many questions."""

from .annealer import Annealer
from .cooling import LONGEST_STEP
from .traits import Traits

# The first temperature, as a share of a vehicle's cost or else of what a typical move adds to the cost.
_OF_A_VEHICLE, _OF_A_MOVE, _LAST_SHARE = 0.44, 0.2, 0.1
# Each step begins this many times hotter, and ends as many times colder.
_SWING = 1.6
_SHARE_FOR_SAMPLING, _DEADLINE_RATES = 0.03, 100


def cool_a_step(annealer: Annealer, traits: Traits, work: int, cooled: float) -> None:
    """`cooled` runs from 0 to 1. The next step goes on from the plan that this one ends on, not its best."""
    first = _OF_A_VEHICLE * traits.vehicle_cost or _OF_A_MOVE * (
        annealer.typical_worsening(int(_SHARE_FOR_SAMPLING * work)) or traits.typical_cost
    )
    temperature, penalty = _SWING * first * _LAST_SHARE**cooled, _DEADLINE_RATES * traits.typical_rate
    calls = work // LONGEST_STEP + 1
    for _ in range(calls):
        before, temperature = temperature, temperature / _SWING ** (2 / calls)
        annealer.anneal(work // calls, (before, temperature), (penalty, penalty))
    annealer.keep_current()
