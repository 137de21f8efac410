"""The text of a file, however it was saved."""

import codecs
import re

from assess.data.errors import InputError
from assess.data.files import check_size

MAX_LINES = 1_000_000

# UTF-32 first: its little-endian mark begins with UTF-16's.
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32-le"),
    (codecs.BOM_UTF32_BE, "utf-32-be"),
    (codecs.BOM_UTF16_LE, "utf-16-le"),
    (codecs.BOM_UTF16_BE, "utf-16-be"),
)
_SIGNATURES = {
    b"PK\x03\x04": "a zip archive or an Office document",
    b"\xd0\xcf\x11\xe0": "an old-format or password-protected Office document",
    b"%PDF-": "a PDF document",
    b"\x89PNG": "an image",
    b"\xff\xd8\xff": "an image",
    b"\x1f\x8b": "a compressed file",
}
_CONTROL = re.compile("[\x00-\x08\x0e-\x19]")
_SAMPLE = 4096
_WINDOWS_1252 = {
    0xDC00 + byte: bytes([byte]).decode("cp1252", errors="replace") for byte in range(128, 256)
}


def decode(content: bytes, name: str) -> str:
    """The file's text, with "\\n" ending its lines and no byte-order mark.

    What is neither UTF-16 nor UTF-8 is read as Windows-1252. Digits and ASCII names are the same
    in every Windows code page, so another page can alter only accented letters in free text.
    """
    for signature, kind in _SIGNATURES.items():
        if content.startswith(signature):
            raise InputError(f"{name} is {kind}, not a text file.")
    if encoding := _wide_encoding(content):
        try:
            text = content.decode(encoding)
        except UnicodeDecodeError:
            raise InputError(
                f"{name} is cut short or damaged: it begins as {encoding[:6].upper()} text "
                "but does not go on so."
            ) from None
    else:
        # Byte by byte, as one line typed in another editor leaves a file in both encodings.
        text = content.decode("utf-8", errors="surrogateescape")
        if not text.isascii():
            text = text.translate(_WINDOWS_1252)
    # "\r\r\n" is what a Windows program makes of "\r\n", and Ctrl-Z is DOS's end of file.
    text = text.replace("\r\r\n", "\n").replace("\r\n", "\n").replace("\r", "\n")
    text = text.replace("\ufeff", "").rstrip("\x1a")
    if control := _CONTROL.search(text):
        line = text.count("\n", 0, control.start()) + 1
        raise InputError(f"{name} is damaged or is not a text file: line {line} holds binary data.")
    return text


def _wide_encoding(content: bytes) -> str | None:
    for mark, encoding in _MARKS:
        if content.startswith(mark):
            return encoding
    # Without a mark, UTF-16 shows in the zero byte that goes with each ASCII character.
    sample = content[:_SAMPLE]
    even, odd = sample[0::2].count(0), sample[1::2].count(0)
    if max(even, odd) > len(sample) / 4 and min(even, odd) < max(even, odd) / 4:
        return "utf-16-le" if odd > even else "utf-16-be"
    return None


def text_lines(content: bytes, name: str) -> list[str]:
    """The lines of a text file, however it was saved."""
    check_size(len(content), name)
    text = decode(content, name)
    if not text or text.isspace():
        raise InputError(f"{name} is empty.")
    if text.count("\n") > MAX_LINES:
        raise InputError(f"{name} has more than the limit of {MAX_LINES:,} lines.")
    # Not splitlines(), which would also break a comment at a form feed or U+0085.
    return text.split("\n")
