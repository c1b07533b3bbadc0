"""Paths that lead to a device, a pipe or an open descriptor."""

import os
from pathlib import Path

_MOST_LINKS = 40


def is_stream(path: Path) -> bool:
    """A device, a pipe or an open descriptor, which is written to and cannot be replaced."""
    if descriptor_of(path) is not None:
        return True
    return os.path.exists(path) and not os.path.isfile(path) and not os.path.isdir(path)


def descriptor_of(path: Path) -> int | None:
    """The descriptor of this process that a path such as `/dev/stdout` leads to."""
    for _ in range(_MOST_LINKS):
        if path.name.isdecimal() and os.path.realpath(path.parent) == os.path.realpath("/dev/fd"):
            return int(path.name)
        if not os.path.islink(path):
            break
        path = path.parent / path.readlink()
    return None
