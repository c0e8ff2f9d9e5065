"""The encoding of text files: marked, plainly Unicode, or else one of Windows' code pages."""

from __future__ import annotations

import codecs
import locale
import re
from collections.abc import Iterable
from itertools import islice

from xl_ipmps.books.formats import limits

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
    (codecs.BOM_UTF8, "utf-8"),
)
_WESTERN = "cp1252"
_CODE_PAGES = (
    *(f"cp{number}" for number in (*range(1250, 1258), 874, 932, 949)),
    *("gb18030", "big5", "mac_roman", "cp850"),
)
_PHRASE = re.compile(rb"[A-Za-z ]{0,20}[\x80-\xff][^\t\r\n,;]{0,60}")
_UNUSUAL = re.compile(
    r"[^\0-\x7fàáâãäåæçèéêëíîïñóôöúûüßœ€£¥°’“”…–×®™\xa0]|[£¥°][^\W\dCF]|[^\0-\x7f]{3}", re.I
)
_STRAY = re.compile("[\udc80-\udcff]")
_SOUND_FOR_A_STRAY = 4  # text in a code page also forms a letter of UTF-8 now and then
_MOST_PHRASES = 2_000
_SAVE_AS_UTF8 = 'Save it again as "CSV UTF-8".'


def unicode_encoding(content: bytes) -> str | None:
    """The Unicode encoding of a text, or None if it must be in a code page."""
    for mark, encoding in _MARKS:
        if content.startswith(mark):
            return encoding
    head = content[:2000]
    even, odd = head[::2].count(0), head[1::2].count(0)
    if max(even, odd) > max(len(head) // 8, 4 * min(even, odd)):
        return "utf-16-be" if even > odd else "utf-16-le"
    return "utf-8" if _bad_line(content, "utf-8") is None else None


def without_stray_bytes(content: bytes) -> bytes:
    """UTF-8 in which a few letters were pasted from the usual code page, as pure UTF-8.

    Taken for a code page as a whole, its names would no longer match those in the other files.
    """
    if unicode_encoding(content):
        return content
    text = content.decode("utf-8", "surrogateescape")
    stray = len(_STRAY.findall(text))
    if len(text) - len(text.encode("ascii", "ignore")) < (_SOUND_FOR_A_STRAY + 1) * stray:
        return content
    usual = _usual_code_page()
    return _STRAY.sub(lambda x: bytes([ord(x[0]) - 0xDC00]).decode(usual, "replace"), text).encode()


def code_page(contents: Iterable[bytes]) -> str:
    """The likeliest code page of files that were saved together.

    Nothing in such a file says which it is, so the caller tells the user. All files get the same
    one, so that even a wrong choice spells a name alike in each.
    """
    import chardet

    found = (match[0] for content in contents for match in _PHRASE.finditer(content))
    sample = b"\n".join(dict.fromkeys(islice(found, _MOST_PHRASES)))
    usual = _usual_code_page()
    # Statistics cannot tell code pages apart by a few accents or a currency sign.
    if not _UNUSUAL.search(sample.decode(usual, "replace")):
        return usual
    guess = chardet.detect(sample, include_encodings=_CODE_PAGES, no_match_encoding=_WESTERN)
    return codecs.lookup(guess["encoding"] or _WESTERN).name


def check_decodes(content: bytes, encoding: str) -> None:
    """Refuse a text that is not wholly in its encoding, naming the line."""
    if (line := _bad_line(content, encoding)) is not None:
        raise limits.UnreadableError(
            f"is truncated or mixes encodings: line {line} is not {encoding} like the rest.",
            _SAVE_AS_UTF8,
        )


def _usual_code_page() -> str:
    """The code page in which Excel on this computer saves and opens CSV files."""
    local = codecs.lookup(locale.getencoding()).name
    return local if local in _CODE_PAGES else _WESTERN


def _bad_line(content: bytes, encoding: str) -> int | None:
    decoder = codecs.getincrementaldecoder(encoding)()
    line = 1
    for start in range(0, len(content), limits.MEGABYTE):
        end = start + limits.MEGABYTE
        try:
            line += decoder.decode(content[start:end], end >= len(content)).count("\n")
        except UnicodeDecodeError as fault:
            return line + fault.object[: fault.start].count(b"\n")
    return None
