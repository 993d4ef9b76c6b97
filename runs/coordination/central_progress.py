"""How far a central solve has come."""

import math
import time
from contextlib import AbstractContextManager

from ...entity_models.domain.scenario import Scenario
from ...entity_models.solvers.pulse import listening
from ...progress import OnProgress
from ..options import Options

# About what an effort of 1 takes.
_SECONDS, _SECONDS_AN_ORDER = 3.0, 0.02


def central_progress(
    scenario: Scenario, options: Options, on_progress: OnProgress | None
) -> AbstractContextManager[None]:
    """The share of the time limit. Without one the work is not known beforehand, so the share is a guess."""
    began = time.monotonic()
    usual = max(options.effort, 0.01) * (_SECONDS + _SECONDS_AN_ORDER * len(scenario.orders))

    def report() -> None:
        spent = time.monotonic() - began
        share = spent / options.time_limit if options.time_limit else spent / math.hypot(spent, usual)
        if on_progress:
            on_progress(min(share, 1.0), 1.0, "Planning")

    return listening(report)
