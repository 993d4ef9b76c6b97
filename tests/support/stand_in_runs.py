"""Work for worker processes that loads no planner."""

import os
from dataclasses import dataclass


@dataclass
class Task:
    """Stands in for a replication."""

    number: int
    kills: bool = False

    def __call__(self):
        return os._exit(1) if self.kills else {"status": "feasible"}
