"""`dates`, `set_time`, and as much of `dseries` as it takes to read a simulation by name and date."""

from __future__ import annotations

import re
from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np

from pydynare import _limits
from pydynare._commands.estimation.periods import Calendar
from pydynare._commands.invocation import Invocation
from pydynare._commands.record import names_in
from pydynare._commands.session import Session
from pydynare._errors import MatlabError, ModelFileError, UnsupportedError
from pydynare._matlab.values import HostFunction, MatlabObject, Value, cell_column, from_python

_DATE = re.compile(r"-?\d+(?:[YA]|[HS][12]|Q[1-4]|M(?:1[0-2]|0?[1-9]))", re.IGNORECASE)
_PLOT_ARGUMENTS = ("plot", "area", "bar", "stairs")


@dataclass(frozen=True)
class Dates(MatlabObject):
    labels: tuple[str, ...]
    class_name = "dates"

    @classmethod
    def of(cls, first: str, periods: Sequence[int]) -> Dates:
        """`periods` count from 1 at the date `first`."""
        calendar = Calendar([first])
        labels = map(calendar.label, periods)
        return cls(tuple(f"{label}Y" if label.lstrip("-").isdigit() else label for label in labels))

    @property
    def shape(self) -> tuple[int, ...]:
        return (len(self.labels), 1)

    def periods_since(self, first: str) -> np.ndarray:
        calendar = Calendar([first])
        return np.array([calendar.period(label) for label in self.labels], dtype=int)

    def method(self, name: str) -> HostFunction | None:
        operations: dict[str, Callable[..., Value]] = {
            "colon": _range,
            "plus": lambda a, b: _moved(a, b, 1) if isinstance(a, Dates) else _moved(b, a, 1),
            "minus": lambda a, b: _distance(a, b) if isinstance(b, Dates) else _moved(a, b, -1),
            "eq": lambda a, b: from_python(np.asarray(_distance(a, b)) == 0),
            "ne": lambda a, b: from_python(np.asarray(_distance(a, b)) != 0),
            "char": lambda *_: ", ".join(self.labels),
            "strings": lambda *_: cell_column(self.labels),
        }
        return (lambda arguments, _: [operations[name](*arguments)]) if name in operations else None

    def field(self, name: str) -> Value:
        if name != "ndat":
            raise _not_built(f"`.{name}` of dates")
        return float(len(self.labels))

    def index(self, subscripts: list[Value]) -> Value:
        wanted = np.ravel(subscripts[0]) if len(subscripts) == 1 else np.array(["?"])
        if wanted.dtype.kind != "f" or not np.isin(wanted, np.arange(1, len(self.labels) + 1)).all():
            raise MatlabError(f"these dates take whole numbers from 1 to {len(self.labels)} as their index")
        return Dates(tuple(self.labels[int(number) - 1] for number in wanted))

    def display(self) -> str:
        return f"  <dates: {', '.join(self.labels)}>\n"


