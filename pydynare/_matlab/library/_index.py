"""Which module has which function, kept between runs so that a lookup imports one module, not all."""

from __future__ import annotations

import os
import zlib
from collections.abc import Mapping
from contextlib import suppress
from pathlib import Path

from pydynare._cache import cache_folder
from pydynare._errors import DataError

_FORMAT = "pydynare function index 2"


def _place() -> tuple[Path | None, str]:
    """The file for this installation, and the first line that it has if no module has changed since."""
    package, folder = os.path.dirname(__file__), cache_folder()
    with os.scandir(package) as entries:
        stamps = sorted((e.name, e.stat().st_size, e.stat().st_mtime_ns) for e in entries if e.is_file())
    path = folder and folder / f"functions-{zlib.crc32(os.fsencode(package)):08x}.txt"
    return path, f"{_FORMAT} {zlib.crc32(ascii(stamps).encode()):08x}"


def _checksum(lines: list[str]) -> str:
    return f"{zlib.crc32(' '.join(lines).encode()):08x}"


class Index:
    """`homes` maps each function to its module, and is None if there is no current index."""

    def __init__(self) -> None:
        self.homes: dict[str, str] | None = None
        self._path, self._heading = None, ""
        with suppress(OSError, ValueError):
            self._path, self._heading = _place()
            lines = self._path.read_text(encoding="utf-8").split("\n") if self._path else [""]
            if lines[0] == self._heading and lines[-1] == _checksum(lines[:-1]):
                self.homes = dict(map(str.split, lines[1:-1]))

    def store(self, homes: Mapping[str, str]) -> None:
        from pydynare._files.atomic import write_text

        if self._path:
            with suppress(DataError):
                lines = [self._heading, *map(" ".join, homes.items())]
                write_text(self._path, "\n".join([*lines, _checksum(lines)]))
