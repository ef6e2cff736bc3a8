"""Bytes to text, however the file was saved."""

import codecs
import re
from contextlib import suppress

from rwa.base.errors import InputError

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
    (codecs.BOM_UTF8, "utf-8-sig"),
)
_DECLARED = re.compile(rb"""\s*<\?xml[^>]*encoding\s*=\s*["']([\w.-]+)""")
_WHOLE_WORDS = re.compile(rb"[\x80-\xff]{4}")
_STRAY = re.compile("[\udc80-\udcff]")
_SAMPLE = 1 << 16


def decode(data: bytes) -> tuple[str, str | None]:
    """The text, and the encoding's name if it had to be guessed."""
    if encoding := _evident(data):
        try:
            return data.decode(encoding).lstrip("\ufeff"), None
        except UnicodeDecodeError as error:
            raise InputError(f"byte {error.start}: not valid {encoding}; the file is cut off or damaged") from error
    # Editors save UTF-8 without touching an XML declaration, and other encodings are hardly ever valid UTF-8.
    with suppress(UnicodeDecodeError):
        return data.decode("utf-8"), None
    if declared := _DECLARED.match(data[:200]):
        with suppress(UnicodeError, LookupError):
            name = codecs.lookup(declared[1].decode()).name
            return _western(data) if name == "iso8859-1" else data.decode(name), None
    if (mended := _mostly_utf8(data)) is not None:
        return mended, "UTF-8 with a few Windows-1252 characters"
    # A few accents are too little to detect an encoding by; whole words outside ASCII are another script.
    if found := _WHOLE_WORDS.search(data):
        from charset_normalizer import from_bytes

        start = data.rfind(b"\n", 0, found.start()) + 1
        lines = [line for line in data[start : start + _SAMPLE].split(b"\n")[:-1] if not line.isascii()]
        if (best := from_bytes(b"\n".join(lines) or data[:_SAMPLE]).best()) is not None:
            with suppress(UnicodeDecodeError):
                return data.decode(best.encoding), best.encoding
    return _western(data), "Windows-1252"


def _evident(data: bytes) -> str | None:
    for mark, encoding in _MARKS:
        if data.startswith(mark):
            return encoding
    head = data[:2000]
    for encoding, high_bytes in (("utf-16-le", head[1::2]), ("utf-16-be", head[::2])):
        if high_bytes.count(0) > len(head) / 6 and head.count(0) < 1.2 * high_bytes.count(0):
            return encoding
    return None


def _mostly_utf8(data: bytes) -> str | None:
    """The text of a UTF-8 file into which a few bytes were pasted from elsewhere."""
    text = data.decode("utf-8", "surrogateescape")
    beyond_ascii = re.findall("[^\x00-\x7f]", text[: 64 * _SAMPLE])
    if 2 * len(_STRAY.findall("".join(beyond_ascii))) > len(beyond_ascii) or not beyond_ascii:
        return None
    return _STRAY.sub(lambda stray: _western(bytes([ord(stray[0]) & 0xFF])), text)


def _western(data: bytes) -> str:
    try:
        return data.decode("cp1252")
    except UnicodeDecodeError:
        return data.decode("latin-1")
