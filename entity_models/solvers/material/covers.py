"""Writes the outcome of netting as covers and lots."""

from typing import Literal

from ...domain.jobs import MADE, part_id, portion_id
from ...domain.material import Cover, Lot, Material
from .needs import Batch, Need, Take
from .netting import Netting
from .options import transfers
from .terms import MaterialChoice


def choice_of(netting: Netting, cost: float) -> MaterialChoice:
    history = netting.problem.history
    covers, lots = dict(history.material.covers), dict(history.material.lots)
    called_off: set[str] = set()
    bound = {
        take.need.above.batch
        for batch in netting.batches
        if batch.source.kind == "call_off"
        for take in batch.takes
        if take.need.above
    }
    for needs in netting.needs.values():
        for need in needs:
            if need.id not in history.kept:
                _add_legs(need, covers)
    for batch in netting.batches:
        source = batch.source
        if batch.fixed:
            continue
        if batch.name is not None:
            kind: Literal["make", "purchase"] = "purchase" if source.kind == "purchase" else "make"
            lots[batch.name] = Lot(
                source.site, source.product, round(batch.quantity, 9), kind, source.supplier
            )
        if source.kind == "call_off":
            called_off.update(take.job for take in batch.takes)
        elif batch.takes:
            # Other sites may have other limits on lots.
            is_limited = any(other.has_limits for other in netting.problem.sources.of[source.product])
            cover = _cover(batch, is_limited or batch in bound or len(batch.takes) > 1)
            if cover != MADE:
                covers.update((take.job, cover) for take in batch.takes)
            elif batch.takes[0].job in covers:
                del covers[batch.takes[0].job]
    left_out, dissolved = netting.policy.left_out, frozenset(history.dissolved)
    return MaterialChoice(Material(covers, lots), frozenset(called_off), left_out, dissolved, cost)


def _cover(batch: Batch, is_bound: bool) -> Cover:
    """Where nothing binds a job to its site, the schedule may choose another."""
    source = batch.source
    if batch.name is not None:
        return Cover("lot", source.site, lot=batch.name)
    if source.kind == "stock":
        return Cover("stock", source.site, lot=source.lot, available=source.earliest)
    if source.kind == "purchase":
        return Cover("purchase", source.site, source.supplier)
    return Cover("make", source.site) if is_bound or batch.takes[0].route.warehouses else MADE


def _add_legs(need: Need, covers: dict[str, Cover]) -> None:
    if len(need.takes) == 1:
        _add_transfers(need.id, need.takes[0], covers)
    elif need.takes:
        covers[need.id] = Cover("split", need.place, quantities=tuple(take.quantity for take in need.takes))
        for number, take in enumerate(need.takes, start=1):
            _add_transfers(portion_id(need.id, number), take, covers)


def _add_transfers(job: str, take: Take, covers: dict[str, Cover]) -> None:
    for site in reversed(transfers(take.batch.source, take.route)):
        covers[job] = Cover("transfer", site)
        job = part_id(job, take.need.product)
