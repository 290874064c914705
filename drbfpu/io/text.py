"""Reading users' text files, however they were saved."""

import codecs
import re
import stat
import unicodedata
from pathlib import Path

from drbfpu.errors import InputError
from drbfpu.limits import require_memory

_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
}
_SPACES = re.compile("[\u00a0\u2000-\u200a\u202f\u3000\x85\u2028\u2029]")
_INVISIBLE = re.compile("[\ufeff\u200b]")
# 1,250 is a thousand and more to some, and one and a quarter to others.
THOUSANDS_OR_DECIMAL = re.compile(r"[+-]?[1-9]\d{0,2},\d{3}")


def read_text(path: Path, limit: int) -> str:
    """The file's text with plain spaces and line ends.

    Bytes of a legacy code page become U+FFFD. They do no harm in a comment or a title;
    `require_decoded` refuses them where the text matters.
    """
    try:
        status = path.stat()
        if not stat.S_ISREG(status.st_mode):
            raise InputError(f"{path} is not a regular file. Name a file.")
        if status.st_size > limit:
            raise InputError(
                f"{path} has {status.st_size / 1e6:,.1f} MB, above the limit of "
                f"{limit / 1e6:,.0f} MB for such a file. Check that it is the file you mean."
            )
        require_memory(12 * status.st_size, f"Reading {path}", "Use a smaller file.")
        data = path.read_bytes()
    except OSError as error:
        raise InputError(f"Cannot read {path}: {error.strerror}. Check the path.") from None
    text = data.decode(_encoding(data), errors="replace")
    if data.startswith((b"PK\x03\x04", b"\xd0\xcf\x11\xe0", b"\x89", b"\x1f\x8b")):
        raise InputError(f"{path} is a workbook, an archive or other binary data. Save it as text.")
    if not text.isascii():
        text = unicodedata.normalize("NFC", _SPACES.sub(" ", _INVISIBLE.sub("", text)))
    text = text.replace("\r\n", "\n").replace("\r", "\n")
    if not text.strip():
        raise InputError(f"{path} is empty. Save or export it again.")
    return text


def require_decoded(text: str) -> None:
    if "\ufffd" in text:
        raise InputError(f"The text {text!r} is not in UTF-8 or UTF-16. Save the file as UTF-8.")


def _encoding(data: bytes) -> str:
    for mark, name in _MARKS.items():
        if data.startswith(mark):
            return name
    # UTF-16 without a mark: every second byte of plain text is zero.
    even, odd = data[0:200:2], data[1:200:2]
    if odd.count(0) > len(odd) / 2:
        return "utf-16-le"
    return "utf-16-be" if even.count(0) > len(even) / 2 else "utf-8"
