"""What lies outside a planning problem and bears on it."""

from collections.abc import Mapping
from dataclasses import dataclass, field

from .model import Due, Supply


@dataclass(frozen=True, slots=True)
class Border:
    """The dates at the edge of a problem, keyed by job. The whole chain has none.

    A job whose parent is made elsewhere needs one of `dues`. A job with `supplies` can be made only at a
    site that each of those components reaches. `sites` fixes where a job is made. `trucks` has the arrival
    of each inbound tour that runs. `betas` has the confidence that a buyer asks of a promised date.
    """

    dues: Mapping[str, Due] = field(default_factory=dict)
    supplies: Mapping[str, tuple[Supply, ...]] = field(default_factory=dict)
    sites: Mapping[str, str] = field(default_factory=dict)
    trucks: Mapping[str, float] = field(default_factory=dict)
    betas: Mapping[str, float] = field(default_factory=dict)
