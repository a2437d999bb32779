"""New names that differ from all that the user has used."""

from __future__ import annotations

from collections.abc import Container, Iterator
from itertools import count


def unused_name(name: str, taken: Container[str]) -> str:
    """`name`, with as many underscores after it as make it new."""
    while name in taken:
        name += "_"
    return name


def fresh_names(prefix: str, taken: Container[str]) -> Iterator[str]:
    return (name for number in count(1) if (name := f"{prefix}{number}") not in taken)
