"""From the bytes of a file to its text."""

import codecs
import re

from energygraph.errors import InputError

# UTF-32 comes first because its mark begins like that of UTF-16.
_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
    codecs.BOM_UTF8: "utf-8",
}
_OTHER_FORMATS = {
    b"\xd0\xcf\x11\xe0": "an old .xls workbook, or one with a password; save it as .xlsx without one",
    b"\x1f\x8b": "a gzip archive; unpack it first",
    b"%PDF-": "a PDF document, not a table",
    b"<!doctype html": "a web page, not a table",
    b"<html": "a web page, not a table",
    b"<?xml": "an XML document, not a table",
}
# What other code pages look like as Windows-1252: whole words of accents, signs inside words, or pieces of UTF-8.
_NOT_WESTERN = re.compile(r"[^\x00-\x7f]{4}|[^\W\d][£¥¹³¼¾¿¯][^\W\d]|\b[£¯][a-zà-ÿ]|[ÂÃ][\xa0-\xbf]|â[€\u201a]|\ufffd")


def decode(data: bytes, source: str, encoding: str | None) -> str:
    """The text, by byte-order mark, else by ``encoding``, else as UTF-16, UTF-8 or Windows-1252."""
    for start, kind in _OTHER_FORMATS.items():
        if data[:20].lower().startswith(start.lower()):
            raise InputError(f"{source}: this is {kind}")
    marked = next((name for mark, name in _MARKS.items() if data.startswith(mark)), None)
    known = marked or encoding or _unmarked_utf16(data[:2000])
    try:
        text = data.decode(known or "utf-8")
    except LookupError:
        raise InputError(f"{source}: encoding={encoding!r} is not known; try one like 'cp1250'") from None
    except UnicodeDecodeError as error:
        if known:
            line = data[: error.start].decode(known, "replace").count("\n") + 1
            raise InputError(f"{source}, row {line}: the text is not valid {known} ({error.reason})") from None
        text = _as_western(data, source)
    text = text.lstrip("\ufeff").rstrip("\x1a\x00")
    if "\x00" in text:
        raise InputError(f"{source}: it holds NUL bytes, so it is not text, or needs encoding= (such as 'utf-16-le')")
    return text


def _unmarked_utf16(start: bytes) -> str | None:
    even, odd = start[::2].count(0), start[1::2].count(0)
    if abs(even - odd) * 4 <= len(start):
        return None
    return "utf-16-be" if even > odd else "utf-16-le"


def _as_western(data: bytes, source: str) -> str:
    text = data.decode("cp1252", "replace")
    odd = None if "\x00" in text else _NOT_WESTERN.search(text)
    if odd:
        line = text.count("\n", 0, odd.start()) + 1
        raise InputError(
            f"{source}, row {line}: the text is neither UTF-8 nor Western European (it would read {odd[0]!r}); "
            "save it as UTF-8, or name its code page with encoding=, such as 'cp1250' or 'cp1251'"
        )
    return text
