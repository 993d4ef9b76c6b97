"""The one place that turns a file into text."""

import codecs
import re
import stat
from pathlib import Path

from ...errors import Fault, InputError, Location, quoted
from .. import limits
from ..document import Warn

# UTF-32 comes first, because its little-endian mark begins with that of UTF-16.
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
    (codecs.BOM_UTF8, "utf-8"),
)
_DECLARED = re.compile(rb"""(?im)(?:^|[{,])[ \t"']*+encoding["']? *+[:,;|\t][ \t"']*+([\w-]+)""")
_ACCENTED_WORD = re.compile(r"\w*[^\x00-\x7f][^\s,;\"{}\[\]]*")
# Other code pages, read as Windows-1252, give runs of accents, or signs in the middle of words.
_SIGN = r"[^\x00-\x7fÀ-ÿŠšŽžŒœ\xa0\xab\xad\xb4\xb7\xbb\u2013-\u2026\u20ac]"
_NOT_WESTERN = re.compile(
    rf"[^\x00-\x7f\xa0]{{3}}|{_SIGN}[^\x00-\x7f\xa0]|[À-ÿ]{_SIGN}|[A-Za-z]{_SIGN}[a-z]|\ufffd"
)
# What is left around a text that was copied from a page of documentation.
_CODE_FENCE = re.compile(r"\A```\w*(?=\n)|\n```\s*\Z")
_ENCODING_REMEDY = "Save the file as UTF-8, or name its code page in the setting encoding, such as cp1250."


def read_bytes(path: Path) -> bytes:
    place = Location(str(path))
    try:
        mode = path.stat().st_mode
        if not (stat.S_ISREG(mode) or stat.S_ISFIFO(mode)):
            raise InputError(Fault("this is not a file. Name a file.", place))
        with path.open("rb") as file:
            content = file.read(limits.FILE_BYTES + 1)
    except OSError as error:
        raise InputError(Fault(f"{error.strerror}. Check the path.", place)) from None
    if len(content) > limits.FILE_BYTES:
        message = f"a file may have at most {limits.FILE_BYTES // 10**6} MB. Split the scenario."
        raise InputError(Fault(message, place))
    return content


def read_text(path: Path, warn: Warn, encoding: str | None = None) -> str:
    """The file's text with plain line ends. `encoding` applies only if the file is not Unicode."""
    text = _decode(read_bytes(path), str(path), warn, encoding).lstrip("\ufeff").rstrip("\x1a\x00")
    if "\x00" in text:
        place = Location(str(path), text.count("\n", 0, text.index("\x00")) + 1)
        raise InputError(
            Fault("there is a zero byte here, which text never has. Save it as UTF-8 text.", place)
        )
    return _CODE_FENCE.sub("", re.sub(r"\r\r?\n|\r", "\n", text))


def _decode(content: bytes, file: str, warn: Warn, encoding: str | None) -> str:
    top = Location(file, 1)
    if unicode := unicode_encoding(content):
        return _decode_as(content, unicode, top, _ENCODING_REMEDY)
    try:
        return content.decode()
    except UnicodeDecodeError:
        declared = _DECLARED.search(content)
    encoding = encoding or (declared[1].decode() if declared else None)
    text, guess = decode_legacy(content, top, encoding, _ENCODING_REMEDY)
    if guess:
        warn(guess)
    return text


def decode_legacy(content: bytes, top: Location, encoding: str | None, remedy: str) -> tuple[str, str]:
    """Text that is not UTF-8 and begins at `top`. Also a warning, if its code page had to be guessed."""
    if encoding or _is_mostly_utf8(content):
        return _decode_as(content, encoding or "utf-8", top, remedy), ""
    return _decode_western(content, top, remedy)


def _is_mostly_utf8(content: bytes) -> bool:
    text = content.decode(errors="replace")
    return 2 * text.count("\ufffd") <= len(text) - len(text.encode("ascii", errors="ignore"))


def unicode_encoding(content: bytes) -> str | None:
    for mark, encoding in _MARKS:
        if content.startswith(mark):
            return encoding
    zeros = "".join("x" if byte else "0" for byte in content[:4])
    return {"x0x0": "utf-16-le", "0x0x": "utf-16-be"}.get(zeros)


def _decode_as(content: bytes, encoding: str, top: Location, remedy: str) -> str:
    try:
        return content.decode(encoding)
    except UnicodeDecodeError as error:
        message = f"the byte {content[error.start]:#x} is not {encoding} text. {remedy}"
        raise InputError(Fault(message, _below(top, content[: error.start].count(b"\n")))) from None
    except (LookupError, UnicodeError):
        message = f"the encoding {quoted(encoding)} is not known. {remedy}"
        raise InputError(Fault(message, Location(top.file))) from None


def _decode_western(content: bytes, top: Location, remedy: str) -> tuple[str, str]:
    """A file does not say which code page it is in, so the likeliest one is used aloud, or not at all."""
    text = content.decode("cp1252", errors="replace")
    odd = _NOT_WESTERN.search(text)
    first = odd or re.search(r"[^\x00-\x7f]", text)
    position = first.start() if first else 0
    word = _ACCENTED_WORD.search(text, max(0, position - 30))
    place, sample = _below(top, text.count("\n", 0, position)), quoted(word[0] if word else "")
    if odd:
        message = f"the file is not UTF-8, and as Windows-1252 it reads {sample}. {remedy}"
        raise InputError(Fault(message, place))
    return text, f"{place}: the file is not UTF-8. Read as Windows-1252, it has {sample}. {remedy}"


def _below(top: Location, lines: int) -> Location:
    return Location(top.file, (top.line or 1) + lines)
