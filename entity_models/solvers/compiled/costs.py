"""What a job's arrival costs and which limits it has, for both kernels. The prices are those of `score`."""

import math
from typing import Any

from ...problem import score
from ...problem.model import Due, Task
from .compiling import register, shared

due_cost = register(score.due_cost, inline=True)
excess = register(score.excess, inline=True)
_NO_DUE = Due("", early_before=0.0, due=0.0)


class Terms:
    """A job's row in either kernel. An order that must be served has an infinite `unserved_cost`."""

    opens: float
    early_before: float
    due: float
    deadline: float
    early_rate: float
    late_rate: float
    early_fee: float
    late_fee: float
    unserved_cost: float
    shelf_life: float
    batch_life: bool


def terms_row(task: Task, due: Due | None, origin: float) -> tuple[float, ...]:
    """The fields of `Terms`, with times counted from `origin`."""
    opens, due = due.opens if due else task.opens, due or _NO_DUE
    dates = opens - origin, due.early_before - origin, due.due - origin, due.deadline - origin
    prices = due.early_rate, due.late_rate, due.early_fee, due.late_fee
    unserved_cost = math.inf if due.unserved_cost is None else due.unserved_cost
    return *dates, *prices, unserved_cost, task.shelf_life, task.batch_life


def is_perishable(task: Task) -> bool:
    return task.shelf_life < math.inf


@shared
def fresh_from(terms: Any, arrives: float) -> float:
    """The earliest finish, of the job or of its batch, at which it still arrives fresh."""
    return float(arrives - terms.shelf_life)
