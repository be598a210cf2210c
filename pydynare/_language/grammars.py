"""Load the Lark grammars, building each LALR table once per user."""

from __future__ import annotations

import sys
import zlib
from pathlib import Path
from typing import Any

from lark import Lark

from pydynare._cache import cache_folder

_PACKAGE = Path(__file__).resolve().parent.parent


def load_grammar(name: str, **options: Any) -> Lark:
    """An LALR parser for `grammar/NAME.lark`; `options` are Lark's."""
    text = _grammar_file(f"{name}.lark").read_text(encoding="utf-8")
    folder = cache_folder()
    stamp = zlib.crc32(f"{text}{options.get('start')}{sys.version_info[:2]}".encode())
    cache = str(folder / f"{name}-{stamp:08x}.parser") if folder else False
    return Lark(text, parser="lalr", cache=cache, **options)


def _grammar_file(file: str) -> Path:
    # A checkout keeps the grammars beside the package; a wheel, inside it.
    shipped = _PACKAGE / "_grammar" / file
    return shipped if shipped.exists() else _PACKAGE.parent / "grammar" / file
