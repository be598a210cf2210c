"""Bytes to text, for every file that users write: models, MATLAB code and data."""

from __future__ import annotations

import codecs
import re
from pathlib import Path

from pydynare._errors import LimitError, ModelFileError, PydynareError
from pydynare._language.code_pages import decode_legacy, guess_code_page
from pydynare._limits import SOURCE_BYTES, SOURCE_LINES

# UTF-32's little-endian mark begins with UTF-16's, so it is tried first.
_WIDE_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32-le"),
    (codecs.BOM_UTF32_BE, "utf-32-be"),
    (codecs.BOM_UTF16_LE, "utf-16-le"),
    (codecs.BOM_UTF16_BE, "utf-16-be"),
)
_BINARY_SIGNATURES = (b"PK\x03\x04", b"\xd0\xcf\x11\xe0", b"%PDF-", b"MATLAB 5.0 MAT", b"MATLAB 7.3 MAT")
_SAMPLE = 65536


def read_text(path: Path, *, failure: type[PydynareError] = ModelFileError) -> str:
    """The decoded text of a file. One that is missing, unreadable or not text raises `failure`."""
    try:
        with path.open("rb") as file:
            data = file.read(SOURCE_BYTES + 1)
    except FileNotFoundError:
        raise failure(f"cannot find the file {path}") from None
    except OSError as error:
        cause = "it is a folder" if Path(path).is_dir() else error.strerror
        raise failure(f"cannot read {path}: {cause}") from None
    except ValueError:
        raise failure(f"{str(path)!r} is not a possible file name") from None
    if len(data) > SOURCE_BYTES:
        raise LimitError(f"{path} is larger than the limit of {SOURCE_BYTES / 1e6:.0f} MB for a text file")
    if data.startswith(b"{\\rtf"):
        raise failure(f"{path} is a rich text (RTF) document", hint="save it as plain text")
    if _is_binary(data):
        raise failure(f"{path} is not a text file", hint="check the name, or save the file as plain text")
    text = decode(data)
    if text.count("\n") > SOURCE_LINES:
        raise LimitError(f"{path} is longer than the limit of {SOURCE_LINES:,} lines for a text file")
    return text


def decode(data: bytes) -> str:
    """Text in which every line, the last too, ends in `\\n`. No bytes are refused."""
    encoding = _wide_encoding(data)
    text = data.decode(encoding, "replace") if encoding else _decode_narrow(data)
    # Files that were joined carry byte-order marks inside; DOS editors end a file with Ctrl-Z.
    text = text.replace("\ufeff", "").rstrip("\x00\x1a").replace("\x00", " ").replace("\x1a", " ")
    text = text.replace("\r\r\n", "\n").replace("\r\n", "\n").replace("\r", "\n")
    return text + "\n" if text and not text.endswith("\n") else text


def _wide_encoding(data: bytes) -> str | None:
    for mark, encoding in _WIDE_MARKS:
        if data.startswith(mark):
            return encoding
    sample = data[:_SAMPLE].rstrip(b"\x00")
    if b"\x00" not in sample:
        return None
    # Without a mark, the zero bytes of ASCII characters fall on every second or fourth place.
    zeros = [sample[place::4].count(0) / max(len(sample[place::4]), 1) for place in range(4)]
    if min(zeros[2:]) > 0.9 and zeros[0] < 0.2:
        return "utf-32-le"
    if min(zeros[:2]) > 0.9 and zeros[3] < 0.2:
        return "utf-32-be"
    even, odd = zeros[0] + zeros[2], zeros[1] + zeros[3]
    if sample.count(0) > 1 and max(even, odd) > max(0.3, 4 * min(even, odd)):
        return "utf-16-le" if odd > even else "utf-16-be"
    return None


def _decode_narrow(data: bytes) -> str:
    try:
        return data.decode("utf-8")
    except UnicodeDecodeError:
        pass
    valid = data.decode("utf-8", "ignore")
    stray_bytes = len(data) - len(valid.encode())
    utf8_characters = len(valid) - len(valid.encode("ascii", "ignore"))
    if utf8_characters < stray_bytes and not data.startswith(codecs.BOM_UTF8):
        return decode_legacy(data, guess_code_page(data))
    # UTF-8 with a damaged byte, or with a passage pasted from a file in a code page.
    text = data.decode("utf-8", "surrogateescape")
    page = guess_code_page(re.sub("[^\x00-\x7f\udc80-\udcff]", "", text).encode("ascii", "surrogateescape"))
    return re.sub(
        "[\udc80-\udcff]+",
        lambda run: run[0].encode("ascii", "surrogateescape").decode(page, "replace"),
        text,
    )


def _is_binary(data: bytes) -> bool:
    if data.startswith(_BINARY_SIGNATURES):
        return True
    sample = data[:_SAMPLE].decode(_wide_encoding(data) or "latin-1", "replace")
    sample = sample.rstrip("\x00\x1a") or sample[1:]
    controls = len(re.findall("[\x00-\x08\x0e-\x19\x1c-\x1f]", sample))
    return controls > 4 and controls > 0.03 * len(sample)
