"""A company's side of a round: it waits for the host, negotiates, signs, and keeps what takes effect."""

import time
import warnings
from collections.abc import Callable
from concurrent.futures import Executor
from contextlib import suppress
from dataclasses import replace
from pathlib import Path
from typing import NoReturn

from ...agents.parties import ReportingParty, new_party, plan_alone
from ...agents.records import Commitments, FloorReport, RoundReport
from ...entity_models.problem.solution import Planner
from ...errors import InputError, quoted
from ...io.clock import show_time
from ...io.locks import Lock
from ...progress import OnProgress
from ...protocols import NoAgreementError
from ...protocols.channels.remote.company_end import (
    HOST,
    CompanyEnd,
    Correspondence,
    NewAttemptError,
    RefusedError,
)
from ...protocols.channels.remote.connection import Broker
from ...protocols.channels.remote.keys import Key
from ...protocols.channels.remote.notes import (
    Application,
    Call,
    DeliveryNote,
    Leaving,
    Prepare,
    Prepared,
    Ready,
    Sign,
    Start,
)
from ...results.json_form import result_from_data, result_to_data
from ...results.result import Result
from ..coordination.round_settings import collecting_seldom, planner_settings, thread_pool
from ..options import Options, chosen_planner
from . import DEFAULT_ADDRESS, JOIN_WAIT, PATIENCE
from .agreements import is_confirmed
from .broker import broker_at
from .cards import card_of
from .company_folder import RoundStore, StoredRound, own_scenario, read_handover
from .documents import KNOWN_KEYS_FILE, KnownKeys, Secrets, fault
from .own_result import OwnPlan, own_result
from .signing import lane_terms, signed_by_both
from .starting_point import StartingPoint

_OPTIONS = ("mode", "solver", "seed", "effort", "time_limit")
# In seconds. A host that is still there calls several times in this while.
_SILENCE_AFTER_THE_END = 3.0
_ASK = "Ask them by another way whether it has changed, and only then correct this file."
_SILENT = "{} took no part in the round. Its dates stand, and new work that needs it has no plan."
_ALONE = "This plan was made alone, under the dates that were agreed before."
_IN_DOUBT = "New dates were signed but not confirmed. Join again, and the host will say whether they hold."


def join(
    folder: str | Path,
    host: str = DEFAULT_ADDRESS,
    *,
    scenario: str | Path | None = None,
    tls_ca: str | Path | None = None,
    planner: Planner | None = None,
    workers: int | None = None,
    wait: float = JOIN_WAIT,
    patience: float = PATIENCE,
    on_news: Callable[[str], None] = lambda news: None,
    on_progress: OnProgress | None = None,
) -> Result:
    """Takes part in one round at the broker `host`, and gives the company's own result.

    It waits `wait` seconds for a host that is not up yet. If the round ends without an agreement, or the host
    does not call for `patience` seconds, the company plans alone, and the result's `notes` say so.
    """
    broker, folder = broker_at(host, tls_ca), Path(folder)
    participant = _Participant(
        folder, scenario, Options(planner=planner, workers=workers), on_news, on_progress
    )
    with Lock(folder / "rounds", sole=True), thread_pool(workers) as searches:
        result = participant.take_part(broker, searches, wait, patience)
    for note in result.notes:
        warnings.warn(note, stacklevel=2)
    return result


class _ConfirmedError(Exception):
    """The round that the company has signed is in force, whatever it was waiting for."""


class _AloneError(Exception):
    """Nothing will be agreed. The arguments say why, and only the first is told to the host."""


def _negotiate(correspondence: Correspondence) -> None:
    """A message can be well formed and still make no sense, such as one about an agreement that never was."""
    try:
        last = correspondence.carry_on()
    except InputError:
        raise
    except (LookupError, AssertionError, ValueError) as error:
        raise _AloneError("A message could not be followed.", f"It led to {error!r}.") from error
    if not isinstance(last, Sign):
        raise _AloneError("The host has broken the rules of the round.")


