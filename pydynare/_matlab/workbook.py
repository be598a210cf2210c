"""Write the values of cells to a plain .xlsx workbook (ECMA-376), without formats or formulas."""

from __future__ import annotations

import math
import re
import zipfile
from collections.abc import Mapping
from html import escape
from pathlib import Path

from pydynare._files.atomic import atomic_write
from pydynare._files.spreadsheets import Cell, Sheet

Cells = Mapping[tuple[int, int], Cell]
"""By row and column, from 0."""

_SCHEMAS = "http://schemas.openxmlformats.org"
_MAIN = f"{_SCHEMAS}/spreadsheetml/2006/main"
_LINKS = f"{_SCHEMAS}/officeDocument/2006/relationships"
_TYPE = "application/vnd.openxmlformats-officedocument.spreadsheetml"


def _cell(address: str, value: Cell) -> str:
    if isinstance(value, bool):
        return f'<c r="{address}" t="b"><v>{value:d}</v></c>'
    if isinstance(value, float) and not math.isinf(value):
        return "" if math.isnan(value) else f'<c r="{address}"><v>{value!r}</v></c>'
    text = escape(re.sub(r"[\x00-\x08\x0b-\x1f]", "", str(value)))
    return f'<c r="{address}" t="inlineStr"><is><t xml:space="preserve">{text}</t></is></c>'


def _sheet(cells: Cells) -> str:
    rows: dict[int, list[str]] = {}
    for row, column in sorted(cells):
        if (value := cells[row, column]) is not None:
            rows.setdefault(row, []).append(_cell(Sheet("", []).address(row, column), value))
    body = "".join(f'<row r="{row + 1}">{"".join(entries)}</row>' for row, entries in rows.items())
    return f'<worksheet xmlns="{_MAIN}"><sheetData>{body}</sheetData></worksheet>'


def _links(kind: str, targets: list[str]) -> str:
    links = (
        f'<Relationship Id="r{k}" Type="{_LINKS}/{kind}" Target="{t}"/>' for k, t in enumerate(targets, 1)
    )
    return f'<Relationships xmlns="{_SCHEMAS}/package/2006/relationships">{"".join(links)}</Relationships>'


def write_workbook(path: Path, sheets: Mapping[str, Cells]) -> None:
    files = [f"worksheets/sheet{k}.xml" for k in range(1, len(sheets) + 1)]
    listed = "".join(
        f'<sheet name="{escape(name)}" sheetId="{k}" r:id="r{k}"/>' for k, name in enumerate(sheets, 1)
    )
    types = "".join(
        f'<Override PartName="/xl/{file}" ContentType="{_TYPE}.worksheet+xml"/>' for file in files
    )
    parts = {
        "[Content_Types].xml": (
            f'<Types xmlns="{_SCHEMAS}/package/2006/content-types">'
            '<Default Extension="rels" '
            'ContentType="application/vnd.openxmlformats-package.relationships+xml"/>'
            f'<Override PartName="/xl/workbook.xml" ContentType="{_TYPE}.sheet.main+xml"/>{types}</Types>'
        ),
        "_rels/.rels": _links("officeDocument", ["xl/workbook.xml"]),
        "xl/workbook.xml": (
            f'<workbook xmlns="{_MAIN}" xmlns:r="{_LINKS}"><sheets>{listed}</sheets></workbook>'
        ),
        "xl/_rels/workbook.xml.rels": _links("worksheet", files),
        **{f"xl/{file}": _sheet(cells) for file, cells in zip(files, sheets.values(), strict=True)},
    }
    with atomic_write(path) as file, zipfile.ZipFile(file, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, text in parts.items():
            archive.writestr(name, '<?xml version="1.0" encoding="UTF-8"?>\n' + text)


def is_own_workbook(path: Path) -> bool:
    """Whether writing it afresh loses nothing: every other program adds parts, such as styles."""
    try:
        with zipfile.ZipFile(path) as archive:
            return all(
                re.search(r"(Types\]|workbook|sheet\d+)\.xml$|\.rels$", name) for name in archive.namelist()
            )
    except (zipfile.BadZipFile, OSError):
        return False
