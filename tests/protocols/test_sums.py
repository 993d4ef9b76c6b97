import math
from functools import reduce
from random import Random

import pytest

from chainpact.protocols.messages import Offer, Request, Workload
from chainpact.protocols.sums import summed


@pytest.mark.parametrize("scale", [1e-3, 1e3, 1e12, 1e20])
def test_a_sum_is_the_same_in_any_order_and_along_any_tree(scale):
    rng = Random(1)
    parts = [
        Offer(rng.randint(0, 1), missed=rng.uniform(-9, 9), price=rng.uniform(-1, 1) * rng.choice([1, scale]))
        for _ in range(30)
    ]
    total = summed(Offer, parts)
    assert total.price == pytest.approx(math.fsum(part.price for part in parts), rel=1e-15, abs=2e-8)
    for _ in range(20):
        rng.shuffle(parts)
        assert reduce(lambda first, second: summed(Offer, [first, second]), parts) == total


def test_a_small_price_survives_between_two_large_ones():
    behind = summed(Offer, [Offer(price=1e17), Offer(price=-0.25)])
    assert summed(Offer, [behind, Offer(price=-1e17)]) == Offer(price=-0.25)


def test_counts_stay_whole_and_other_mail_is_passed_over():
    total = summed(Workload, [Workload(2, 1, 0.5), Request(()), Workload(3, 0, 0.25)])
    assert (total, type(total.jobs)) == ((5, 1, 0.75), int)
