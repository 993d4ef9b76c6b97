"""The host's side of a round: it gathers the companies, mediates, and confirms what all have signed."""

import time
import warnings
from collections import Counter
from collections.abc import Callable, Collection, Mapping
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack
from dataclasses import dataclass, replace
from pathlib import Path

from pydantic import ValidationError

from ...errors import InputError, quoted
from ...io.locks import Lock
from ...progress import OnProgress
from ...protocols import NoAgreementError
from ...protocols.channels.remote.connection import TICK
from ...protocols.channels.remote.host_end import CompanyLostError, HostEnd, RemoteChannel, StalledError
from ...protocols.channels.remote.keys import Key
from ...protocols.channels.remote.notes import (
    Application,
    Confirmation,
    Contact,
    Leaving,
    Prepare,
    Prepared,
    Ready,
    Sign,
    Start,
    Welcome,
)
from ...protocols.mediator import Mediator
from ...protocols.round import WaveRecord, hold_round
from ...protocols.upstream import exchange_news
from ..coordination.round_settings import agenda_of, collecting_seldom, round_seed
from ..options import Options
from . import DEFAULT_ADDRESS, HOST_WAIT, PATIENCE
from .agreements import confirmation_of
from .broker import broker_at, own_broker, permissions
from .cards import Card, differences, later_misfits, mutual_partners, read_cards
from .documents import Document, Secrets

_DEFAULTS = Options()
_MOST_LOSSES, _MOST_MEETINGS_AT_ONCE = 3, 32
_OTHERS_DO_NOT_FIT = "The cards of other companies do not fit. Ask the host."


class HostedRound(Document):
    """What the host knows of a round. `saving` is against the fall-back, by the sums of the offers."""

    round: str
    confirmation: str
    now: float
    present: tuple[str, ...]
    silent: tuple[str, ...]
    saving: float
    waves: int
    messages: int
    refused: int
    seconds: float


def host(
    folder: str | Path,
    options: Options = _DEFAULTS,
    *,
    listen: str | None = None,
    broker: str | None = None,
    tls_cert: str | Path | None = None,
    tls_key: str | Path | None = None,
    tls_ca: str | Path | None = None,
    wait: float = HOST_WAIT,
    patience: float = PATIENCE,
    on_news: Callable[[str], None] = lambda news: None,
    on_progress: OnProgress | None = None,
) -> HostedRound:
    """Holds one round among the companies whose cards are in the folder's `cards`.

    It starts a broker that `listen`s at HOST:PORT, or uses the NATS server at `broker`. The round begins when
    all are there, or when nobody has come for `wait` seconds. It begins anew without a company that does not
    answer for `patience` seconds.
    """
    if options.mode == "central" or options.planner is not None:
        raise InputError(
            "A host plans nothing itself. Choose the mode negotiated or upstream, and no planner."
        )
    if (broker and (listen or tls_cert or tls_key)) or (tls_ca and not broker):
        raise InputError("Give either --listen with --tls-cert and --tls-key, or --broker with --tls-ca.")
    cards = read_cards(folder := Path(folder))
    with ExitStack() as stack:
        stack.enter_context(Lock(folder / "rounds", sole=True))
        key = Key(Secrets.of(folder, create=True).key)
        authorization = permissions(key.public, cards)
        if broker is None:
            listen = listen or DEFAULT_ADDRESS
            way, check_broker = stack.enter_context(own_broker(listen, authorization, tls_cert, tls_key))
        else:
            way, check_broker = broker_at(broker, tls_ca), lambda: None
            on_news(f"The NATS server at {broker} needs this in its configuration:\n{authorization}")
        keys = {name: card.key for name, card in cards.items()}
        end = HostEnd(way, key, keys, {name: card.partner_names for name, card in cards.items()}, patience)
        chair = _Chair(folder, key, cards, end, options, _Surroundings(check_broker, on_news, on_progress))
        end.connection.open()
        stack.callback(end.connection.close)
        on_news(f"Waiting at {broker or listen} for {', '.join(cards)}. The host's key is {key.public}.")
        return chair.hold(wait, patience)


