"""Word the phrases that many messages share."""

from collections.abc import Iterable


def counted(number: int, noun: str, plural: str = "") -> str:
    """Put a number before its noun, as in "1 step" and "2 steps"."""
    return f"{number:,} {noun if number == 1 else plural or noun + 's'}"


def unknown(kind: str, name: str, known: Iterable[str], otherwise: str = "") -> str:
    """Word the cause for a name that is not declared, with the nearest one that is."""
    from difflib import get_close_matches

    nearest = get_close_matches(name[:100], sorted(known), n=1, cutoff=0.5)
    hints = [f"did you mean '{near}'?" for near in nearest]
    if otherwise:
        hints.append(f"If not, {otherwise}" if nearest else otherwise)
    cause = f"unknown {kind} '{name[:100]}'"
    return f"{cause}; {' '.join(hints)}" if hints else cause
