"""Split a file into lines of text and directives, and pair each block with its end.

As in Dynare, a directive is the first thing on its line, and comments of the model language hide nothing
else: a directive between `/*` and `*/` is obeyed, and `@{...}` is expanded in any comment.
"""

from __future__ import annotations

import re
from dataclasses import dataclass, field
from typing import NamedTuple, TypeAlias

from pydynare._errors import LimitError, Location, ModelFileError
from pydynare._language.macros.budget import Budget
from pydynare._limits import NESTING

_KEYWORDS = (
    "define ifndef ifdef if elseif else endif for endfor includepath include echomacrovars echo error line"
)
_DIRECTIVE = re.compile(rf"[^\S\n]*@#[ \t]*({_KEYWORDS.replace(' ', '|')})?", re.IGNORECASE | re.ASCII)
# Up to the end of the line, or further inside a string or after two backslashes.
_ARGUMENT = re.compile(r'(?:"[^"]*+"|\\\\[ \t]*+(?://[^\n]*+)?\n|(?://|%)[^\n]*+|[^\n])*+')
_SUBSTITUTION = re.compile(r'@\{((?:"[^"]*+"|[^"}@;])*+)\}')
_COMMENTS = re.compile(r"//.*|%.*|/\*.*|\\\\|;")
_OPENERS = {"elseif": "if", "else": "if", "endif": "if", "endfor": "for"}
_MISSPELT = {"elif": "elseif", "end": "endif or @#endfor", "def": "define", "undef": ""}


class Snippet(NamedTuple):
    """Macro code that starts at `column` of the line `origin`."""

    code: str
    origin: Location
    column: int

    def locate(self, offset: int | None = None) -> Location:
        if offset is None:
            offset = len(self.code) - len(self.code.lstrip())
        before = self.code[:offset]
        if "\n" not in before:
            return self.origin._replace(column=self.column + offset)
        start = before.rindex("\n") + 1
        text = self.code[start:].partition("\n")[0]
        return Location(self.origin.file, self.origin.line + before.count("\n"), offset - start + 1, text)

    def words(self) -> str:
        """The code without its comments, for directives that take no expression."""
        return _COMMENTS.sub(" ", self.code).strip()


class Template(NamedTuple):
    """A line with `@{...}` in it."""

    pieces: tuple[str | Snippet, ...]
    origin: Location


@dataclass
class Directive:
    """An `@#if` or `@#for` has a `body`; `alternatives` are the `@#elseif` and `@#else` of an `@#if`."""

    keyword: str
    argument: Snippet
    body: list[Statement] = field(default_factory=list)
    alternatives: list[Directive] = field(default_factory=list)


# A line without macros is just its place and text.
Statement: TypeAlias = Location | Template | Directive


def scan(text: str, file: str, budget: Budget) -> list[Statement]:
    blocks = _Blocks()
    position, line = 0, 1
    while position < len(text):
        budget.spend()
        end = _line_end(text, position)
        origin = Location(file, line, 0, text[position:end])
        if "@#" in origin.text and (opening := _DIRECTIVE.match(text, position)):
            directive, end = _directive(opening, origin)
            blocks.add_directive(directive)
        elif "@{" in origin.text:
            template, end = _template(text, position, origin, budget)
            blocks.add(template)
        else:
            blocks.add(origin)
        line += 1 + text.count("\n", position, end)
        position = end + 1
    return blocks.finish()


def _line_end(text: str, position: int) -> int:
    end = text.find("\n", position)
    return len(text) if end < 0 else end


def _directive(opening: re.Match[str], origin: Location) -> tuple[Directive, int]:
    rest = _ARGUMENT.match(opening.string, opening.end())
    assert rest is not None
    argument = Snippet(rest[0], origin, len(opening[0]) + 1)
    if opening[1] is None:
        word = re.split(r"\W", rest[0][:40])[0]
        meant = _MISSPELT.get(word.lower())
        hint = (
            f"did you mean @#{meant}?"
            if meant
            else f"the directives are: {', '.join(_KEYWORDS.split()[:-1])}"
        )
        raise ModelFileError(f"unknown macro directive '@#{word}'", argument.locate(), hint=hint)
    keyword = opening[1].lower()
    if keyword in ("else", "endif", "endfor") and argument.words():
        hint = "write @#elseif as one word" if argument.words().startswith("if") else ""
        raise ModelFileError(f"nothing may follow @#{keyword} on its line", argument.locate(), hint=hint)
    return Directive(keyword, argument), rest.end()


def _template(text: str, position: int, origin: Location, budget: Budget) -> tuple[Template, int]:
    pieces: list[str | Snippet] = []
    current, line_start, end = origin, position, _line_end(text, position)
    while (start := text.find("@{", position, end)) >= 0:
        budget.spend(2)
        match = _SUBSTITUTION.match(text, start)
        if match is None:
            nested = "@{" in text[start + 2 : end].partition("}")[0]
            raise ModelFileError(
                "this '@{' has no closing '}'",
                current._replace(column=start - line_start + 1),
                hint="inside @{ }, write a macro variable without another @{ }" if nested else "",
            )
        pieces += [text[position:start], Snippet(match[1], current, start - line_start + 3)]
        position = match.end()
        if position > end:
            line_start, end = text.rindex("\n", 0, position) + 1, _line_end(text, position)
            current = Location(origin.file, current.line + match[0].count("\n"), 0, text[line_start:end])
    return Template((*pieces, text[position:end]), origin), end


class _Blocks:
    def __init__(self) -> None:
        self._top: list[Statement] = []
        self._open: list[Directive] = []

    def add(self, statement: Statement) -> None:
        if not self._open:
            self._top.append(statement)
            return
        block = self._open[-1]
        (block.alternatives[-1] if block.alternatives else block).body.append(statement)

    def add_directive(self, directive: Directive) -> None:
        keyword, origin = directive.keyword, directive.argument.origin
        if keyword not in _OPENERS:
            self.add(directive)
            if keyword.startswith(("if", "for")):
                self._open.append(directive)
            if len(self._open) > NESTING:
                raise LimitError(f"@#if and @#for are nested deeper than the limit of {NESTING}", origin)
            return
        if not self._open:
            raise ModelFileError(f"@#{keyword} has no matching @#{_OPENERS[keyword]}", origin)
        block = self._open[-1]
        if not block.keyword.startswith(_OPENERS[keyword]):
            opened = f"@#{block.keyword} of line {block.argument.origin.line}"
            raise ModelFileError(
                f"found @#{keyword}, but the {opened} needs its {_closer(block)} first", origin
            )
        if keyword.startswith("end"):
            self._open.pop()
        elif block.alternatives and block.alternatives[-1].keyword == "else":
            raise ModelFileError(f"@#{keyword} cannot come after @#else", origin)
        else:
            block.alternatives.append(directive)

    def finish(self) -> list[Statement]:
        if self._open:
            block = self._open[-1]
            raise ModelFileError(f"this @#{block.keyword} has no {_closer(block)}", block.argument.origin)
        return self._top


def _closer(block: Directive) -> str:
    return "@#endfor" if block.keyword == "for" else "@#endif"
