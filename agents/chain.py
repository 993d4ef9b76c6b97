"""One round of coordination, in any mode."""

from ..entity_models.domain.jobs import explode
from ..entity_models.domain.scenario import Scenario
from ..entity_models.domain.situation import Situation
from .central import plan_centrally
from .options import Options
from .outcome import Outcome
from .planning import OnProgress

_FRESH = Situation()


def coordinate(
    scenario: Scenario, options: Options, situation: Situation = _FRESH, on_progress: OnProgress | None = None
) -> Outcome:
    """Plan what remains. `scenario` holds the orders known by now, and `situation.events` the known events."""
    return plan_centrally(scenario, explode(scenario), options, situation)
