"""How offers add up and compare."""

import math

from .messages import Offer

TOLERANCE = 1e-6


def added(first: Offer, second: Offer) -> Offer:
    return Offer._make(a + b for a, b in zip(first, second, strict=True))


def amount(offer: Offer) -> float:
    """The offer's price, or plus or minus infinity if it changes something that outranks any price."""
    for change in offer[:-1]:
        if abs(change) > 10 * TOLERANCE:
            return math.copysign(math.inf, change)
    return offer.price
