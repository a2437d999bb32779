"""New names that differ from all that the user has used."""

from __future__ import annotations

from collections.abc import Container, Iterable, Iterator
from itertools import count


def unused_name(name: str, taken: Container[str]) -> str:
    """`name`, with as many underscores after it as make it new."""
    while name in taken:
        name += "_"
    return name


def fresh_names(prefix: str, taken: Container[str]) -> Iterator[str]:
    return (name for number in count(1) if (name := f"{prefix}{number}") not in taken)


def unused_prefix(prefix: str, taken: Iterable[str]) -> str:
    """`prefix`, with its first letter repeated until no name is the prefix followed by a number."""
    stems = {name.rstrip("0123456789") for name in taken if name[-1:].isdigit()}
    while prefix in stems:
        prefix = prefix[0] + prefix
    return prefix
