"""Every generator under one name each, for the command line and the public API."""

from typing import Literal, get_args

from ..entity_models.domain.scenario import Scenario
from ..errors import InputError, quoted, suggestion
from .chains import generate_chain, generate_network
from .liner import generate_liner
from .plants import generate_changeover_plant, generate_plant

Kind = Literal["plant", "changeover", "serial", "assembly", "tree", "diamond", "network", "liner"]


def generate(
    kind: Kind, size: int = 20, *, entities: int = 4, rivals: float = 0.0, sailings: int = 20, seed: int = 1
) -> Scenario:
    """A seeded scenario with `size` orders, or for a `network` with that many jobs.

    `entities` is for the chains and the network, `rivals` is the network's share of suppliers that have a
    competitor, and `sailings` is for `liner`.
    """
    match kind:
        case "plant":
            return generate_plant(size, seed)
        case "changeover":
            return generate_changeover_plant(size, seed)
        case "network":
            return generate_network(entities, size, seed, rivals)
        case "liner":
            return generate_liner(size, sailings, seed)
        case "serial" | "assembly" | "tree" | "diamond":
            return generate_chain(kind, entities, size, seed)
    raise InputError(f"There is no generator {quoted(kind)}. {suggestion(kind, get_args(Kind))}")
