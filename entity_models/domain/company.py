"""One company's own scenario: its rows, its partners and the public tables."""

from hashlib import blake2b

from pydantic import Field

from .columns import Name
from .jobs import Job, encode_name
from .scenario import Scenario


class CompanyScenario(Scenario):
    company: Name = Field(description="Whose scenario this is.")
    key: Name = Field(description="A secret that keeps partners from guessing what a reference stands for.")


def call_off_reference(key: str, job: str, goods: Job, supplier: str) -> int:
    """The number under which the company with this key calls one of its jobs off from a supplier.

    Another quantity is another call-off.
    """
    return int.from_bytes(
        blake2b(
            repr((key, job, float(goods.quantity), float(goods.release), supplier)).encode(), digest_size=7
        ).digest()
    )


def sold_job(buyer: str, reference: int) -> str:
    """The supplier's own id for a call-off. No order has it, as the id of an order never has "%:" in it."""
    return f"{encode_name(buyer)}%:{reference}"
