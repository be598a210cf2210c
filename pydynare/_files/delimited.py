"""Split a text file into cells, whichever separator it uses."""

from __future__ import annotations

import csv
import io
from collections.abc import Collection
from pathlib import Path

from pydynare._errors import DataError
from pydynare._files.cell_text import tidy
from pydynare._files.spreadsheets import Cell, Sheet
from pydynare._language.decoding import read_text

_SEPARATORS = ",;\t|؛، "


def read_delimited(path: Path, names: Collection[str]) -> Sheet:
    """The cells under the separator that shows the most of `names` and gives the most even rows."""
    text = read_text(path, failure=DataError)
    sheets, failure = [], None
    for separator in (each for each in _SEPARATORS if each in text or each in ",\t"):
        try:
            sheets.append(Sheet("", _split(text, separator), separator=separator))
        except csv.Error as error:
            failure = error
    if not sheets:
        raise DataError(
            f"cannot read {path.name} as a table: {failure}", hint="look for a stray quotation mark"
        )
    return max(sheets, key=lambda sheet: _merit(sheet, set(names)))


def _split(text: str, separator: str) -> list[list[Cell]]:
    if separator == " ":
        text = "\n".join(" ".join(line.lstrip("#%").split()) for line in text.split("\n"))
    reader = csv.reader(io.StringIO(text), delimiter=separator, skipinitialspace=True)
    return [[field or None for field in row] for row in reader]


def _merit(sheet: Sheet, names: set[str]) -> tuple[int, float, int]:
    rows = [row for row in sheet.rows if any(row)]
    if not rows:
        return 0, 0.0, 0
    words = [names.intersection(heading(cell) for cell in row) for row in rows]
    header = max(
        range(len(rows)), key=lambda index: (len(words[index]), 0 if words[index] else len(rows[index]))
    )
    width = len(rows[header])
    even = sum(len(row) == width for row in rows[header:]) / len(rows[header:])
    return len(set().union(*words)), round(even, 1) if words[header] else 0.0, width


def heading(cell: Cell) -> str:
    """A cell as the name of a series, without the quotes and comment marks that programs add."""
    if not isinstance(cell, str) or cell[:1].isdigit():
        return ""
    return tidy(cell).lstrip("#% ").strip("'\" ")
