"""Tables, figures and equations as pieces of LaTeX, and the document that holds them."""

from __future__ import annotations

import re
from collections.abc import Iterator, Sequence
from typing import TYPE_CHECKING, NamedTuple

from pydynare._report.table import Table
from pydynare._report.tex_text import escape, escape_around_math, marks_in, math, visible_length

if TYPE_CHECKING:
    from pydynare._report.equations import Typeset

# In digits of the tables' font: the line of `document`, the gap between columns, the narrowest paragraph.
_LINE = 94
_GAP = 2.5
_NARROWEST = 24
# A table of up to so many lines stays on one page.
_SHORT = 25

# The first that is installed is used. Each chain has fonts of Windows, macOS and Linux.
# Every name has a space: for a missing font without one, TeX would set out to build it.
_FONTS = {
    "RL": "Vazirmatn Regular, XB Niloofar, Noto Naskh Arabic, Times New Roman, Geeza Pro, DejaVu Sans",
    "CJKtext": "Microsoft YaHei, PingFang SC, Noto Serif CJK SC, Noto Sans CJK SC, Arial Unicode MS",
    "Unicodetext": "Times New Roman, DejaVu Serif, Noto Serif, DejaVu Sans",
}
_PACKAGES = r"""\usepackage[margin=2cm]{geometry}
\usepackage{amsmath,amssymb,bm}
\usepackage{graphicx,float}
\usepackage{array,longtable,booktabs}
\usepackage{breqn}
\setlength{\LTcapwidth}{\linewidth}"""
# XeTeX's own direction marks, because the package bidi does not work with breqn.
_DIRECTIONS = r"""\TeXXeTstate=1
\DeclareRobustCommand{\RL}[1]{\leavevmode\beginR{\RLfont #1}\endR}
\DeclareRobustCommand{\LR}[1]{\beginL{\rmfamily #1}\endL}"""


class _Column(NamedTuple):
    """`cells` starts with the heading."""

    cells: list[str]
    width: float
    is_text: bool


def table_tex(table: Table, label: str) -> str:
    """A table, or several of them where the columns do not fit on one line."""
    labels, *columns = _columns(table)
    kept = [labels] if any(table.labels) else []
    title, parts = escape(table.heading), []
    for index, block in enumerate(_blocks(columns, _LINE - min(labels.width, _LINE / 3))):
        caption = rf"\caption{{{title}}}\label{{Table:{label}}}"
        parts.append(_tabular(kept + block, title, None if index else caption))
    if notes := " ".join(escape(note) for note in table.notes if note.strip()):
        parts.append(rf"\begin{{center}}{notes}\end{{center}}")
    return _fragment("\n".join([r"\begingroup\small", *parts, r"\endgroup"]))


def figure_tex(title: str, file: str, label: str) -> str:
    return _fragment(
        "\\begin{figure}[H]\n\\centering\n"
        f"\\includegraphics[width=0.9\\linewidth,height=0.42\\textheight,keepaspectratio]{{{file}}}\n"
        f"\\caption{{{escape(title)}}}\\label{{Fig:{label}}}\n\\end{{figure}}"
    )


def equations_tex(equations: Sequence[Typeset], *, tags: bool) -> str:
    lines = []
    for equation in equations:
        if tags and equation.tags:
            shown = [
                escape_around_math(value) if key == "name" else escape(f"{key}: {value}" if value else key)
                for key, value in equation.tags
            ]
            lines.append(rf"\par\noindent {'; '.join(shown)}\nopagebreak")
        environment = "dmath" if equation.number else "dmath*"
        lines += [rf"\begin{{{environment}}}", "\n".join(equation.pieces), rf"\end{{{environment}}}"]
    return _fragment("\n".join(lines))


def document(body: Sequence[str], contents: str) -> str:
    """A whole document with the lines of `body`, which read files that hold `contents`."""
    marks = marks_in(contents + "".join(body))
    if marks:
        fonts = [r"\usepackage{iftex}", r"\RequireXeTeX", r"\usepackage[no-math]{fontspec}"]
        fonts += [line for mark in marks if mark in _FONTS for line in _font_chain(mark)]
    else:
        fonts = [r"\usepackage{iftex}", r"\ifPDFTeX\usepackage[T1]{fontenc}\usepackage{lmodern}\fi"]
    lines = [
        f"% !TeX program = {'xelatex' if marks else 'pdflatex'}",
        r"\documentclass[11pt,a4paper]{article}",
        *fonts,
        _PACKAGES,
        r"\begin{document}",
        *body,
        r"\end{document}",
    ]
    return "\n".join(lines) + "\n"


def _font_chain(mark: str) -> Iterator[str]:
    font, script = f"\\{mark}font", "[Script=Arabic]" if mark == "RL" else ""
    for name in _FONTS[mark].split(", "):
        choose = rf"\newfontfamily{font}{script}{{{name}}}"
        yield rf"\ifdefined{font}\else\IfFontExistsTF{{{name}}}{{{choose}}}{{}}\fi"
    yield rf"\ifdefined{font}\else\errmessage{{Install one of these fonts: {_FONTS[mark]}}}\fi"
    yield _DIRECTIONS if mark == "RL" else rf"\DeclareRobustCommand{{\{mark}}}[1]{{{{{font} #1}}}}"


