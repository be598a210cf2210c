"""Text files of rows and columns, as MATLAB's readers see them."""

from __future__ import annotations

import csv
import re
from collections import Counter
from pathlib import Path

import numpy as np

from pydynare._errors import DataError
from pydynare._files.cell_text import decimal_marks, readings, tidy
from pydynare._files.spreadsheets import Cell
from pydynare._language.decoding import read_text

NUMBER = r"[+-]?(?:(?:\d+\.?\d*|\.\d+)(?:[eEdD][+-]?\d+)?|(?i:inf(?:inity)?|nan))"
_NUMBER = re.compile(NUMBER, re.ASCII)
_TYPOGRAPHY = str.maketrans({"\u2212": "-", "\xa0": " ", "\u200b": None, "\ufeff": None, "\x1a": None})


def read_lines(path: Path) -> list[str]:
    return re.split(r"\r*\n|\r", read_text(path, failure=DataError).translate(_TYPOGRAPHY))


def as_cell_value(text: str) -> Cell:
    text = text.strip()
    return float(text.lower().replace("d", "e")) if _NUMBER.fullmatch(text) else text or None


def _fields(line: str, delimiter: str) -> list[str]:
    if delimiter == " ":
        return [field.strip('"') for field in re.findall(r'"[^"]*"|\S+', line)]
    return (
        next(csv.reader([line], delimiter=delimiter, skipinitialspace=True))
        if '"' in line
        else line.split(delimiter)
    )


def _delimiter(lines: list[str]) -> str:
    """The first that cuts most lines into as many fields. Commas come late, since they may be decimal."""
    sample = [line for line in lines if line.strip()][-200:]
    for delimiter in "\t;|,":
        widths = Counter(len(_fields(line.strip(" "), delimiter)) for line in sample)
        if sample and 2 * widths[1] < len(sample) + 1 and not _only_pads(sample, delimiter):
            return delimiter
    return " "


def _only_pads(lines: list[str], delimiter: str) -> bool:
    """Whether it merely stands beside other separators, or at the ends of lines."""
    if delimiter != "\t":
        return delimiter == ";" and not any(";" in line.rstrip("; \t") for line in lines)
    cells = [cell.strip() for line in lines for cell in line.split("\t")]
    return any(re.match(rf"{NUMBER}(?: +{NUMBER}|[,;]$)", cell) for cell in cells) or not any(
        "\t" in line.strip() for line in lines
    )


def read_rows(path: Path, delimiter: str = "", skipped: int = 0, decimal: str = "") -> dict[int, list[Cell]]:
    """The cells of each line that is not blank, under its number, after the first `skipped` lines."""
    lines = dict(enumerate(read_lines(path), 1))
    if declared := re.fullmatch(r'"?sep=(.)"?', lines[1]):
        delimiter, skipped = delimiter or declared[1], skipped + 1
    lines = {number: line for number, line in lines.items() if number > skipped and line.strip()}
    delimiter = delimiter or _delimiter(list(lines.values()))
    try:
        rows = {number: list(map(as_cell_value, _fields(line, delimiter))) for number, line in lines.items()}
    except csv.Error as error:
        raise DataError(f"cannot read {path.name}: {error}") from None
    if decimal == "," or any(
        isinstance(cell, str) and readings(tidy(cell)) for row in rows.values() for cell in row
    ):
        rows = {
            number: [field.strip() or None for field in _fields(line, delimiter)]
            for number, line in lines.items()
        }
        _read_spellings(rows, path, decimal)
        rows = {n: [as_cell_value(c) if isinstance(c, str) else c for c in row] for n, row in rows.items()}
    width = max((k + 1 for row in rows.values() for k, cell in enumerate(row) if cell is not None), default=0)
    return {number: (row + [None] * width)[:width] for number, row in rows.items()}


def _read_spellings(rows: dict[int, list[Cell]], path: Path, decimal: str) -> None:
    """Turn 1,5 or 1,234.5 into numbers, if the file shows which its decimal mark is."""
    texts = {
        (number, k): tidy(cell)
        for number, row in rows.items()
        for k, cell in enumerate(row)
        if isinstance(cell, str)
    }
    spelled = {place: text for place, text in texts.items() if readings(text)}
    marks = {decimal} if decimal else decimal_marks(spelled.values())
    for (number, k), text in spelled.items():
        found = readings(text)
        # MATLAB's decimal mark is the point, so 1.234 needs no proof.
        fitting = marks or ({"."} if "," not in text else found.keys())
        if len({found.get(mark) for mark in fitting}) != 1 or not fitting <= found.keys():
            raise DataError(
                f"{path.name}, line {number}: cannot tell which is the decimal mark in {text}",
                hint="save the numbers with a decimal point and without separators of thousands",
            )
        rows[number][k] = found[min(fitting)]


def read_matrix(path: Path) -> np.ndarray:
    """What `load` takes: numbers only, equally many on each line, with `%` comments."""
    rows: list[list[Cell]] = []
    for number, line in enumerate(read_lines(path), 1):
        text = re.split("[%#]", line)[0].strip(" \t;,")
        if (";" in text and re.search(r"\d,\d", text)) or re.search(r"\d,\d+[ \t]+[+-]?\d+,\d", text):
            raise DataError(f"{path.name}, line {number}: 'load' needs decimal points, not decimal commas")
        row = list(map(as_cell_value, re.split(r"\s*[,;]\s*|\s+", text))) if text else []
        if wrong := [cell for cell in row if not isinstance(cell, float)]:
            raise DataError(
                f"{path.name}, line {number}: '{wrong[0] or ''}' is not a number",
                hint="'load' reads numbers only; readmatrix and readtable take headers and gaps",
            )
        if row and rows and len(row) != len(rows[0]):
            raise DataError(
                f"{path.name}, line {number}: {len(row)} numbers, but {len(rows[0])} on earlier lines"
            )
        rows += [row] if row else []
    return np.array(rows, dtype=float).reshape(len(rows), len(rows[0]) if rows else 0)
