"""Make a model with trend variables stationary."""

from __future__ import annotations

from collections.abc import Callable
from functools import reduce

from pydynare._compiler.draft import Draft
from pydynare._compiler.symbols import Kind
from pydynare._compiler.terms import Term
from pydynare._errors import ModelFileError

TREND_KINDS = (Kind.TREND, Kind.LOG_TREND)


def deflate(draft: Draft, trend_of: dict[str, Term]) -> None:
    """Write each trending variable as its stationary part times its deflator, and date all trends today.

    `trend_of` has each variable's deflator and each trend's growth factor. A deflator may hold other
    trending variables, which are deflated in turn.
    """
    terms = draft.terms
    expanding: list[str] = []

    def combine(additive: bool, left: Term, right: Term, inverse: bool = False) -> Term:
        if additive:
            return terms.subtract(left, right) if inverse else terms.add([left, right])
        return terms.apply("/" if inverse else "*", left, right)

    def trend_at(name: str, shift: int) -> Term:
        if name in expanding:
            raise ModelFileError(f"the trend of `{name}` depends on `{name}`", draft.symbols[name].location)
        expanding.append(name)
        trend = rewrite(terms.shifted(trend_of[name], shift))
        expanding.pop()
        if trend is terms.zero and not draft.symbols[name].log_trend:
            raise ModelFileError(f"the trend of `{name}` is zero", draft.symbols[name].location)
        return trend

    def rule(term: Term) -> Term | None:
        if term.kind is None or term.name not in trend_of:
            return None
        additive = draft.symbols[term.name].log_trend
        if term.kind not in TREND_KINDS:
            return combine(additive, term, trend_at(term.name, term.shift))
        periods = range(1, term.shift + 1) if term.shift > 0 else range(0, term.shift, -1)
        return reduce(
            lambda level, period: combine(additive, level, trend_at(term.name, period), term.shift < 0),
            periods,
            terms.symbol(term.name, term.kind),
        )

    rewrite = terms.rewriter(rule)
    draft.rewrite(rewrite)


def trends_at(draft: Draft, level: float) -> Callable[[Term], Term]:
    """A rewrite that sets today's log trends to `level`, and the other trends to 1 + `level`."""
    values = {Kind.TREND: draft.terms.number(1 + level), Kind.LOG_TREND: draft.terms.number(level)}
    return draft.terms.rewriter(lambda term: values.get(term.kind) if term.kind else None)
