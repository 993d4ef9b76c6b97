"""How long work tells its caller how far it has come."""

from collections.abc import Callable

OnProgress = Callable[[float, float, str], None]
"""Gets how much is done, of what total, and a label for the present step."""