class _Participant:
    def __init__(
        self,
        folder: Path,
        source: str | Path | None,
        options: Options,
        on_news: Callable[[str], None],
        on_progress: OnProgress | None,
    ) -> None:
        self._folder, self._on_news, self._on_progress = folder, on_news, on_progress
        self._workbook, self._secrets = own_scenario(folder, source), Secrets.of(folder)
        self._key, self._known = Key(self._secrets.key), KnownKeys.of(folder)
        self._card = card_of(self._workbook, self._key.public)
        self._options = options
        self._signed: Result | None = None
        self._present: set[str] = set()
        self._is_called = False
        self._ending: str | None = None
        """Why it has no new dates, if the last call said that the round is over."""

    def take_part(self, broker: Broker, searches: Executor | None, wait: float, patience: float) -> Result:
        self._store, self._broker, self._searches = RoundStore(self._folder), broker, searches
        self._deadline, self._patience = time.monotonic() + wait, patience
        self._starting_point()  # Whatever is wrong with the folder is said before any waiting.
        self._end = CompanyEnd(broker, self._key, self._known.host, self._hear_call, self._bear_silence)
        self._end.connection.open()
        try:
            self._on_news(f"{self._card.company} is waiting for the host at {broker.address}.")
            self._planner = chosen_planner(self._workbook, self._options)
            self._follow_the_host()
        except _ConfirmedError:
            assert self._store.last is not None
            return self._signed or result_from_data(self._store.last.result)
        except RefusedError as error:
            raise InputError(str(error)) from None
        except _AloneError as error:
            why = " ".join(error.args)
            self._end.send((HOST, Leaving(error.args[0])))
        except BaseException:
            self._end.send((HOST, Leaving("It was stopped, or has a fault to put right.")))
            raise
        finally:
            self._end.connection.close()
        return self._plan_alone(why)

    def _follow_the_host(self) -> NoReturn:
        with suppress(NewAttemptError):
            while True:
                self._end.receive()
        while True:
            with suppress(NewAttemptError):
                self._attempt()

    @collecting_seldom()
    def _attempt(self) -> NoReturn:
        end, point, self._signed = self._end, self._starting_point(), None
        now, card = self._workbook.now, self._card.model_dump_json()
        end.send((HOST, Application(card, now, point.last_due, point.is_first, point.effort)))
        start = end.expect(HOST, Start)
        self._trust(start)
        end.reach(start.partners)
        end.send((HOST, Ready()))
        end.expect(HOST, Prepare)
        names = [each.name for each in start.partners]
        end.send(*((name, point.note_to(name)) for name in names))
        floor, before = point.after(
            {name: end.expect(name, DeliveryNote) for name in names}, start.period_end
        )
        self._options = replace(self._options, **{name: getattr(start, name) for name in _OPTIONS})
        began, party = time.perf_counter(), self._party(floor, before, start.companies)
        correspondence = Correspondence(end, self._card.company, party, start, now)
        end.send((HOST, Prepared(point.is_unchanged and not point.warnings)))
        _negotiate(correspondence)
        result, own = own_result(self._workbook, floor, report := party.report(), self._options)
        # A carrier's users stop listing it once its last run has left.
        silent = [
            name for name in self._card.partner_names if name not in names and self._card.role != "carrier"
        ]
        notes = [*result.notes, *point.warnings, *(_SILENT.format(name) for name in silent)]
        result = replace(result, notes=tuple(notes), seconds=time.perf_counter() - began)
        untold = {buyer: each for buyer, each in point.delivered.items() if buyer not in names}
        self._store.prepare(self._stored_round(start, result, own, report, untold))
        self._signed = replace(result, transcript=tuple(correspondence.letters))
        end.send((HOST, Ready()))
        while True:
            end.receive()

    def _starting_point(self) -> StartingPoint:
        last = self._store.last
        if last is not None and (last.time_unit, last.start) != (self._card.time_unit, self._card.start):
            counted = f"{last.time_unit}s from {last.start or 0}"
            raise fault(
                self._folder, f"its agreements count in {counted}. Keep start and time_unit, and move now."
            )
        if last is not None and self._workbook.now < last.now:
            time = show_time(last.now, self._workbook)
            raise fault(
                self._folder, f"its last round was held at {time}. Set now to that time, or a later one."
            )
        handover = read_handover(self._folder)
        return StartingPoint(self._workbook, self._secrets.references, last, handover)

    def _party(self, floor: FloorReport, before: Commitments, companies: int) -> ReportingParty:
        settings = planner_settings(self._planner, self._options, companies)
        return new_party(self._card.role, floor, before, replace(settings, threads=self._searches))

    def _trust(self, start: Start) -> None:
        """A key is kept when it is first seen, so that no host can put another in its place later."""
        known, path = dict(self._known.partners), self._folder / KNOWN_KEYS_FILE
        for name, key, _ in start.partners:
            if name not in self._card.partner_names:
                raise _AloneError(f"The host has named {quoted(name)}, which is no partner.")
            if name not in known:
                known[name] = key
                self._on_news(f"The key of {name} is {key}. Compare it with theirs, once.")
            elif known[name] != key:
                raise fault(path, f"the host gives {quoted(name)} another key, {key}. {_ASK}")
        if (keys := KnownKeys(host=self._end.host, partners=known)) != self._known:
            keys.write(path)
            self._known = keys

    def _stored_round(
        self, start: Start, result: Result, own: OwnPlan, report: RoundReport, untold: dict[str, list[int]]
    ) -> StoredRound:
        """With the signatures of all partners who are there."""
        end, card, call_offs = self._end, self._card, list(own.open_call_offs())
        terms = {
            partner.name: lane_terms(end, card, self._workbook.now, partner, call_offs, report.payments)
            for partner in start.partners
        }
        if (agreements := signed_by_both(end, card.company, self._key, terms)) is None:
            raise _AloneError("The two ends of a lane did not sign the same terms.")
        return StoredRound(
            round=end.session.attempt.hex(),
            time_unit=self._card.time_unit,
            start=self._card.start,
            now=self._workbook.now,
            agreements=tuple(agreements),
            commitments=report.commitments,
            awarded=own.awarded,
            trucks=own.trucks,
            untold=untold,
            result=result_to_data(result),
        )

    def _hear_call(self, call: Call) -> None:
        store, confirmed = self._store, call.confirmed
        is_awaited = confirmed and store.pending and store.pending.round == confirmed.round
        if confirmed and is_awaited and is_confirmed(confirmed, self._end.host or ""):
            for path in store.confirm(confirmed.signature):
                self._on_news(f"Signed and confirmed: {path}")
            if self._signed is not None or confirmed.round == call.attempt.hex():
                self._end.tell_stored(confirmed.round)
                raise _ConfirmedError
        if call.state == "over" and store.last is not None:
            self._end.tell_stored(store.last.round)
        # A round that was over before the company came is not the one that it waits for.
        is_over = call.state == "over" and self._is_called
        self._ending = f"{call.status}, and {self._card.company} has no new dates." if is_over else None
        # The end of another attempt may be a replay, so that counts only once the calls have stopped.
        if is_over and call.attempt == self._end.session.attempt:
            raise _AloneError(self._ending)
        self._is_called = self._is_called or call.state != "over"
        for name in set(call.present) - self._present:
            self._present.add(name)
            self._on_news(f"{name} is here.")
        if self._on_progress is not None:
            self._on_progress(call.progress, 1.0, call.status)

    def _bear_silence(self, seconds: float) -> None:
        connection, where = self._end.connection, self._broker.address
        if self._is_called:
            if self._ending and seconds > _SILENCE_AFTER_THE_END:
                raise _AloneError(self._ending)
            if seconds > self._patience:
                raise _AloneError("The host has stopped answering.")
        elif self._end.stranger is not None:
            message = (
                f"the host at {where} has the key {self._end.stranger}, which is another, or another version."
            )
            raise fault(self._folder / KNOWN_KEYS_FILE, f"{message} {_ASK}")
        elif connection.is_refused:
            raise InputError(
                f"The broker at {where} does not know this company's key. Send the host its card."
            )
        elif connection.is_insecure:
            remedy = "Give the host's certificate with --tls-ca, and use the name that it is made out to."
            raise InputError(f"There is no trusted connection to {where}: {connection.failure}. {remedy}")
        elif time.monotonic() > self._deadline:
            raise NoAgreementError(
                f"No host has called at {where}. Check the address, or give a longer --wait."
            )

    def _plan_alone(self, why: str) -> Result:
        point, began = self._starting_point(), time.perf_counter()
        floor, before = point.after({}, point.last_due or 0.0)
        party = self._party(floor, before, 1)
        plan_alone(self._card.company, party, floor.situation)
        result, _ = own_result(self._workbook, floor, party.report(), self._options)
        notes = [f"{why} {_ALONE}", *([_IN_DOUBT] if self._signed else []), *result.notes, *point.warnings]
        return replace(result, notes=tuple(notes), seconds=time.perf_counter() - began)
