"""How close two times must be to count as one. These are real lengths, so the time unit changes no answer."""

import math
from dataclasses import dataclass

from .scenario import SECONDS_PER_UNIT, Settings

LOAD_SLACK = 1e-9


def fits(load: float, room: float) -> bool:
    """Whether a load is at most the room for it, rounding aside."""
    return load <= room + LOAD_SLACK * max(1.0, load)


@dataclass(frozen=True, slots=True)
class Tolerance:
    """All in the scenario's unit, of which `hour` make one hour. Each tolerance is well above the last."""

    hour: float = 1.0

    @classmethod
    def of(cls, settings: Settings) -> "Tolerance":
        return cls(SECONDS_PER_UNIT["hour"] / SECONDS_PER_UNIT[settings.time_unit])

    @property
    def noise(self) -> float:
        """The error of floating-point sums."""
        return 1e-7 * self.hour

    @property
    def slack(self) -> float:
        """A planner counts a date as kept if it is missed by no more than this."""
        return 1e-6 * self.hour

    @property
    def drift(self) -> float:
        """A planned time that is short of what it needs by less than this stands when it is carried out."""
        return 5e-6 * self.hour

    @property
    def verified(self) -> float:
        """The verifier forgives this much."""
        return 1.5e-5 * self.hour

    @property
    def edge(self) -> float:
        """The last start before a closed time lies this much before it, so that no rounding moves it in."""
        return 1e-4 * self.hour

    def round(self, time: float) -> float:
        """Drops the digits that lie far below the noise."""
        return round(time, 9 - math.floor(math.log10(self.hour))) + 0.0