@dataclass(frozen=True, slots=True)
class _Surroundings:
    check_broker: Callable[[], None]
    on_news: Callable[[str], None]
    on_progress: OnProgress | None


class _Chair:
    """A round in which a company is lost begins anew. So nothing of an unfinished attempt ever counts."""

    def __init__(
        self,
        folder: Path,
        key: Key,
        cards: Mapping[str, Card],
        end: HostEnd,
        options: Options,
        around: _Surroundings,
    ) -> None:
        self._key, self._cards, self._end, self._options, self._around = key, cards, end, options, around
        paths = sorted(path for path in (folder / "rounds").glob("*.json") if path.stem.isdecimal())
        self._record = folder / "rounds" / f"{int(paths[-1].stem) + 1 if paths else 1:04}.json"
        self._losses: Counter[str] = Counter()
        for path in paths:
            self._announce(HostedRound.read(path, "Restore it from a backup, or delete it."))

    def hold(self, wait: float, patience: float) -> HostedRound:
        end = self._end
        try:
            held = self._attempt_until_signed(wait, patience)
            held.write(self._record)
        except BaseException:
            end.status, end.state = "The host has ended the round without an agreement", "over"
            end.call_all()
            raise
        self._announce(held)
        end.status, end.state = "The round has ended", "over"
        end.call_all()
        self._wait_until_stored(held, patience)
        return held

    def _announce(self, held: HostedRound) -> None:
        confirmation = Confirmation(held.round, held.confirmation)
        self._end.confirmed = {**self._end.confirmed, **dict.fromkeys(held.present, confirmation)}

    def _attempt_until_signed(self, wait: float, patience: float) -> HostedRound:
        expected = set(self._cards)
        while True:
            present = self._gather(expected, wait)
            try:
                return self._attempt(present)
            except StalledError as error:
                message = f"{quoted(error.args[0])} waits for a message that does not come."
                raise NoAgreementError(
                    f"{message} Check the broker's configuration, and host again."
                ) from None
            except (AssertionError, LookupError) as error:
                message = f"An answer made no sense to the mediator, and led to {error!r}."
                raise NoAgreementError(
                    f"{message} Check that all use this version, and host again."
                ) from error
            except CompanyLostError as error:
                name, reason = error.args
                self._losses[name] += 1
                self._around.on_news(f"{name} {reason}. The round begins anew.")
                expected, wait = set(present) - (set() if error.is_back else {name}), patience
                self._end.begin_attempt()

    def _gather(self, expected: Collection[str], wait: float) -> list[str]:
        end, seen, deadline = self._end, set[str](), time.monotonic() + wait
        while True:
            self._around.check_broker()
            guests = {name: each for name, each in end.guests.items() if self._losses[name] < _MOST_LOSSES}
            for name in guests.keys() - seen:
                seen.add(name)
                deadline = time.monotonic() + wait
                self._around.on_news(f"{name} is here ({len(seen)} of {len(self._cards)}).")
            end.status = f"Waiting for the others: {len(guests)} of {len(self._cards)} are here"
            if guests.keys() >= set(expected) or time.monotonic() > deadline:
                break
            time.sleep(TICK / 5)
        if not guests:
            failure = end.connection.failure
            cause = f"The broker cannot be used: {failure}." if failure else "No company is here."
            raise NoAgreementError(f"{cause} Check the address, or give a longer --wait.")
        end.admit(guests)
        return sorted(guests)

    @collecting_seldom()
    def _attempt(self, present: list[str]) -> HostedRound:
        end, own_name = self._end, "mediator"
        while own_name in self._cards:
            own_name += "'"
        end.status = "Preparing"
        applications = end.ask(dict.fromkeys(present, Welcome()), Application)
        cards, now = self._checked_cards(applications), applications[present[0]].now
        effort = self._options.effort * max(each.effort for each in applications.values())
        options = replace(self._options, effort=effort)
        end.ask(self._starts(own_name, cards, applications, options), Ready)
        prepared = end.ask(dict.fromkeys(present, Prepare()), Prepared)
        began, end.status = time.perf_counter(), "Opening"
        is_first = all(each.is_first for each in applications.values())
        agenda = agenda_of(options, began, is_first=is_first, is_stated=not is_first)
        with ThreadPoolExecutor(_MOST_MEETINGS_AT_ONCE) as threads:
            mediator = Mediator(RemoteChannel(end, own_name, now, threads), round_seed(options, now))
            if all(each.is_unchanged for each in prepared.values()):
                waves = _restate(mediator)
            else:
                waves = hold_round(mediator, agenda, self._show_progress).waves
        self._show_progress(1, 1, "Signing")
        end.ask(dict.fromkeys(present, Sign()), Ready)
        return HostedRound(
            round=(round_id := end.token.hex()),
            confirmation=confirmation_of(round_id, self._key).signature,
            now=now,
            present=tuple(present),
            silent=tuple(name for name in self._cards if name not in present),
            saving=round(0.0 - waves[-1].change, 6),
            waves=len(waves[1:]),
            messages=len(mediator.letters),
            refused=end.refused,
            seconds=time.perf_counter() - began,
        )

    def _checked_cards(self, applications: Mapping[str, Application]) -> dict[str, Card]:
        """Those of today. If they do not fit, each company is told only what concerns it."""
        cards: dict[str, Card] = {}
        for name, application in applications.items():
            try:
                cards[name] = Card.model_validate_json(application.card)
            except ValidationError:
                raise CompanyLostError(name, "has sent a malformed card") from None
        times = {name: each.now for name, each in applications.items()}
        if found := [*later_misfits(cards, self._cards), *differences("now", times)]:
            told = {
                name: "\n".join(each.message for each in found if name in each.companies) for name in cards
            }
            self._end.send({name: Leaving(text or _OTHERS_DO_NOT_FIT) for name, text in told.items()})
            raise InputError(each.message for each in found)
        return cards

    def _starts(
        self,
        mediator: str,
        cards: Mapping[str, Card],
        applications: Mapping[str, Application],
        options: Options,
    ) -> dict[str, Start]:
        assert options.mode != "central"
        sessions, dues = self._end.sessions, (each.last_due for each in applications.values())
        start = Start(
            mediator=mediator,
            partners=(),
            sessions=tuple(sorted(sessions.values())),
            companies=max(1, sum(card.role == "entity" for card in self._cards.values())),
            period_end=max((due for due in dues if due is not None), default=0.0),
            mode=options.mode,
            solver=options.solver,
            seed=options.seed,
            effort=options.effort,
            time_limit=options.time_limit,
        )
        contacts = {name: Contact(name, self._cards[name].key, sessions[name]) for name in cards}
        return {
            name: start._replace(partners=tuple(contacts[each] for each in mutual_partners(name, cards)))
            for name in cards
        }

    def _show_progress(self, done: float, total: float, label: str) -> None:
        self._end.progress, self._end.status = done / total, label
        if self._around.on_progress is not None:
            self._around.on_progress(done, total, label)

    def _wait_until_stored(self, held: HostedRound, patience: float) -> None:
        """A company that is started again in this time gets its confirmation at once."""
        deadline = time.monotonic() + patience
        while missing := [name for name in held.present if self._end.held_by(name) != held.round]:
            if time.monotonic() > deadline:
                message = "may not have heard that the round is confirmed. The next round tells it so"
                warnings.warn(f"{', '.join(missing)} {message}.", stacklevel=4)
                return
            time.sleep(TICK / 10)


def _restate(mediator: Mediator) -> list[WaveRecord]:
    """A round in which nobody has anything to plan. Partners only tell each other what stands."""
    exchange_news(mediator)
    mediator.settle_payments()
    mediator.close_round()
    return [WaveRecord(0.0, *mediator.end_wave())]
