"""Random numbers from the state's own generator, so that threads share nothing."""

import math

from ...compiled.compiling import compiled, inlined
from .state import State

_MANTISSA = (1 << 53) - 1


@inlined
def uniform(s: State) -> float:
    """Knuth's 64-bit congruential generator; its top bits are good."""
    s.random = s.random * 6364136223846793005 + 1442695040888963407
    return ((s.random >> 11) & _MANTISSA) / (_MANTISSA + 1.0)


@inlined
def chance(s: State, probability: float) -> bool:
    return uniform(s) < probability


@inlined
def between(s: State, first: int, end: int) -> int:
    return first + int(uniform(s) * (end - first))


@inlined
def wobble(s: State, size: float) -> float:
    """Symmetric about 0, and mostly small."""
    return size * (uniform(s) - uniform(s))


@compiled
def stride(s: State, longest: int) -> int:
    """A signed number of steps. Each doubling of the distance is about equally likely."""
    steps = int(math.exp(uniform(s) * math.log(longest + 1.0)))
    return steps if chance(s, 0.5) else -steps
