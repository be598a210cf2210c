"""Guess what a misspelt name was meant to be."""

from __future__ import annotations

from collections.abc import Iterable


def suggestion(word: str, known: Iterable[str]) -> str:
    """A hint that names the nearest of `known`, or the empty string."""
    from difflib import get_close_matches

    by_lower_case = {name.lower(): name for name in known if name != word}
    nearest = get_close_matches(word.lower()[:100], by_lower_case, n=1, cutoff=0.65)
    return f"did you mean `{by_lower_case[nearest[0]]}`?" if nearest else ""
