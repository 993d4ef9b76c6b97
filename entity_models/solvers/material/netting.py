"""One pass from the top jobs down through the bill of materials, a product at a time."""

import math
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import replace

from ...domain.jobs import MADE, part_id, portion_id
from ...domain.material import NO_MATERIAL, Cover, Lot, Material
from ...domain.scenario import natural_key
from .batching import batches_for
from .loads import Loading
from .lot_names import LotNames
from .lot_sizing import Group, best_time, group_alone, size_lots
from .needs import NOISE, SURPLUS, Batch, Need, Option, Picks, Request, Take
from .options import Options, inner_job
from .policy import Policy
from .problem import MaterialProblem
from .routes import Route
from .sources import Source
from .stock import give_stock

_Portion = tuple[str, float, Cover, tuple[str, ...]]


class Netting:
    """Covers each need as the past demands, else as in `given` or in `picks`, and else as seems best.

    `batches` has each before those of its components. The needs that have `failed` are not wholly covered.
    New lots take over the names of those in `earlier`.
    """

    def __init__(
        self,
        problem: MaterialProblem,
        policy: Policy,
        earlier: Material = NO_MATERIAL,
        *,
        given: Material | None = None,
        picks: Picks | None = None,
    ) -> None:
        self.problem, self.policy, self.options = problem, policy, Options(problem, policy)
        self._history, self._given = problem.history, given
        self._picks = {key: [replace(pick) for pick in found] for key, found in (picks or {}).items()}
        self._names, self.loading = LotNames(problem, earlier), Loading(problem, policy.fill)
        self._limits = {product: list(each) for product, each in problem.terms.limits.items()}
        self.tops = [need for need in problem.needs() if need.id not in policy.left_out]
        self.needs: dict[str, list[Need]] = defaultdict(list)
        self.batches: list[Batch] = []
        self.failed: list[Need] = []
        for need in self.tops:
            self._add(need, "")
        for product in problem.products:
            self._net(product)

    def _add(self, need: Need, origin: str) -> None:
        need.whole = need.id in self._history.kept or need.id in self.problem.pinned
        need.origin = origin or ("" if need.whole else need.id)
        self.needs[need.product].append(need)

    def _net(self, product: str) -> None:
        first = len(self.batches)
        self._piles = [
            self._open(pile, pile.earliest, pile.max_lot) for pile in self.problem.stock.get(product, ())
        ]
        self._fixed = {
            name: self._kept_lot(name, lot)
            for name, lot in self._history.lots.items()
            if lot.product == product
        }
        self._groups: dict[object, Group] = {}
        self._rests: list[tuple[Need, Need]] = []
        needs = sorted(self.needs[product], key=lambda need: need.time)
        requests = [request for need in needs for request in self._requests(need)]
        if self._piles:
            requests = give_stock(requests, self._piles, self.options)
        self.failed += [request.need for request in requests if not request.options]
        groups = [
            group._replace(time=best_time(*group[::2], self.options)) if math.isnan(group.time) else group
            for group in self._groups.values()
        ]
        groups += size_lots([request for request in requests if request.options], self.options)
        spare: dict[Source, list[Batch]] = defaultdict(list)
        for group in sorted(self._with_portions_apart(groups), key=lambda group: group.time):
            if not self._may_take_surplus(group):
                spare[group.source].clear()
            self.batches += batches_for(group, spare[group.source])
        for need in (*needs, *(rest for _, rest in self._rests)):
            self._name_portions(need)
        for need, rest in self._rests:
            need.takes += rest.takes
        for batch in self.batches[first:]:
            self._order_parts(batch)

    def _with_portions_apart(self, groups: list[Group]) -> Iterator[Group]:
        """Kept portions of a job stay in separate lots, or they would be one load that travels apart."""
        for group in groups:
            former: dict[Need, list[str]] = defaultdict(list)
            members: dict[int, list[tuple[Request, Option]]] = defaultdict(list)
            for request, option in group.members:
                rank = 0
                if request.job and self._is_kept_portion(request):
                    lot = self._history.before.covers.get(request.job, MADE).lot or request.job
                    former[request.need].append(lot)
                    rank = former[request.need].index(lot)
                members[rank].append((request, option))
            yield from (group._replace(members=each) for each in members.values())

    def _is_kept_portion(self, request: Request) -> bool:
        cover = self._history.kept.get(request.need.id, MADE)
        return cover.source == "split" and request.need.product not in self.problem.divisible

    def _may_take_surplus(self, group: Group) -> bool:
        """The lots of a given material stay as they are, and no lot gets two pins on its machine."""
        first = group.members[0][0]
        if (self._given is not None and first.job) or first.need.id in self.problem.on_machines:
            return False
        return not any(self._is_kept_portion(request) for request, _ in group.members)

    def _open(self, source: Source, time: float, quantity: float) -> Batch:
        self.batches.append(batch := Batch(source, time, quantity))
        return batch

    def _kept_lot(self, name: str, lot: Lot) -> Batch:
        sources = self.problem.sources.of.get(lot.product, ())
        here = (each for each in sources if (each.site, each.supplier) == (lot.site, lot.supplier))
        source = next((each for each in here if _lot_kind(each) == lot.source), None)
        source = source or Source("under_way", lot.product, lot.site, 0.0, self.problem.now)
        batch = self._open(source, self._expected(name, source, lot.quantity), lot.quantity)
        batch.name, batch.fixed, batch.begun = name, True, name in self._history.past.jobs
        return batch

    def _expected(self, job: str, source: Source, quantity: float) -> float:
        """The finish of a job that is kept."""
        for plan in (self._history.past, self._history.standing):
            if (row := plan.jobs.get(job)) and row.finish is not None:
                return row.finish
        return self.problem.now + source.duration(quantity)

    def _requests(self, need: Need) -> Iterator[Request]:
        """Gives the need what is settled for it, and yields the rest."""
        if need.id in self._history.kept:
            for job, quantity, cover, via in self._portions(
                need, need.id, need.quantity, self._history.material
            ):
                if job in self._history.kept:
                    yield from self._keep(need, job, quantity, cover, via)
                else:
                    rest = replace(
                        need, id=job, quantity=quantity, place=via[0] if via else need.place, takes=[]
                    )
                    self._add(rest, "")
                    self._rests.append((need, rest))
                    yield from self._requests(rest)
        elif self._given is None or not self._follow(need, self._given):
            quantity = self._take_picks(need) if self._picks else need.quantity
            if quantity > NOISE:
                yield from self._within_limits(Request(need, quantity, self.options.of(need, quantity)))

    def _within_limits(self, request: Request) -> Iterator[Request]:
        """Where suppliers have only so much, what none has left is shared among them, the largest first."""
        need, rest, limits = request.need, request.quantity, self._limits.get(request.need.product)
        if not limits or any(option.source.kind != "call_off" for option in request.options):
            yield request
            return
        while rest > NOISE:
            enough = [limit for limit in limits if limit >= rest - NOISE]
            limit = min(enough) if enough else max(limits)
            piece = rest if enough else 0.0 if need.whole else need.floor(limit)
            if piece <= NOISE:
                yield Request(need, rest, [])
                return
            limits[limits.index(limit)] -= piece
            rest = round(rest - piece, 9)
            yield Request(need, piece, self.options.of(need, piece))

    def _portions(
        self, need: Need, job: str, quantity: float, material: Material, via: tuple[str, ...] = ()
    ) -> Iterator[_Portion]:
        """Each job below any split and transfers, with its quantity, cover and warehouses."""
        cover = material.covers.get(job, MADE)
        if self._history.past.has_left(job) or cover.source not in ("split", "transfer"):
            yield job, quantity, cover, via
        elif cover.source == "transfer":
            yield from self._portions(
                need, part_id(job, need.product), quantity, material, (cover.site or "", *via)
            )
        else:
            for number, share in enumerate(cover.quantities, start=1):
                yield from self._portions(need, portion_id(job, number), share, material, via)

    def _keep(
        self, need: Need, job: str, quantity: float, cover: Cover, via: tuple[str, ...]
    ) -> list[Request]:
        """A job that has not begun may still join a lot."""
        row, batch = self._history.past.jobs.get(job), self._fixed.get(cover.lot or "")
        is_started = row is not None
        if row is not None and row.arrives is not None:
            batch = self._under_way(need, via[0] if via else need.place, row.arrives, quantity)
        elif cover.source == "stock":
            batch = self._under_way(need, cover.site or "", cover.available, quantity)
        elif batch is None:
            cover = replace(cover, site=self._history.site_of(job))
            if not is_started and job not in self._history.frozen and cover.source == "make":
                return self._relot(
                    Request(need, quantity, self.options.following(need, quantity, job, cover, via), job)
                )
            batch = self._begun(need, job, quantity, cover, is_started)
        option = self.options.along(need, quantity, batch.source, job, via)
        batch.give(need, quantity, option.route if option else Route((need.place,)), job)
        return []

    def _relot(self, request: Request) -> list[Request]:
        """A job that is kept stays in its given lot too, if there is a given material."""
        if self._given is None or not request.options:
            return [request]
        member = group_alone(request, self.options).members[0]
        key = self._given.covers.get(request.job or "", MADE).lot or request.job
        self._groups.setdefault(
            (member[1].source, key), Group(member[1].source, math.nan, [])
        ).members.append(member)
        return []

    def _under_way(self, need: Need, site: str, time: float, quantity: float) -> Batch:
        batch = self._open(Source("under_way", need.product, site, 0.0, time), time, quantity)
        batch.fixed = batch.begun = True
        return batch

    def _begun(self, need: Need, job: str, quantity: float, cover: Cover, is_started: bool) -> Batch:
        kinds = ("purchase",) if cover.source == "purchase" else ("make", "outsource")
        sources = self.problem.sources.of.get(need.product, ())
        source = next((each for each in sources if each.site == cover.site and each.kind in kinds), None)
        if source is None:
            return self._under_way(need, cover.site or need.place, self.problem.now, quantity)
        batch = self._open(source, self._expected(job, source, quantity), quantity)
        batch.fixed, batch.begun = True, is_started
        return batch

    def _follow(self, need: Need, given: Material) -> bool:
        """False if the need can no longer be covered as in that material."""
        is_new = need.id not in given.covers and need.id not in self._history.standing.jobs
        if is_new and self.problem.terms.keeps_start:
            return False
        portions = list(self._portions(need, need.id, need.quantity, given))
        is_whole = len(portions) == 1 or not need.whole
        if not is_whole or abs(sum(portion[1] for portion in portions) - need.quantity) > NOISE:
            return False
        steps = [self._step(need, portion, given) for portion in portions]
        if not all(steps):
            return False
        for (job, quantity, cover, _), step in zip(portions, steps, strict=True):
            assert step is not None
            option, pile = step
            if pile is not None:
                pile.give(need, quantity, option.route, job)
            else:
                group = self._groups.setdefault(
                    (option.source, cover.lot or job), Group(option.source, math.nan, [])
                )
                group.members.append((Request(need, quantity, [option], job), option))
        return True

    def _step(self, need: Need, portion: _Portion, given: Material) -> tuple[Option, Batch | None] | None:
        job, quantity, cover, via = portion
        if cover.source == "stock":
            for pile in self._piles:
                is_same = pile.source.site == cover.site and abs(pile.time - cover.available) < NOISE
                if is_same and pile.source.lot in (None, cover.lot) and pile.room >= quantity - NOISE:
                    option = self.options.along(need, quantity, pile.source, job, via)
                    return option and (option, pile)
            return None
        if cover.source == "lot":
            lot = given.lots.get(cover.lot or "")
            if lot is None or cover.lot in self._history.lots:
                return None
            cover = Cover(lot.source, lot.site, lot.supplier)
        # A job without a cover may be new, and too large to be made or carried in one piece.
        found = self.options.following(need, quantity, job, cover, via)
        if any(quantity > o.source.max_lot or o.route.is_limited for o in found):
            whole = replace(need, whole=True)
            found = [o for o in found if self.options.may_use(whole, quantity, o.source, o.route)]
        if portion[2].source == "lot":
            # The portions of one lot must not end up in different batches.
            found = [option for option in found if _lot_kind(option.source) == cover.source][:1]
        if len(found) > 1:
            found = [group_alone(Request(need, quantity, found), self.options).members[0][1]]
        return (found[0], None) if found else None

    def _take_picks(self, need: Need) -> float:
        """Returns the quantity that they leave open."""
        rest, piece = need.quantity, None
        for pick in self._picks.get((need.origin, need.product, need.place), ()):
            source, pile = pick.source, next((p for p in self._piles if p.source is pick.source), None)
            most = min(pick.quantity + 1e-4, math.inf if pile is None else pile.room)
            quantity = rest if most >= rest - NOISE else 0.0 if need.whole else need.floor(round(most, 3))
            option = quantity > 1e-3 and self.options.appraise(need, quantity, source, pick.route)
            if not option:
                continue
            pick.quantity, rest = pick.quantity - quantity, round(rest - quantity, 9)
            if pile is not None:
                pile.give(need, quantity, pick.route)
            elif not source.shared and piece is not None:
                piece.quantity += quantity  # Without lots, it is made in one piece.
            else:
                request = Request(need, quantity, [option])
                key = (source, pick.time) if source.shared else request
                self._groups.setdefault(key, Group(source, pick.time, [])).members.append((request, option))
                piece = piece if source.shared else request
        return rest

    def _name_portions(self, need: Need) -> None:
        is_settled = bool(need.takes and need.takes[0].job)
        if is_settled and len(need.takes) > 1:
            need.takes.sort(key=lambda take: natural_key(take.job))  # The order of a split's quantities.
        for take in () if is_settled else need.takes[1:]:
            # What comes from one batch travels together, unless the load is cut.
            if (first := next(each for each in need.takes if each.batch is take.batch)) is not take:
                first.quantity = round(first.quantity + take.quantity, 9)
                need.takes.remove(take)
                take.batch.takes.remove(take)
        for take in list(need.takes):
            if take.route.is_limited and len(pieces := self.loading.cut(take, is_settled)) > 1:
                take.batch.taken -= take.quantity - pieces[0]
                take.quantity = pieces[0]
                for quantity in pieces[1:]:
                    take.batch.give(need, quantity, take.route)
        for number, take in enumerate(() if is_settled else need.takes, start=1):
            job = need.id if len(need.takes) == 1 else portion_id(need.id, number)
            take.job = inner_job(job, take.batch.source, take.route) if take.route.modes else job

    def _order_parts(self, batch: Batch) -> None:
        source = batch.source
        if source.kind not in ("make", "purchase", "outsource") or not (batch.takes or batch.fixed):
            return
        if not batch.fixed and self._may_be_a_lot(source) and _needs_a_name(batch):
            batch.name = self._names.name(batch)
        if not source.parts:
            return
        for take in batch.takes:
            self._parts_of(take.job, take.quantity, take, batch)
        if batch.fixed and batch.name:
            part = self._history.jobs.get(batch.name + source.parts[0].suffix)
            surplus = part.quantity / source.parts[0].quantity if part else 0.0
        else:
            surplus = round(batch.room, 9)
        if batch.name and surplus > 1e-9 * batch.quantity:
            self._parts_of(batch.name, surplus, None, batch)

    def _may_be_a_lot(self, source: Source) -> bool:
        """At a site with a row in `lots`, a lot is always made on the machines."""
        sources = self.problem.sources.of[source.product] if source.kind == "outsource" else ()
        return not any(each.kind == "make" and each.shared and each.site == source.site for each in sources)

    def _parts_of(self, job: str, quantity: float, take: Take | None, batch: Batch) -> None:
        """Without a `take` they are for the surplus, which is as urgent as the batch's first taker."""
        source, history = batch.source, self._history
        above = take or (batch.takes[0] if batch.takes else None)
        duration = source.duration(batch.quantity) * self.policy.stretch
        late, fee, slack, release = 0.0, 0.0, math.inf, self.problem.now
        if above is not None:
            need = above.need
            spare = above.route.departure(need.time) - batch.time
            late, fee, slack, release = need.late, need.fee, max(need.slack + spare, 0.0), need.release
        for part in source.parts:
            name = job + part.suffix
            if history.past.has_left(name):
                arrives = history.past.jobs[name].arrives or 0.0
                batch.ready = max(batch.ready, arrives - part.after * duration)
            elif not batch.begun or name in history.open:
                time = batch.time - (1 - part.after) * duration
                holding = self.problem.sources.holding(source.site, part.product)
                need = Need(
                    name,
                    part.product,
                    quantity * part.quantity,
                    source.site,
                    time,
                    release,
                    holding,
                    late,
                    fee,
                )
                need.slack, need.above = slack, above
                batch.parts.append((need, part.after))
                self._add(need, take.need.origin if take else SURPLUS)


def _lot_kind(source: Source) -> str:
    return "make" if source.kind == "outsource" else source.kind


def _needs_a_name(batch: Batch) -> bool:
    """A job that has a batch to itself is no lot, unless other portions of it are made too."""
    if len(batch.takes) > 1 or batch.room > 1e-9 * batch.quantity:
        return True
    others = (take.batch for take in batch.takes[0].need.takes if take.batch is not batch)
    is_lotted = batch.source.kind == "make" and batch.source.shared
    return is_lotted and any(other.source.kind in ("make", "outsource") for other in others)
