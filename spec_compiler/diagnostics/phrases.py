"""Small turns of phrase that many messages share."""

from collections.abc import Iterable, Sequence


def nearest(name: str, candidates: Iterable[str]) -> str | None:
    """The candidate that `name` is most likely a misspelling of."""
    from difflib import get_close_matches

    folded = {candidate.casefold(): candidate for candidate in candidates}
    matches = get_close_matches(name[:100].casefold(), folded, n=1, cutoff=0.7)
    return folded[matches[0]] if matches else None


def did_you_mean(name: str, candidates: Iterable[str], otherwise: str) -> str:
    match = nearest(name, candidates)
    return otherwise if match is None else f"did you mean `{match}`?"


def listing(names: Sequence[str], word: str = "and", most: int = 8) -> str:
    """`a`, `b` and `c`."""
    shown = [f"`{name}`" for name in names[:most]]
    if len(names) > most:
        shown.append(f"{len(names) - most:,} more")
    if len(shown) < 2:
        return "".join(shown) or "none"
    return f"{', '.join(shown[:-1])} {word} {shown[-1]}"


def counted(count: int, noun: str, plural: str | None = None) -> str:
    return f"{count:,} {noun if count == 1 else plural or noun + 's'}"


def and_alike(count: int) -> str:
    """The tail of a message that stands for `count` faults of one kind."""
    return f" (and {count - 1:,} more like it)" if count > 1 else ""


def figure(value: float) -> str:
    """A number as a message shows it."""
    return f"{value + 0.0:.12g}"
