"""The fonts of figures.

Matplotlib cuts a font down anew for each PDF file, which for DejaVu Sans takes as long as the drawing.
So the letters that most labels use are cut out once, and kept in the cache as small fonts of their own.
"""

from __future__ import annotations

import io
import os
import re
import zlib
from contextlib import suppress
from pathlib import Path
from typing import Literal, TypeAlias

import matplotlib
from matplotlib.font_manager import fontManager

from pydynare._cache import cache_folder

Script: TypeAlias = Literal["Latin", "Persian"]

# DejaVu ships with Matplotlib and covers Latin, Greek, Cyrillic and Persian; the others add Chinese.
_FAMILIES = ("DejaVu Sans", "Microsoft YaHei", "PingFang SC", "Noto Sans CJK SC", "Arial Unicode MS")
_LATIN = [*range(0x20, 0x180), *range(0x391, 0x3CA), *range(0x2010, 0x2027), 0x2212]
# With the joiners and the marks of direction.
_PERSIAN = [*_LATIN, *range(0x600, 0x700), *range(0x2004, 0x2010), *range(0x2066, 0x206A)]
_FORMAT_VERSION = 1


def families(script: Script | None = None) -> list[str]:
    """The installed fonts, in the order in which a letter is looked for. A script's own has no bold."""
    installed = {font.name for font in fontManager.ttflist}
    usual = [name for name in _FAMILIES if name in installed]
    if script is None:
        return usual
    if _family(script) not in installed:
        if (path := _small_font(script)) is None:
            return usual
        fontManager.addfont(path)
    return [_family(script), *usual]


def persian_spaces(text: str) -> str:
    """Text for the Persian font, whose plain space has no width.

    Joiners and marks of direction are set with the space's glyph, and in Matplotlib's PDF files any width of
    that glyph can push the next word out of place.
    """
    return re.sub("[ \N{NO-BREAK SPACE}]", "\N{THREE-PER-EM SPACE}", text)


def _family(script: Script) -> str:
    return f"pydynare {script}"


def _small_font(script: Script) -> Path | None:
    """None where there is no cache. The file's name ends in its checksum, so a damaged one is made again."""
    if (folder := cache_folder()) is None:
        return None
    stem = f"font-{script}-{_FORMAT_VERSION}-{matplotlib.__version__}"
    for path in folder.glob(f"{stem}-*.ttf"):
        with suppress(OSError):
            if path.stem == f"{stem}-{zlib.crc32(path.read_bytes())}":
                return path
    unfinished = folder / f"{stem}.{os.getpid()}"
    try:
        contents = _cut(script)
        unfinished.write_bytes(contents)
        return unfinished.replace(folder / f"{stem}-{zlib.crc32(contents)}.ttf")
    except OSError:
        with suppress(OSError):
            unfinished.unlink()
        return None


def _cut(script: Script) -> bytes:
    from fontTools import subset

    options = subset.Options(layout_scripts=["arab"], legacy_kern=True, glyph_names=True, notdef_outline=True)
    # Only Persian needs the tables that join letters, which are the slowest to cut.
    options.drop_tables += ["FFTM", "MATH", *(["GSUB", "GPOS", "GDEF"] if script == "Latin" else [])]
    font = subset.load_font(Path(matplotlib.get_data_path(), "fonts", "ttf", "DejaVuSans.ttf"), options)
    cutter = subset.Subsetter(options)
    cutter.populate(unicodes=_LATIN if script == "Latin" else _PERSIAN)
    cutter.subset(font)
    if script == "Persian":
        for table in font["cmap"].tables:
            table.cmap[ord(" ")] = table.cmap[ord("\N{ZERO WIDTH SPACE}")]
    # DejaVu's licence asks that a changed copy bear another name.
    name = _family(script)
    names = {1: name, 2: "Regular", 3: name, 4: name, 6: name.replace(" ", "")}
    for record in font["name"].names:
        record.string = names.get(record.nameID, record.string)
    buffer = io.BytesIO()
    font.save(buffer)
    font.close()
    return buffer.getvalue()
