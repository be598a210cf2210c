"""Find named series among the cells of a spreadsheet or a text table."""

from __future__ import annotations

import datetime
import math
import re
from collections.abc import Sequence
from functools import cached_property

import numpy as np

from pydynare._errors import DataError
from pydynare._files.cell_text import decimal_marks, is_missing, readings, tidy
from pydynare._files.delimited import heading
from pydynare._files.named_series import Series, names_to_read
from pydynare._files.periods import DateFault, is_date, period_labels, show
from pydynare._files.spreadsheets import Cell, Sheet

_YEAR = "years?|yr|année|annee|jahr|año|ano|anno|سال"
_WITHIN_YEAR = {"Q": "quarters?|qtr|q|quartal|trimestre|فصل", "M": "months?|mon|monat|mois|mes|ماه"}
_DATE = re.compile(
    rf"|(.*[ _])?(dates?|time|periods?|{_YEAR})|obs|t|datum|fecha|تاریخ|دوره|زمان|unnamed: 0|"
    + "|".join(_WITHIN_YEAR.values()),
    re.IGNORECASE,
)
_SUMMARY = re.compile(r"(grand )?total|sum|mean|average|std\.?( ?dev\.?)?|جمع( کل)?|میانگین", re.IGNORECASE)


def series_in_sheet(sheet: Sheet, source: str, wanted: Sequence[str], partial: bool = False) -> Series:
    return _Table(sheet, source, wanted, partial).series()


