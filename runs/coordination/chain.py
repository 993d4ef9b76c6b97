"""One round of coordination, in any mode."""

from ...agents.planning import OnProgress
from ...entity_models.domain.jobs import explode
from ...entity_models.domain.scenario import Scenario
from ...entity_models.domain.situation import Situation
from ..options import Options
from .outcome import Outcome

_FRESH = Situation()


def coordinate(
    scenario: Scenario, options: Options, situation: Situation = _FRESH, on_progress: OnProgress | None = None
) -> Outcome:
    """Plan what remains. `scenario` has the orders known by now, and `situation` the known events."""
    if options.mode == "central" or len(set(scenario.owners.values())) < 2:
        from .central import plan_centrally

        return plan_centrally(scenario, explode(scenario), options, situation)
    from .round import hold_round  # Needs Mesa, which takes a second to import.

    return hold_round(scenario, explode(scenario), options, situation, on_progress)
