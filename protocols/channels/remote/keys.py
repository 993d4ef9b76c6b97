"""One Ed25519 key for each company, written as NATS writes its own. It logs in, seals and signs."""

import base64
from contextlib import suppress

import nkeys
from nacl.exceptions import CryptoError
from nacl.public import Box
from nacl.signing import SigningKey, VerifyKey

# Logging in signs a text that the broker chooses. No text begins with this byte, so it cannot ask for more.
_STATEMENT = b"\xffchainpact "
_KEY_BYTES = 32


class Key:
    """`seed` is the secret, and `public` what others know."""

    def __init__(self, seed: str | None = None) -> None:
        """Makes a new key unless a `seed` is given. Raises `ValueError` if that is not one."""
        try:
            self._signing = SigningKey(nkeys.decode_seed(seed.encode())[1]) if seed else SigningKey.generate()
        except (nkeys.NkeysError, CryptoError):
            raise ValueError("this is not a private key") from None
        self.seed: str = nkeys.encode_seed(bytes(self._signing), nkeys.PREFIX_BYTE_USER).decode()
        self.public = _written(bytes(self._signing.verify_key))

    def box(self, other: str) -> Box:
        """Seals what only the owner of that public key can read, and opens what only it can have sealed."""
        return Box(self._signing.to_curve25519_private_key(), _read(other).to_curve25519_public_key())

    def sign(self, statement: bytes) -> str:
        return self._signing.sign(_STATEMENT + statement).signature.hex()


def is_signed(statement: bytes, signature: str, public: str) -> bool:
    with suppress(CryptoError, ValueError):
        _read(public).verify(_STATEMENT + statement, bytes.fromhex(signature))
        return True
    return False


def checked_key(public: str) -> str:
    """Raises `ValueError` unless it is a public key."""
    with suppress(CryptoError, ValueError):
        _read(public).to_curve25519_public_key()
        return public
    raise ValueError("this is not a public key")


def _written(key: bytes) -> str:
    tagged = bytes([nkeys.PREFIX_BYTE_USER]) + key
    return base64.b32encode(tagged + nkeys.crc16_checksum(tagged)).decode()


def _read(public: str) -> VerifyKey:
    key = base64.b32decode(public)[1 : 1 + _KEY_BYTES]
    if _written(key) != public:
        raise ValueError("its checksum is wrong")
    return VerifyKey(key)