@dataclass(frozen=True, eq=False)
class DatedSeries(MatlabObject):
    """`values` is (periods, names), and starts at the date `first`. `session` lends it MATLAB's plots."""

    session: Session
    names: tuple[str, ...]
    values: np.ndarray
    first: str
    class_name = "dseries"

    @property
    def dates(self) -> Dates:
        return Dates.of(self.first, range(1, len(self.values) + 1))

    def method(self, name: str) -> HostFunction | None:
        if name in self.names or name not in ("double", *_PLOT_ARGUMENTS):
            return None
        if name == "double":
            return lambda *_: [from_python(self.values)]

        def draw(arguments: list[Value], nargout: int) -> list[Value]:
            times = Calendar([self.first]).positions(np.arange(1, len(self.values) + 1))
            drawn = [from_python(times), from_python(self.values), *arguments[1:]]
            return self.session.matlab.call(name, drawn, nargout)

        return draw

    def field(self, name: str) -> Value:
        if name in self.names:
            return self.content([name])
        match name:
            case "data":
                return from_python(self.values)
            case "name":
                return cell_column(self.names)
            case "nobs" | "vobs":
                return float(self.values.shape[name == "vobs"])
            case "dates":
                return self.dates
            case "init" | "firstdate" | "last" | "lastdate":
                return Dates.of(self.first, [len(self.values) if name.startswith("last") else 1])
        raise _not_built(f"`.{name}`, which is no variable of this dseries,")

    def content(self, subscripts: list[Value]) -> Value:
        names = [name for subscript in subscripts for name in names_in(subscript) or ("",)]
        if unknown := [name for name in names if name not in self.names]:
            raise MatlabError(f"this dseries has no variable named '{unknown[0]}'")
        columns = [self.names.index(name) for name in names]
        return DatedSeries(self.session, tuple(names), self.values[:, columns], self.first)

    def index(self, subscripts: list[Value]) -> Value:
        if len(subscripts) != 1 or not isinstance(subscripts[0], Dates):
            raise _not_built("indexing a dseries by anything but dates")
        rows = subscripts[0].periods_since(self.first) - 1
        if not rows.size or (np.diff(rows) != 1).any() or rows[0] < 0 or rows[-1] >= len(self.values):
            ends = " to ".join(Dates.of(self.first, [1, len(self.values)]).labels)
            raise MatlabError(f"this dseries takes a range of dates within {ends}")
        return DatedSeries(self.session, self.names, self.values[rows], subscripts[0].labels[0])

    def display(self) -> str:
        rows = [["", *self.names]]
        rows += [
            [date, *(f"{x:.6g}" for x in row)]
            for date, row in zip(self.dates.labels, self.values, strict=True)
        ]
        widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
        return "".join(" | ".join(map(str.ljust, row, widths)).rstrip() + "\n" for row in rows)


def date_text(session: Session, text: str) -> str:
    """An option's date: `1990Q1`, `dates('1990Q1')`, or a MATLAB variable that holds one."""
    held = session.matlab.get(text) if text.isidentifier() else None
    bare = held.labels[0] if isinstance(held, Dates) else re.sub(r"""^dates\s*\(|[)'"\s]""", "", text)
    if not _DATE.fullmatch(bare):
        raise ModelFileError(f"`{text}` is not a date", hint="write one such as 2020Y, 2020Q1 or 2020M1")
    return bare.upper()


def set_time(session: Session, invocation: Invocation) -> None:
    if "date" not in invocation.options:
        raise ModelFileError("`set_time` takes a date, as in `set_time(2020Q1);`")
    session.options.set("initial_period", date_text(session, invocation.options["date"]))


def dates(session: Session, arguments: list[Value], nargout: int) -> list[Value]:
    if not arguments or not all(isinstance(each, str) and _DATE.fullmatch(each) for each in arguments):
        raise _not_built("`dates` of anything but text such as '2020Q1'")
    return [Dates(tuple(Dates.of(each, [1]).labels[0] for each in arguments))]


def _not_built(what: str) -> UnsupportedError:
    return UnsupportedError(f"{what} is not supported", hint="`.data` gives the numbers of a dseries")


def _moved(dates: Value, periods: Value, sign: int) -> Dates:
    if not isinstance(dates, Dates) or not isinstance(periods, float) or not periods.is_integer():
        raise MatlabError("dates move by one whole number of periods")
    return Dates(tuple(Dates.of(label, [1 + sign * int(periods)]).labels[0] for label in dates.labels))


def _distance(later: Value, earlier: Value) -> Value:
    if not isinstance(later, Dates) or not isinstance(earlier, Dates) or len(earlier.labels) != 1:
        raise MatlabError("dates can be compared only with one other date")
    return from_python(later.periods_since(earlier.labels[0]) - 1)


def _range(*parts: Value) -> Dates:
    start, step, stop = parts if len(parts) == 3 else (parts[0], 1.0, parts[-1])
    span = _distance(stop, start)
    if not isinstance(span, float) or not isinstance(step, float) or step < 1 or not step.is_integer():
        raise MatlabError("a range of dates runs from one date to another in whole periods")
    _limits.require_memory(100 * span, "this range of dates")
    return Dates.of(start.labels[0], range(1, int(span) + 2, int(step)))
