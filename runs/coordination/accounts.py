"""Shares the saving of a round so that no entity ends worse off than under the fall-back."""

from collections.abc import Collection, Mapping
from typing import NamedTuple

_NO_CHANGE = 1e-9


class Shares(NamedTuple):
    """The money that each entity receives, and what it gains with that money counted."""

    compensations: dict[str, float]
    gains: dict[str, float]


def share_saving(
    before: Mapping[str, float], after: Mapping[str, float], rescued: Collection[str] = ()
) -> Shares:
    """Each entity whose cost changed is made whole, and then gets an equal part of the saving.

    A dearer plan is only chosen to keep a deadline. The entities whose orders it `rescued` pay for it.
    """
    changes = {entity: after[entity] - before[entity] for entity in after}
    saving = -sum(changes.values())
    takers = [entity for entity, change in changes.items() if abs(change) > _NO_CHANGE]
    if saving < 0 and rescued:
        takers = [entity for entity in after if entity in rescued]
    gains = dict.fromkeys(after, 0.0) | {entity: saving / len(takers) for entity in takers}
    return Shares({entity: changes[entity] + gains[entity] for entity in after}, gains)
