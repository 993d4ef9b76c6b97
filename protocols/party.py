"""A party's side of the protocol: it follows the mediator's turns, sums offers and signs."""

from abc import ABC, abstractmethod
from collections import defaultdict, deque
from collections.abc import Collection, Sequence
from typing import Generic, TypeVar

from .messages import (
    Attendance,
    Body,
    Claim,
    Closing,
    Commit,
    Dated,
    Instruction,
    Invitation,
    Message,
    Offer,
    Opening,
    Rates,
    Report,
    RollCall,
    Signature,
    Stakes,
    Step,
    Turn,
    Workload,
)
from .settlement import Account
from .stance import FIRM, Stance
from .sums import summed, summed_by_alternative

State = TypeVar("State")
Post = list[tuple[str, Body]]
"""Bodies to send, each with its recipient."""

STANDING = 0


class Party(ABC, Generic[State]):
    """An entity, a customer or a carrier in one round. A `State` is what one agreement means for it.

    Mail from partners waits until a turn names it, so the result does not depend on when messages arrive.
    After the round, `outcome` has the state that it ends on, and that of the fall-back, and `account` the
    settlement that it has signed.
    """

    agrees = True
    """Whether its draft fits all that its partners last said."""
    is_idle = True
    has_choices = False
    """Whether it has anything to reconsider."""
    has_lots = False
    """Whether it makes or buys in lots, so that it could gain from fewer delivery dates."""

    def __init__(self, name: str) -> None:
        self.name = name
        self.outcome: tuple[State, State] | None = None
        self.account: Account | None = None
        self._signed: dict[int, State] = {}
        self._accounts: dict[int, Account] = {}
        self._invitation = Invitation((), STANDING, STANDING, STANDING)
        self._instruction: Message | None = None
        self._inbox: dict[tuple[int, str], deque[Body]] = defaultdict(deque)

    @abstractmethod
    def attendance(self) -> Attendance: ...

    @abstractmethod
    def open_round(self, partners: Collection[str]) -> None:
        """Only these of its partners take part."""

    @abstractmethod
    def standing(self) -> State:
        """What follows from carrying on, with all news heard."""

    @abstractmethod
    def join(self, basis: State, partners: Collection[str]) -> Post:
        """Start a draft, with these of its neighbours in the meeting."""

    @abstractmethod
    def hear(self, sender: str, body: Body) -> None: ...

    @abstractmethod
    def act(self, step: Step, stance: Stance) -> Post: ...

    @abstractmethod
    def draft(self) -> State:
        """The state that it would sign."""

    @abstractmethod
    def offers(self) -> list[Offer]:
        """What the draft of each alternative changes against the basis."""

    @abstractmethod
    def verify(self) -> Offer:
        """An objection if the basis breaks a rule."""

    @abstractmethod
    def open_account(self, final: State, fallback: State, partners: Collection[str]) -> Account: ...

    @property
    def fallback(self) -> State:
        return self._state(self._invitation.fallback)

    @property
    def is_waiting(self) -> bool:
        """Whether it lacks mail for an instruction. If not, it says nothing more until it gets another."""
        return self._instruction is not None

    def choose(self, alternative: int) -> None:
        """Keep only this draft. A meeting with a carrier has no other."""

    def workload(self) -> Workload:
        return Workload()

    def changes(self, partner: str) -> Dated:
        """The dates that its draft changes on the lane to this partner."""
        return ()

    def receive(self, message: Message) -> list[Message]:
        if isinstance(message.body, Instruction):
            self._instruction = message
        else:
            self._inbox[message.meeting, message.sender].append(message.body)
        if self._instruction is None or not self._has_mail_for(self._instruction):
            return []
        (mediator, _, meeting, body), self._instruction = self._instruction, None
        return [Message(self.name, to, meeting, each) for to, each in self._follow(mediator, meeting, body)]

    def _has_mail_for(self, instruction: Message) -> bool:
        if not isinstance(instruction.body, Turn) or not instruction.body.mail:
            return True
        mail, meeting = instruction.body.mail, instruction.meeting
        # The last to write is the likeliest to be missing, which keeps this quick for many senders.
        return all(len(self._inbox[meeting, sender]) >= mail.count(sender) for sender in reversed(mail))

    def _follow(self, mediator: str, meeting: int, instruction: Body) -> Post:
        match instruction:
            case Turn():
                return self._take_turn(mediator, meeting, instruction)
            case Invitation():
                return self._reported(mediator, self._accept(meeting, instruction))
            case RollCall():
                return [(mediator, self.attendance())]
            case Opening(partners):
                self.open_round(partners)
            case Closing(agreement, fallback):
                self.outcome = self._state(agreement), self._state(fallback)
                self.account = self._accounts.get(agreement)
        return self._reported(mediator, [])

    def _accept(self, meeting: int, invitation: Invitation) -> Post:
        partners, basis, best, fallback, _ = self._invitation = invitation
        self._signed = {number: self._state(number) for number in (basis, best, fallback)}
        for stale in [key for key in self._inbox if key[0] < meeting]:
            del self._inbox[stale]
        return self.join(self._signed[basis], partners)

    def _state(self, agreement: int) -> State:
        if agreement == STANDING and STANDING not in self._signed:
            self._signed[STANDING] = self.standing()
        return self._signed[agreement]

    def _take_turn(self, mediator: str, meeting: int, turn: Turn) -> Post:
        mail = [(sender, self._inbox[meeting, sender].popleft()) for sender in turn.mail]
        for sender, body in mail:
            if not isinstance(body, Offer | Workload | Commit | Claim | Stakes | Rates):
                self.hear(sender, body)
        if turn.step in ("offer", "verify"):
            own = self.offers() if turn.step == "offer" else [self.verify()]
            heard = [body for _, body in mail if isinstance(body, Offer)]
            return [(turn.to[0], total) for total in summed_by_alternative([*own, *heard], len(own))]
        if turn.step == "workload":
            return [(turn.to[0], summed(Workload, [self.workload(), *(body for _, body in mail)]))]
        if turn.step == "commit":
            self.choose(turn.alternative)
            commits: Post = [(partner, Commit(self.changes(partner))) for partner in turn.to]
            return [*commits, (mediator, Signature(self._sign(meeting, mail)))]
        if turn.step in ("claim", "stake", "share"):
            return self._settle(mediator, meeting, turn, mail)
        return self._reported(mediator, self.act(turn.step, turn.stance or FIRM))

    def _settle(self, mediator: str, meeting: int, turn: Turn, mail: Post) -> Post:
        final = self._state(self._invitation.basis)
        if meeting not in self._accounts:
            self._accounts[meeting] = self.open_account(final, self.fallback, self._invitation.partners)
        account = self._accounts[meeting]
        if turn.step == "claim":
            return self._reported(mediator, account.new_claims(mail))
        if turn.step == "stake":
            stakes = account.stakes(mail)
            return [(turn.to[0], stakes)] if turn.to else self._reported(mediator, [])
        rates = account.share(mail)
        if account.is_acceptable:
            self._signed[meeting] = final
        return [*((name, rates) for name in turn.to), (mediator, Signature(account.is_acceptable))]

    def _sign(self, agreement: int, commits: Sequence[tuple[str, Body]]) -> bool:
        """It does not sign if a partner's dates differ from its own."""
        if any(commit != Commit(self.changes(partner)) for partner, commit in commits):
            return False
        self._signed[agreement] = self.draft()
        return True

    def _reported(self, mediator: str, post: Post) -> Post:
        recipients = tuple([recipient for recipient, _ in post])
        return [
            *post,
            (mediator, Report(recipients, self.agrees, self.is_idle, self.has_choices, self.has_lots)),
        ]
