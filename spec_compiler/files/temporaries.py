"""The hidden files beside an output: its new content, and the backup of its old one."""

import os
import re
import sys
import time
from collections.abc import Iterator
from itertools import count
from pathlib import Path
from typing import Literal, NamedTuple

Ending = Literal["part", "old"]
_STEM = 40  # characters of the output's name
_PATTERN = re.compile(r"\.(?P<stem>.+)\.(?P<pid>\d{1,9})\.\d+\.(?P<ending>part|old)")
_DAY = 24 * 3600
_numbers = count()


class Leftover(NamedTuple):
    """A hidden file of a run that was killed. `stem` is the start of its output's name."""

    path: Path
    stem: str
    ending: str

    def belongs_to(self, output: Path) -> bool:
        return self.stem == output.name[:_STEM]


def temporary_path(path: Path, ending: Ending) -> Path:
    """A hidden name in the same folder, which no other thread or process has."""
    return path.with_name(f".{path.name[:_STEM]}.{os.getpid()}.{next(_numbers)}.{ending}")


def leftovers(folder: Path) -> Iterator[Leftover]:
    """The hidden files in a folder whose process has ended."""
    for name in os.listdir(folder):
        match = _PATTERN.fullmatch(name)
        if match and _is_abandoned(folder / name, int(match["pid"])):
            yield Leftover(folder / name, match["stem"], match["ending"])


def _is_abandoned(path: Path, pid: int) -> bool:
    try:
        if sys.platform == "win32":  # where any signal would end the process
            return time.time() - path.stat().st_mtime > _DAY
        os.kill(pid, 0)
    except OSError as fault:
        return isinstance(fault, ProcessLookupError)
    return False
