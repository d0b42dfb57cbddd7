"""Comparing the names that people type."""

import difflib
import re
import unicodedata
from collections.abc import Iterable

_INVISIBLE = re.compile("[\u200b-\u200f\u202a-\u202e\u2060\ufeff\u00ad]")


def trim(text: str) -> str:
    """The text without surrounding spaces, or the invisible marks that pasting leaves."""
    return _INVISIBLE.sub("", text).strip()


def fold(text: str) -> str:
    """A key that is the same whatever the case, the width of the letters or the spacing."""
    return " ".join(unicodedata.normalize("NFKC", trim(text)).casefold().split())


def nearest(text: str, known: Iterable[str], likeness: float = 0.6) -> str | None:
    by_key = {fold(name): name for name in sorted(known)}
    key = fold(text)
    # Swapped letters make a short code look less alike than it is.
    swapped = [other for other in by_key if len(other) == len(key) and sorted(other) == sorted(key)]
    matches = swapped or difflib.get_close_matches(key, by_key, n=1, cutoff=likeness)
    return by_key[matches[0]] if matches else None


def suggestion(text: str, known: Iterable[str]) -> str:
    """The end of a message about an unknown name; empty if nothing is near."""
    match = nearest(text, known)
    return "" if match is None else f"; did you mean {match!r}?"
