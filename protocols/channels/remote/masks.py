"""Masks that hide each member's part of a sum, and cancel in the total.

Each pair of members derives one mask from its shared secret. One of the two adds it, and the other takes it
off (Bonawitz and others, "Practical Secure Aggregation for Privacy-Preserving Machine Learning").
"""

from collections.abc import Iterable, Sequence
from functools import cache

from nacl.encoding import RawEncoder
from nacl.hash import blake2b
from nacl.public import Box, PrivateKey, PublicKey
from nacl.utils import randombytes_deterministic

from ...sums import Summand, Total, from_units, in_units

_FIELD_BYTES = 32
_FIELD_BITS = 8 * _FIELD_BYTES


class Masker:
    """`keys` are the public keys that all parties have made for this round. They come without names."""

    def __init__(self, own: PrivateKey, keys: Sequence[bytes]) -> None:
        self._place = keys.index(bytes(own.public_key))
        self._secret = cache(lambda member: Box(own, PublicKey(keys[member])).shared_key())
        self._last = (0, 0)

    def masked(self, part: Summand, members: Iterable[int], number: tuple[int, int]) -> bytes:
        """`members` are places in `keys`. `number` names the sum, and must rise: a mask serves only once."""
        if number <= self._last:
            raise ValueError("the host has asked for the same sum twice")
        self._last, size = number, _FIELD_BYTES * len(part)
        total = sum(units << _FIELD_BITS * place for place, units in enumerate(in_units(part)))
        for member in set(members) - {self._place}:
            seed = blake2b(repr(number).encode(), key=self._secret(member), encoder=RawEncoder)
            mask = int.from_bytes(randombytes_deterministic(size, seed))
            total += mask if member > self._place else -mask
        return (total % (1 << 8 * size)).to_bytes(size)


def unmasked(kind: type[Total], parts: Iterable[bytes]) -> Total:
    """The sum of all members' parts."""
    total, half, units = sum(map(int.from_bytes, parts)), 1 << _FIELD_BITS - 1, []
    for _ in kind._fields:
        total, field = divmod(total + half, 2 * half)
        units.append(field - half)
    return from_units(kind, units)
