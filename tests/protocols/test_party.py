"""The mediator's meetings, among parties that hold nothing but a date and a price."""

from random import Random

import networkx as nx
import pytest

from chainpact.protocols.channels.in_process import InProcessChannel, InProcessLine
from chainpact.protocols.codec import decode
from chainpact.protocols.mediator import Mediator
from chainpact.protocols.messages import Attendance, Offer, Request
from chainpact.protocols.party import Party
from chainpact.protocols.stance import Stance

DIAMOND = nx.DiGraph(["AB", "AC", "BD", "CD"])
PRICES = {"A": 1.0, "B": 20.0, "C": 300.0, "D": -4000.0}


class Simple(Party):
    """Its state is a date, which a proposal moves by one."""

    def __init__(self, name):
        super().__init__(name)
        self.date, self.price, self.heard = 0.0, PRICES[name], []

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

    def offer(self):
        return Offer(price=self.price)

    def verify(self, fallback):
        return Offer()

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
