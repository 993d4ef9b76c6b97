"""Comparisons that forgive a solver's rounding, however far from 0 the dates lie."""

_ABSOLUTE = 1.5e-5
_RELATIVE = 1e-14


def slack(value: float) -> float:
    return _ABSOLUTE + _RELATIVE * min(abs(value), 1e15)


def less(value: float, limit: float) -> bool:
    return value < limit - slack(limit)


def differs(value: float, expected: float) -> bool:
    return abs(value - expected) > slack(expected)


def within(moment: float, start: float, duration: float) -> bool:
    """Whether a moment lies in an event's time, which includes its start and not its end."""
    return not less(moment, start) and less(moment, start + duration)


def show(value: float) -> str:
    return f"{round(value, 6):.15g}"
