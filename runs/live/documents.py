"""The JSON files of a live round: reading and writing them, a private key, and the keys that are trusted."""

import json
import os
import sys
from pathlib import Path
from typing import Literal, Self

from pydantic import BaseModel, ConfigDict, ValidationError

from ...errors import Fault, InputError, Location, quoted
from ...io.replacing import write_whole
from ...protocols.channels.remote.keys import Key
from ...protocols.channels.remote.notes import PublicKey

KEY_FILE, KNOWN_KEYS_FILE = "private.key", "known_keys.json"
_LARGEST_FILE = 256 * 1024 * 1024
_OWNER_ONLY, _OTHERS = 0o600, 0o077


class Document(BaseModel):
    # Not deferred: while one thread builds a model, pydantic 2.11 can give another its parent's fields.
    model_config = ConfigDict(frozen=True, extra="forbid", allow_inf_nan=False)

    format: Literal[1] = 1

    @classmethod
    def read(cls, path: Path, remedy: str) -> Self:
        try:
            if path.stat().st_size > _LARGEST_FILE:
                raise fault(path, f"this has more than {_LARGEST_FILE:,} bytes. {remedy}")
            data = path.read_bytes()
            return cls.model_validate_json(data.decode(json.detect_encoding(data), errors="replace"))
        except OSError as error:
            raise fault(path, f"{error.strerror}. {remedy}") from None
        except ValidationError as error:
            details = error.errors()
            if newer := next((each for each in details if each["loc"] == ("format",)), None):
                message = f"format {quoted(newer['input'])} is not known. Upgrade chainpact."
                raise fault(path, message) from None
            place = ", ".join(map(str, details[0]["loc"]))
            message = f"{details[0]['msg'].removeprefix('Value error, ')}. {remedy}"
            raise InputError(Fault(message, Location(str(path), column=place[:200]))) from None

    def write(self, path: Path) -> None:
        write_whole(path, self.as_bytes())

    def as_bytes(self) -> bytes:
        data = self.model_dump(mode="json")
        return (json.dumps(data, ensure_ascii=False, indent=1, allow_nan=False) + "\n").encode()


class Secrets(Document):
    """`references` keeps partners from guessing what the number of a call-off stands for."""

    key: str
    references: str

    @classmethod
    def create(cls, folder: Path, references: str | None = None) -> Self:
        """Nobody else can read the file at any moment, and it never replaces another."""
        secrets = cls(key=Key().seed, references=references or os.urandom(16).hex())
        folder.mkdir(parents=True, exist_ok=True)
        with open(
            os.open(folder / KEY_FILE, os.O_WRONLY | os.O_CREAT | os.O_EXCL, _OWNER_ONLY), "wb"
        ) as file:
            file.write(secrets.as_bytes())
            file.flush()
            os.fsync(file.fileno())
        return secrets

    @classmethod
    def of(cls, folder: Path, *, create: bool = False) -> Self:
        path = folder / KEY_FILE
        if not path.exists():
            if create:
                return cls.create(folder)
            raise fault(folder, f"there is no {KEY_FILE}. Make it with: chainpact card {folder}")
        if sys.platform != "win32" and path.stat().st_mode & _OTHERS:
            raise fault(path, f"other users can open this key. Make it private with: chmod 600 {path}")
        secrets = cls.read(path, remedy := "Restore it from a backup, or delete it and make a new card.")
        try:
            Key(secrets.key or "blank")
        except ValueError as error:
            raise fault(path, f"{error}. {remedy}") from None
        return secrets


class KnownKeys(Document):
    """The public keys that a company trusts. One that is not here is trusted when it is first seen."""

    host: PublicKey | None = None
    partners: dict[str, PublicKey] = {}

    @classmethod
    def of(cls, folder: Path) -> Self:
        path = folder / KNOWN_KEYS_FILE
        return cls.read(path, "Correct it, or delete the file.") if path.exists() else cls()


def fault(path: Path, message: str) -> InputError:
    return InputError(Fault(message, Location(str(path))))


def file_name(name: str) -> str:
    """A company's name as that of a file, on any system."""
    safe = "".join(each if each.isalnum() or each in " -_'&+,()" else f"%{ord(each):02X}" for each in name)
    return safe.encode()[:150].decode(errors="ignore")
