"""What kind of problem this is: its scales, and which moves are worth making."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, replace

import numpy as np

from ..compiled.costs import is_perishable
from ..compiled.rows import Array, blank
from .kernel import anneal, state
from .kernel.given import NONE
from .packing import Packed


@dataclass(frozen=True, slots=True)
class Traits:
    """`groups` puts jobs that compete for the same sites next to each other in the kernel's order.

    `typical_rate` is a cost for each unit of time. `stores` says that waiting goods cost or spoil.
    """

    size: int
    typical_time: float
    typical_rate: float
    typical_fee: float
    vehicle_cost: float
    has_components: bool
    has_ranks: bool
    has_hard_rules: bool
    stores: bool
    regular: bool
    groups: Array
    moves: Array

    @property
    def typical_cost(self) -> float:
        return self.typical_rate * self.typical_time

    @property
    def typical_urgency(self) -> float:
        """What a move takes a unit of delay to cost. In a chain, delay spreads to the jobs downstream."""
        return self.typical_rate * (2.0 if self.has_components else 0.6)

    def dated(self, tables: Mapping[str, Array]) -> "Traits":
        """The traits under these dues and supplies."""
        dues = tables["dues"]
        rate = _typical(np.maximum(dues["late_rate"], dues["early_rate"])) or self.typical_rate
        waits = self.stores or len(tables["supplies"]) or dues["early_rate"].any() or dues["early_fee"].any()
        return replace(self, typical_rate=rate, regular=not waits)


def traits_of(packed: Packed) -> Traits:
    """The traits before `dated` has seen the dues."""
    tables, hour = packed.tables, packed.problem.tolerance.hour
    tasks, ways, carriers = tables["tasks"], tables["ways"], tables["carriers"]
    typical_time = _typical(tables["options"]["time"]) or _typical(tables["legs"]["transit"]) or hour
    fixed_costs = np.concatenate([ways["least_cost"], tables["legs"]["cost"], carriers["cost"]])
    fees = np.concatenate([tables["dues"]["late_fee"], tables["dues"]["unserved_cost"]])
    perishable = any(map(is_perishable, packed.tasks))
    return Traits(
        size=len(tasks),
        typical_time=typical_time,
        typical_rate=_typical(fixed_costs) / typical_time or 1 / hour,
        typical_fee=_typical(fees[np.isfinite(fees)]),
        vehicle_cost=_typical(carriers["cost"]),
        has_components=bool((tasks["parent"] != NONE).any()),
        has_ranks=bool(tables["sites"]["permutation"].any()),
        has_hard_rules=bool(perishable or carriers["min_load"].any() or (carriers["follows"] != NONE).any()),
        stores=bool(perishable or ways["holding"].any() or tables["hops"]["waiting"].any()),
        regular=False,
        groups=np.append(ways["site"], 0)[tasks["first_way"]],
        moves=_move_chances(tables, packed.has_consignments),
    )


def _typical(values: Array) -> float:
    positive = values[values > 0]
    return math.exp(np.log(positive).sum() / len(positive)) if len(positive) else 0.0


def _move_chances(tables: Mapping[str, Array], has_consignments: bool) -> Array:
    tasks, lanes, stages = tables["tasks"], tables["lanes"], tables["stages"]
    several_stages = (tables["ways"]["stage_count"] > 1).any()
    choice_of_leg = (lanes["end_leg"] - lanes["first_leg"] > 1).any()
    choice_of_way = (tasks["end_way"] - tasks["first_way"] > 1).any()
    choice_of_machine = (stages["end_option"] - stages["first_option"] > 1).any()
    has_components = (tasks["parent"] != NONE).any()
    weights = {
        anneal.SHIFT_OP: 10,
        anneal.SWAP_OPS: 10,
        anneal.SHIFT_RUN: 20 if len(tables["changeovers"]) > 1 else 1,
        anneal.SHIFT_JOB: 3 * several_stages,
        anneal.SWAP_JOBS: 9 * (several_stages or choice_of_leg or has_components),
        anneal.REFIT_JOBS: 25 if choice_of_machine or choice_of_leg else 1,
        anneal.REBUILD_TREES: 16 * (choice_of_leg or choice_of_way or has_components),
        anneal.CHANGE_WAY: 3 * choice_of_way,
        anneal.CHANGE_LEG: 8 * choice_of_leg,
        anneal.SWAP_LEGS: 5 * choice_of_leg,
        anneal.MOVE_CARGO: 2 * (choice_of_leg and tables["carriers"]["shared"].any()),
        anneal.OPEN_TOUR: 1.5 * (choice_of_leg and (lanes["first_tour"] < lanes["end_leg"]).any()),
        anneal.EARLIER_TOUR: 5 * (lanes["end_leg"] - lanes["first_tour"] > 1).any(),
        anneal.NUDGE_TIMES: 10 if has_consignments else 2,
        anneal.LEAVE_OUT: 5 * np.isfinite(tables["dues"]["unserved_cost"]).any(),
    }
    if has_components:
        # Fitting jobs in anew takes long in a chain, and mostly leads back to the same plan.
        weights[anneal.REFIT_JOBS] *= 0.4
        weights[anneal.REBUILD_TREES] *= 0.35
        weights[anneal.CHANGE_WAY] *= 3
    cumulative = np.cumsum([weights[move] for move in sorted(weights)])
    moves = blank(state.Entry, len(weights))
    moves["key"] = cumulative / cumulative[-1]
    return moves
