"""Load the Lark grammars, building each LALR table once per user."""

from __future__ import annotations

import os
import sys
import zlib
from contextlib import suppress
from pathlib import Path
from typing import Any

from lark import Lark
from lark import __version__ as lark_version

from pydynare._cache import cache_folder

_PACKAGE = Path(__file__).resolve().parent.parent


def load_grammar(name: str, **options: Any) -> Lark:
    """An LALR parser for `grammar/NAME.lark`; `options` are Lark's."""
    text = _grammar_file(f"{name}.lark").read_text(encoding="utf-8")
    folder = cache_folder()
    if folder is None:
        return Lark(text, parser="lalr", **options)
    stamp = zlib.crc32(f"{text}{options.get('start')}{sys.version_info[:2]}{lark_version}".encode())
    path = folder / f"{name}-{stamp:08x}.tables"
    if _is_whole(path):
        return Lark(text, parser="lalr", cache=str(path), **options)
    # Lark writes in place and trusts what it reads, so it writes a draft that gets a checksum and a name.
    draft = folder / f"{name}-{os.urandom(6).hex()}.tmp"
    try:
        parser = Lark(text, parser="lalr", cache=str(draft), **options)
        with suppress(OSError):
            tables = draft.read_bytes()
            draft.write_bytes(tables + _checksum(tables))
            draft.replace(path)
        return parser
    finally:
        with suppress(OSError):
            draft.unlink()


def _checksum(data: bytes) -> bytes:
    return zlib.crc32(data).to_bytes(4, "big")


def _is_whole(path: Path) -> bool:
    try:
        data = path.read_bytes()
    except OSError:
        return False
    return len(data) > 4 and data[-4:] == _checksum(data[:-4])


def _grammar_file(file: str) -> Path:
    # A checkout keeps the grammars beside the package; a wheel, inside it.
    shipped = _PACKAGE / "_grammar" / file
    return shipped if shipped.exists() else _PACKAGE.parent / "grammar" / file
