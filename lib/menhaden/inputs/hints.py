"""Wording that messages about bad input share."""

from collections.abc import Iterable
from difflib import get_close_matches

from menhaden.words import listing

_LONGEST_QUOTE = 60


def nearest(name: object, valid: Iterable[str], cutoff: float = 0.6) -> str | None:
    """The valid name most like ``name``, ignoring case; None if none is as alike as ``cutoff``."""
    folded = {option.casefold(): option for option in valid}
    matches = get_close_matches(str(name).casefold(), folded, n=1, cutoff=cutoff)
    return folded[matches[0]] if matches else None


def suggest(name: object, valid: Iterable[str], plural: str) -> str:
    """A sentence that offers the nearest valid name, or else lists them."""
    options = list(valid)
    if match := nearest(name, options):
        return f"Did you mean '{match}'?"
    if not options:
        return f"There are no {plural} here."
    return f"Known {plural}: {listing(options, most=40)}."


def quoted(text: str) -> str:
    """A user's text in quotes, on one line and of modest length."""
    return repr(text if len(text) <= _LONGEST_QUOTE else text[:_LONGEST_QUOTE] + "...")