class _Table:
    """The series run down columns or, where the names stand one below another, along rows."""

    def __init__(self, sheet: Sheet, source: str, wanted: Sequence[str], partial: bool) -> None:
        self._sheet, self._source = sheet, source
        self._doubts: list[tuple[str, str]] = []
        width = max(map(len, sheet.rows), default=0)
        rows = [[_tidied(cell) for cell in row] + [None] * (width - len(row)) for row in sheet.rows]
        if not any(cell is not None for row in rows for cell in row):
            raise DataError(f"{source} is empty")
        columns = [list(column) for column in zip(*rows, strict=True)]
        down, across = _best_header(rows, wanted), _best_header(columns, wanted)
        self._turned = across[0] > down[0]
        self._rows = columns if self._turned else rows
        self._top = (across if self._turned else down)[1]
        self._headings = [heading(cell) for cell in self._rows[self._top]]
        hint = "a row above the numbers must name the series" + (", within the range" if sheet.top else "")
        self._names = names_to_read(source, wanted, self._headings, partial, hint)
        self._shift_over_row_names()
        self._columns = [self._headings.index(name) for name in self._names]

    def series(self) -> Series:
        body = self._observations()
        self._check_widths(body)
        dates = self._dates(body)
        if dates is None:
            self._check_undated(body)
        values = np.column_stack([self._numbers(body, column) for column in self._columns])
        self._check_repeated_names(body, values)
        return Series(self._source, self._names, values, dates, tuple(self._doubts))

    def _cell(self, row: int, column: int) -> str:
        address = self._sheet.address(*((column, row) if self._turned else (row, column)))
        return f"cell {address} of {self._source}"

    def _shift_over_row_names(self) -> None:
        """R writes no heading, and no separator, above its column of row names."""
        header, below = self._sheet.rows[self._top], self._rows[self._top + 1 :]
        if self._turned or not self._sheet.separator or len(self._headings) != len(header) + 1:
            return
        below = [row for row in below if any(row)]
        labels = [row[0] for row in below]
        counts = labels == [str(number + 1) for number in range(len(labels))]
        dated = all(is_date(label) and not _is_number(label) for label in labels)
        if (counts or dated) and any(row[-1] for row in below) and not _DATE.fullmatch(self._headings[0]):
            self._headings.insert(0, self._headings.pop())
            self._sheet.rows[self._top].insert(0, None)

    def _observations(self) -> list[int]:
        """The rows of data: without blank ones, and without notes before the first and after the last."""
        body = [row for row in range(self._top + 1, len(self._rows)) if not _is_blank(self._rows[row])]
        for end in (0, -1):
            while body and self._is_note(body[end]):
                row = body.pop(end)
                if column := [column for column in self._columns if self._rows[row][column] is not None]:
                    text = self._rows[row][column[0]]
                    self._doubts.append((f"{self._cell(row, column[0])}, `{text}`, is taken for a note", ""))
        if not body:
            raise DataError(f"no numbers follow {self._cell(self._top, self._columns[0])}")
        return body

    def _is_note(self, row: int) -> bool:
        cells = [cell for cell in self._rows[row] if cell is not None]
        if any(not isinstance(cell, str) or _is_number(cell) or is_date(cell) for cell in cells):
            return False
        own = [self._rows[row][column] for column in self._columns]
        return all(cell is None or _is_prose(str(cell)) for cell in own)

    def _check_widths(self, body: list[int]) -> None:
        """In a text file, a field too many or too few moves numbers into the wrong columns."""
        if not self._sheet.separator:
            return
        lines = self._sheet.rows
        header, rows = (lines[self._columns[0]], self._columns) if self._turned else (lines[self._top], body)
        named = max(column for column, cell in enumerate(header) if cell is not None) + 1
        for row in rows:
            if len(lines[row]) < named or not _is_blank(
                [_tidied(cell) for cell in lines[row][len(header) :]]
            ):
                raise DataError(
                    f"row {self._sheet.top + row + 1} of {self._source} has {len(lines[row])} fields, "
                    f"but the {'first series' if self._turned else 'header'} has {len(header)}",
                    hint="keep the separator of an empty cell, and put numbers with commas in quotes",
                )

    def _dates(self, body: list[int]) -> tuple[str, ...] | None:
        for column, name in enumerate(self._headings):
            if column in self._columns:
                continue
            cells = self._with_part_of_year(body, column)
            filled = [cell for cell in cells if cell is not None]
            # Further right, a short heading such as `q` or `t` is more likely to be a series.
            named = bool(_DATE.fullmatch(name)) and (len(name) > 3 or not any(self._headings[:column]))
            dated = sum(is_date(cell) and (named or not _is_number(cell)) for cell in filled)
            if 2 * dated <= len(filled):
                if name and named and not all(map(_is_number, filled)):
                    message = f"the dates from {self._cell(body[0], column)} are in an unknown spelling"
                    self._doubts.append(
                        (f"{message}, so their order is not checked", "write them like 1990Q1")
                    )
                continue
            if all(map(_is_number, filled)) and self._are_loose_years(filled, len(body), name):
                continue
            try:
                return period_labels(cells)
            except DateFault as fault:
                place = self._cell(body[fault.index], column)
                raise DataError(f"{place} {fault.cause}", hint=fault.hint) from None
        return None

    @staticmethod
    def _are_loose_years(numbers: Sequence[Cell], periods: int, name: str) -> bool:
        """Years that label several rows each, or numbers without a heading that need not be dates."""
        values = [next(iter(readings(show(number)).values())) for number in numbers]
        ordered = values == sorted(values)
        return (ordered and len(set(values)) < 0.6 * periods) or (
            not name and not (1000 < min(values) <= max(values) < 2400)
        )

    def _with_part_of_year(self, body: list[int], column: int) -> list[Cell]:
        """A column's cells; years are joined with a column of quarters or months, if there is one."""
        cells = [self._rows[row][column] for row in body]
        if not re.fullmatch(_YEAR, self._headings[column], re.IGNORECASE):
            return cells
        for other, name in enumerate(self._headings):
            for letter, pattern in _WITHIN_YEAR.items():
                if other in self._columns or not re.fullmatch(pattern, name, re.IGNORECASE):
                    continue
                year, joined = None, list[Cell]()
                for row, cell in zip(body, cells, strict=True):
                    year, part = year if cell is None else cell, self._rows[row][other]
                    joined.append(f"{show(year)}{letter if _is_number(part) else ' '}{show(part)}")
                if 2 * sum(map(is_date, joined)) > len(joined):
                    return joined
        return cells

    def _check_undated(self, body: list[int]) -> None:
        """Without dates, nothing else shows that a row is not a period, or that a blank one is."""
        for row in body:
            for column, cell in enumerate(self._rows[row]):
                if isinstance(cell, str) and _SUMMARY.fullmatch(cell.rstrip(":")):
                    raise DataError(
                        f"{self._cell(row, column)} says `{cell}`, so its row is not an observation",
                        hint="remove the row",
                    )
        lines, text = self._sheet.rows, bool(self._sheet.separator) and not self._turned
        single = sum(map(bool, self._headings)) == 1
        blank = sorted(set(range(body[0], body[-1])) - set(body))
        blank = [row for row in blank if single or not text or len(lines[row]) > 1]
        if not blank or np.all(np.diff(body) == 2):
            return
        place = self._cell(blank[0], self._columns[0])
        hint = "write NaN if it is a period without observations, or else delete the row"
        if single:
            raise DataError(f"{place} is empty: it may be a missing value or only a blank row", hint=hint)
        self._doubts.append((f"{len(blank)} blank row(s) are left out, the first at {place}", hint))

    def _numbers(self, body: list[int], column: int) -> np.ndarray:
        cells = [self._rows[row][column] for row in body]
        marks = decimal_marks(cell for cell in cells if isinstance(cell, str)) or self._marks
        return np.array([self._number(row, column, marks) for row in body])

    @cached_property
    def _marks(self) -> set[str]:
        """The decimal marks that the whole table proves."""
        below = self._rows[self._top + 1 :]
        return decimal_marks(cell for row in below for cell in row if isinstance(cell, str))

    def _number(self, row: int, column: int, marks: set[str]) -> float:
        cell = self._rows[row][column]
        if isinstance(cell, float):
            return cell
        if cell is None or (isinstance(cell, str) and is_missing(cell)):
            return math.nan
        found = readings(cell) if isinstance(cell, str) else {}
        place = f"{self._cell(row, column)}, in the series `{self._headings[column]}`,"
        if not found:
            raise DataError(f"{place} holds `{show(cell)[:60]}`, which is not a number", hint=_advice(cell))
        if len(set(found.values())) == 1:
            return next(iter(found.values()))
        if len(marks) == 1:
            return found[next(iter(marks))]
        if not marks and "." in str(cell) and self._sheet.separator != ";":
            return found["."]
        raise DataError(
            f"{place} holds `{cell}`, which may be {found['.']:g} or {found[',']:g}",
            hint="save the numbers without separators of thousands, or with one more decimal",
        )

    def _check_repeated_names(self, body: list[int], values: np.ndarray) -> None:
        for column, name in enumerate(self._headings):
            if name in self._names and column not in self._columns:
                first = self._names.index(name)
                if not np.array_equal(self._numbers(body, column), values[:, first], equal_nan=True):
                    raise DataError(
                        f"two different series are named `{name}`: at {self._cell(self._top, column)} "
                        f"and at {self._cell(self._top, self._columns[first])}",
                        hint="rename or remove one of them",
                    )


