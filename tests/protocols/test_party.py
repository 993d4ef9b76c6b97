"""The mediator's meetings, among parties that hold nothing but a date and a price."""

from random import Random

import networkx as nx
import pytest

from chainpact.protocols.channels.in_process import InProcessChannel, InProcessLine
from chainpact.protocols.codec import decode
from chainpact.protocols.mediator import Mediator
from chainpact.protocols.messages import Attendance, Claim, Offer, Request
from chainpact.protocols.party import Party
from chainpact.protocols.settlement import Account, Position
from chainpact.protocols.stance import Stance

DIAMOND = nx.DiGraph(["AB", "AC", "BD", "CD"])
PRICES = {"A": 1.0, "B": 20.0, "C": 300.0, "D": -4000.0}


class SimpleAccount(Account):
    def __init__(self, name, change, reported):
        super().__init__("equal")
        self.name, self.stated = name, Position(change, reported)

    def claims(self):
        return dict.fromkeys(DIAMOND.pred[self.name], Claim())

    def position(self):
        return self.stated


class Simple(Party):
    """Its state is a date, which a proposal moves by one."""

    def __init__(self, name):
        super().__init__(name)
        self.date, self.price, self.heard = 0.0, PRICES[name], []
        self.factor = 1.0

    def attendance(self):
        return Attendance("entity", tuple(DIAMOND.pred[self.name]))

    def open_round(self, partners):
        self.partners = partners

    def standing(self):
        return 0.0

    def join(self, basis, partners):
        self.date, self.partners = basis, partners
        return []

    def hear(self, sender, body):
        self.heard.append(sender)

    def act(self, step, stance):
        if step != "propose":
            return []
        self.date += 1
        return [(partner, Request(())) for partner in self.partners]

    def draft(self):
        return self.date

    def offers(self):
        return [Offer(price=self.price)]

    def verify(self):
        return Offer()

    def open_account(self, final, fallback, partners):
        return SimpleAccount(self.name, self.price, self.price * self.factor)

    def changes(self, partner):
        return ((1, self.date),)


def opened():
    parties = {name: Simple(name) for name in DIAMOND}
    mediator = Mediator(InProcessChannel(parties, DIAMOND), seed=0)
    mediator.open_round()
    return mediator, parties


def ends_on(mediator, parties):
    mediator.close_round()
    return {party.outcome[0] for party in parties.values()}


def test_the_mediator_hears_one_sum_and_no_part_of_it():
    mediator, _ = opened()
    meeting = mediator.meet(DIAMOND)
    assert meeting.tally() == sum(PRICES.values())
    offers = [decode(letter.payload)[1] for letter in meeting.line.letters if letter.kind == "offer"]
    assert [each.body.price for each in offers if each.recipient == "mediator"] == [sum(PRICES.values())]
    assert sorted(each.sender for each in offers) == list("ABCD")


def test_an_agreement_takes_effect_when_all_have_signed():
    mediator, parties = opened()
    meeting = mediator.meet(DIAMOND)
    meeting.all_propose(Stance())
    assert meeting.commit()
    assert ends_on(mediator, parties) == {1}


@pytest.mark.parametrize("name", "ABCD")
def test_nobody_acts_on_an_agreement_whose_dates_differ_on_one_lane(name):
    mediator, parties = opened()
    meeting = mediator.meet(DIAMOND)
    meeting.all_propose(Stance())
    parties[name].date += 1
    assert not meeting.commit()
    assert ends_on(mediator, parties) == {0}


def test_the_round_ends_on_the_best_agreement_and_not_the_last():
    mediator, parties = opened()
    for price in (-4000.0, 4000.0):
        parties["D"].price = price
        meeting = mediator.meet(DIAMOND)
        meeting.all_propose(Stance())
        assert meeting.commit()
        mediator.end_wave()
    assert mediator.excess == 4321
    assert ends_on(mediator, parties) == {1}


def settled(factor_of_c):
    mediator, parties = opened()
    meeting = mediator.meet(DIAMOND)
    meeting.all_propose(Stance())
    assert meeting.commit()
    parties["C"].factor = factor_of_c
    mediator.settle_payments()
    return ends_on(mediator, parties), parties, mediator.letters


def test_a_distant_party_is_paid_tier_by_tier_and_the_mediator_hears_no_amount():
    dates, parties, letters = settled(1.0)
    share = (4000 - 321) / 4
    assert dates == {1}
    assert parties["A"].account.shares == {"B": 1 + share}
    assert parties["B"].account.shares == {"A": -1 - share, "D": 21 + 2 * share}
    assert parties["D"].account.shares == {"B": -21 - 2 * share, "C": -300 - share}
    assert [
        each for each in letters if each.kind in ("stakes", "rates") and each.recipient == "mediator"
    ] == []


def test_claims_above_the_saving_are_not_signed_and_the_fall_back_stands():
    dates, parties, _ = settled(14.0)
    assert dates == {0}
    assert {party.account for party in parties.values()} == {None}


def test_a_party_waits_for_its_mail_and_reads_it_in_the_mediators_order(monkeypatch):
    def heard():
        mediator, parties = opened()
        meeting = mediator.meet(DIAMOND)
        meeting.all_propose(Stance())
        return meeting.tally(), meeting.commit(), {name: party.heard for name, party in parties.items()}

    def unordered(line, instructions):
        """Only each sender's own messages to one recipient keep their order, as over a network."""
        under_way.extend(instructions)
        answers = []
        while len(answers) < len(instructions) and under_way:
            way = rng.choice(under_way)[:2]
            message = next(each for each in under_way if each[:2] == way)
            under_way.remove(message)
            if message.recipient == "mediator":
                answers.append(message)
            else:
                under_way.extend(line._hand_over([message]))
        return answers

    expected = heard()
    monkeypatch.setattr(InProcessLine, "exchange", unordered)
    for seed in range(20):
        rng, under_way = Random(seed), []
        assert heard() == expected
