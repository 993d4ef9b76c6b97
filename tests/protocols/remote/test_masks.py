from random import Random

import pytest
from nacl.public import PrivateKey

from chainpact.protocols.channels.remote.masks import Masker, unmasked
from chainpact.protocols.messages import Offer, Workload
from chainpact.protocols.sums import summed


def maskers(count):
    keys = [PrivateKey.generate() for _ in range(count)]
    return [Masker(key, [bytes(each.public_key) for each in keys]) for key in keys]


def test_masks_cancel_exactly_in_the_sum_of_any_group():
    rng, everyone = Random(1), maskers(7)
    for exchange in range(1, 200):
        members = rng.sample(range(7), rng.randint(1, 7))
        scale = 10 ** rng.randint(-6, 36)
        parts = [
            Offer(rng.randint(0, 1), -rng.randint(0, 9), price=rng.uniform(-scale, scale)) for _ in members
        ]
        pairs = zip(members, parts, strict=True)
        masked = [everyone[who].masked(part, members, (exchange, 0)) for who, part in pairs]
        assert unmasked(Offer, masked) == summed(Offer, parts)


def test_no_part_and_no_smaller_sum_shows_anything():
    masked = [each.masked(Workload(3, 2, 1.0), range(3), (1, 0)) for each in maskers(3)]
    assert unmasked(Workload, masked) == (9, 6, 3.0)
    for some in masked[:1], masked[1:], masked[::2]:
        assert min(map(abs, unmasked(Workload, some))) > 1e40


def test_a_mask_serves_once():
    masker = maskers(2)[0]
    numbers = (1, 0), (1, 1), (2, 0)
    assert len({masker.masked(Offer(), (0, 1), number) for number in numbers}) == 3
    with pytest.raises(ValueError, match="twice"):
        masker.masked(Offer(price=1.0), (0, 1), (2, 0))