def _fragment(tex: str) -> str:
    """With stand-ins for our marks, for a document that does not define them."""
    return "".join(f"\\providecommand{{\\{mark}}}[1]{{#1}}\n" for mark in marks_in(tex)) + tex + "\n"


def _columns(table: Table) -> list[_Column]:
    rows, tex_headers = table.cells(), table.tex_headers or [""] * len(table.headers)
    headers = [_name(text, tex) for text, tex in zip(table.headers, tex_headers, strict=True)]
    if sum(width + _GAP for _, width in headers) > _LINE:
        headers = list(map(_stacked, table.headers, tex_headers))
    labels = list(map(_name, table.labels, table.tex_labels or [""] * len(table.labels)))
    columns = [_column([headers[0], *labels], is_text=True)]
    for index, values in enumerate(table.values.T.tolist()):
        cells = [
            _name(row[index], "") if isinstance(value, str) else _number(row[index])
            for value, row in zip(values, rows, strict=True)
        ]
        is_text = all(isinstance(value, str) for value in values)
        columns.append(_column([headers[index + 1], *cells], is_text=is_text))
    return columns


def _name(text: str, tex: str) -> tuple[str, float]:
    if tex:
        return math(tex), 1.15 * visible_length(tex)
    return escape(text), len(text) + 0.45 * sum(map(str.isupper, text))


def _stacked(text: str, tex: str) -> tuple[str, float]:
    """A heading of several words on two lines."""
    if tex or " " not in text.strip():
        return _name(text, tex)
    (above, upper), (below, lower) = (_name(part, "") for part in text.strip().rsplit(" ", 1))
    return rf"\shortstack[r]{{\strut {above}\\\strut {below}}}", max(upper, lower)


def _number(text: str) -> tuple[str, float]:
    if text == "NaN":
        return text, 4
    tex = re.sub(r"e\+?(-?)0*(\d+)$", r"\\times 10^{\1\2}", text).replace("Inf", r"\infty")
    return f"${re.sub(r'^-(?=[0.]+$)', '', tex)}$", len(text) + 2 * ("e" in text)


def _column(cells: list[tuple[str, float]], *, is_text: bool) -> _Column:
    return _Column([tex for tex, _ in cells], max(width for _, width in cells) + _GAP, is_text)


def _blocks(columns: list[_Column], room: float) -> Iterator[list[_Column]]:
    block: list[_Column] = []
    used = 0.0
    for column in columns:
        width = min(column.width, _NARROWEST) if column.is_text else column.width
        if block and used + width > room:
            yield block
            block, used = [], 0.0
        block.append(column)
        used += width
    yield block


def _alignments(columns: list[_Column]) -> str:
    """Long text wraps in the room that the other columns leave."""
    long = [column for column in columns if column.is_text and column.width > _NARROWEST]
    room = _LINE - sum(column.width for column in columns if column not in long)
    wraps, specs = sum(column.width for column in long) > room, []
    for column in columns:
        filled = [cell for cell in column.cells[1:] if cell]
        on_right = not column.is_text or 2 * sum(cell.startswith(r"\RL") for cell in filled) > len(filled)
        if wraps and column in long:
            ragged, share = "left" if on_right else "right", (room / len(long) - _GAP) / _LINE
            specs.append(rf">{{\ragged{ragged}\arraybackslash}}p{{{share:.2f}\linewidth}}")
        else:
            specs.append("r" if on_right else "l")
    return "".join(specs)


def _tabular(columns: list[_Column], title: str, caption: str | None) -> str:
    """Without a `caption` it continues the table before, under the same number."""
    header, *rows = [" & ".join(row) + r" \\" for row in zip(*(c.cells for c in columns), strict=True)] or [
        ""
    ]
    continued = rf"\caption[]{{{title} (continued)}}"
    head, alignments = [r"\toprule", header, r"\midrule"], _alignments(columns) or "l"
    lines = [] if caption else [r"\addtocounter{table}{-1}"]
    if len(rows) * (1 + sum(column.width for column in columns) // _LINE) <= _SHORT:
        lines += [r"\begin{table}[H]\centering\small\setlength{\belowcaptionskip}{6pt}", caption or continued]
        lines += [rf"\begin{{tabular}}{{{alignments}}}", *head, *rows, r"\bottomrule"]
        return "\n".join([*lines, r"\end{tabular}", r"\end{table}"])
    lines += [
        # The page ends here if it has room for only a few rows.
        r"\par\ifdim\dimexpr\pagegoal-\pagetotal\relax<10\baselineskip\newpage\fi",
        rf"\begin{{longtable}}{{{alignments}}}",
        *[rf"{caption or continued}\\", *head, r"\endfirsthead"],
        *[rf"{continued}\\", *head, r"\endhead", r"\bottomrule", r"\endfoot"],
        *rows,
        r"\end{longtable}",
    ]
    return "\n".join(lines)
