"""Random numbers from a generator in the kernel's own state, so that threads share nothing."""

import math
from typing import Protocol

from .compiling import shared

_MANTISSA = (1 << 53) - 1


class Seeded(Protocol):
    random: int


@shared
def uniform(s: Seeded) -> float:
    """Knuth's 64-bit congruential generator; its top bits are good."""
    s.random = s.random * 6364136223846793005 + 1442695040888963407
    return ((s.random >> 11) & _MANTISSA) / (_MANTISSA + 1.0)


@shared
def chance(s: Seeded, probability: float) -> bool:
    return uniform(s) < probability


@shared
def between(s: Seeded, first: int, end: int) -> int:
    return first + int(uniform(s) * (end - first))


@shared
def wobble(s: Seeded, size: float) -> float:
    """Symmetric about 0, and mostly small."""
    return size * (uniform(s) - uniform(s))


@shared
def stride(s: Seeded, longest: int) -> int:
    """A signed number of steps. Each doubling of the distance is about equally likely."""
    steps = int(math.exp(uniform(s) * math.log(longest + 1.0)))
    return steps if chance(s, 0.5) else -steps
