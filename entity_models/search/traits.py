"""What kind of problem this is: its scales, and which moves are worth making."""

import math
from collections.abc import Mapping

import numpy as np

from .kernel import anneal, state
from .kernel.given import NONE
from .packing import Packed
from .tables import Array, blank

TUNE = [0.15, 0.15, 0.1, 4.0, 4.0, 0.5, 2.0] + [0.0] * 25
WEIGHTS = [20, 20, 6, 5, 15, 10, 6, 2, 8, 6, 1.5, 1, 1, 2]


class Traits:
    """`groups` puts jobs that compete for the same sites next to each other in the kernel's order."""

    def __init__(self, packed: Packed, tables: Mapping[str, Array]) -> None:
        tasks, ways, carriers = tables["tasks"], tables["ways"], tables["carriers"]
        self.typical_time = _typical(tables["options"]["time"]) or _typical(tables["legs"]["transit"]) or 1.0
        fixed_costs = np.concatenate([ways["least_cost"], tables["legs"]["cost"], carriers["cost"]])
        rates = np.maximum(tables["dues"]["late_rate"], tables["dues"]["early_rate"])
        self.typical_rate = _typical(rates) or _typical(fixed_costs) / self.typical_time or 1.0
        self.typical_cost = self.typical_rate * self.typical_time
        self.has_ranks = bool(tables["sites"]["permutation"].any())
        perishable = bool(np.isfinite(tasks["shelf_life"]).any())
        self.has_hard_rules = perishable or bool(
            (carriers["min_load"] > 0).any() | (carriers["follows"] != NONE).any()
        )
        self.cost_offset = packed.origin * float(tables["sites"]["makespan_cost"].sum())
        self.groups = np.append(ways["site"], 0)[tasks["first_way"]]
        regular = not perishable and not _gains_by_waiting(tables)
        self.settings: dict[str, float] = {
            "regular": regular,
            "has_feeders": bool((tables["machines"]["feeder"] != NONE).any()),
            "has_batch_life": bool(tasks["batch_life"].any()),
            "has_makespan": bool(tables["sites"]["makespan_cost"].any()),
            "time_step": packed.problem.time_step or 0.0,
            "typical_time": self.typical_time,
            "typical_rate": self.typical_rate,
        }
        self.moves = _move_chances(tables, regular)


def _typical(values: Array) -> float:
    positive = values[values > 0]
    return math.exp(np.log(positive).mean()) if len(positive) else 0.0


def _gains_by_waiting(tables: Mapping[str, Array]) -> bool:
    columns = [
        tables["ways"]["holding"],
        tables["hops"]["waiting"],
        tables["inbounds"]["holding"],
        tables["supplies"]["wait_price"],
        tables["supplies"]["hurry_price"],
        tables["dues"]["early_rate"],
        tables["dues"]["early_fee"],
    ]
    return any(column.any() for column in columns)


def _move_chances(tables: Mapping[str, Array], regular: bool) -> Array:
    tasks, lanes = tables["tasks"], tables["lanes"]
    several_stages = (tables["ways"]["stage_count"] > 1).any()
    choice_of_leg = (lanes["end_leg"] - lanes["first_leg"] > 1).any()
    choice_of_way = (tasks["end_way"] - tasks["first_way"] > 1).any()
    choice_of_machine = (tables["stages"]["end_option"] - tables["stages"]["first_option"] > 1).any()
    has_components = (tasks["parent"] != NONE).any()
    useful = {
        anneal.SHIFT_RUN: 3.0
        if tables["changeovers"]["time"].any() or tables["changeovers"]["cost"].any()
        else 0.3,
        anneal.SHIFT_JOB: several_stages,
        anneal.SWAP_JOBS: several_stages or choice_of_leg or has_components,
        anneal.REFIT_JOBS: 1.0 if choice_of_machine or choice_of_leg else 0.1,
        anneal.REBUILD_TREES: choice_of_leg or choice_of_way or has_components,
        anneal.CHANGE_WAY: choice_of_way,
        anneal.CHANGE_LEG: choice_of_leg,
        anneal.SWAP_LEGS: choice_of_leg,
        anneal.MOVE_CARGO: choice_of_leg and tables["carriers"]["shared"].any(),
        anneal.OPEN_TOUR: choice_of_leg and (lanes["first_tour"] < lanes["end_leg"]).any(),
        anneal.NUDGE_TIMES: not regular,
        anneal.LEAVE_OUT: np.isfinite(tables["dues"]["unserved_cost"]).any(),
    }
    weights = np.cumsum([weight * float(useful.get(move, True)) for move, weight in enumerate(WEIGHTS)])
    moves = blank(state.Entry, len(weights))
    moves["key"] = weights / weights[-1]
    return moves