def _best_header(rows: list[list[Cell]], wanted: Sequence[str]) -> tuple[tuple[int, bool], int]:
    """How well the best row names the series (how many, and whether numbers follow), and its index."""
    names, merits = set(wanted), []
    for index, row in enumerate(rows):
        columns = [column for column, cell in enumerate(row) if heading(cell) in names]
        below = (cells[column] for cells in rows[index + 1 : index + 2] for column in columns)
        merits.append((len({heading(row[column]) for column in columns}), any(map(_is_number, below))))
    if not max(merits)[0]:
        texts = [sum(bool(heading(cell)) and not _is_number(cell) for cell in row) for row in rows]
        return (0, False), texts.index(max(texts))
    # The first of the fullest rows, so that a header repeated further down cannot hide the rows above it.
    best = next(index for index, merit in enumerate(merits) if merit[0] == max(merits)[0])
    return merits[best], best


def _tidied(cell: Cell) -> Cell:
    return (tidy(cell) or None) if isinstance(cell, str) else cell


def _is_blank(cells: Sequence[Cell]) -> bool:
    return all(cell is None for cell in cells)


def _is_number(cell: Cell) -> bool:
    return isinstance(cell, float) or (isinstance(cell, str) and bool(readings(cell)))


def _is_prose(text: str) -> bool:
    """Words, and not a mistyped number, a spreadsheet's error or a mark for a missing value."""
    mistake = re.match(r"[-+.,($€£]*\d|#[A-Z]|[-.?]+$", text)
    return not (mistake or is_missing(text))


def _advice(cell: Cell) -> str:
    if isinstance(cell, datetime.date):
        return "the spreadsheet has made a date of it; type it again in a cell formatted as a number"
    if isinstance(cell, str) and ("%" in cell or "٪" in cell):
        return "write 1.5 or 0.015 for 1.5%, whichever the model means"
    return "correct it; for a missing value, leave the cell empty or write NaN"
