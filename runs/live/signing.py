"""The two ends of each lane write its terms down separately, and exchange only their signatures."""

from collections.abc import Iterable, Mapping, Sequence

from ...entity_models.domain.money import Payment
from ...protocols.channels.remote.company_end import CompanyEnd
from ...protocols.channels.remote.keys import Key, is_signed
from ...protocols.channels.remote.notes import Contact, LaneSignature
from .agreements import AgreedCallOff, AgreedPayment, SignedAgreement, Terms
from .cards import Card


def lane_terms(
    end: CompanyEnd,
    card: Card,
    now: float,
    partner: Contact,
    call_offs: Iterable[AgreedCallOff],
    payments: Iterable[Payment],
) -> Terms:
    assert end.host is not None
    lane = (row for row in call_offs if partner.name in (row.supplier, row.buyer))
    paid = sorted(
        (row.payer, row.payee, row.amount) for row in payments if partner.name in (row.payer, row.payee)
    )
    return Terms(
        round=end.session.attempt.hex(),
        host=end.host,
        parties=dict(sorted({card.company: card.key, partner.name: partner.key}.items())),
        time_unit=card.time_unit,
        timezone=card.timezone,
        start=card.start,
        now=now,
        call_offs=tuple(sorted(lane, key=lambda row: (row.buyer, row.reference))),
        payments=tuple(
            AgreedPayment(payer=payer, payee=payee, amount=amount) for payer, payee, amount in paid
        ),
    )


def signed_by_both(
    end: CompanyEnd, name: str, key: Key, terms: Mapping[str, Terms]
) -> Sequence[SignedAgreement] | None:
    """`terms` are by partner. None if one of them has signed something else."""
    own = {partner: key.sign(each.statement) for partner, each in terms.items()}
    end.send(*((partner, LaneSignature(signature)) for partner, signature in own.items()))
    agreements = []
    for partner, each in terms.items():
        theirs = end.expect(partner, LaneSignature).signature
        if not is_signed(each.statement, theirs, each.parties[partner]):
            return None
        signatures = dict(sorted({name: own[partner], partner: theirs}.items()))
        agreements.append(SignedAgreement(terms=each, signatures=signatures))
    return agreements
