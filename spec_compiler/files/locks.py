"""A lock on a folder, so that two runs never move their files into it at once.

The system lifts the lock when its process ends in any way, so none is ever left behind.
"""

import os
import sys
import time
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from spec_compiler.diagnostics import Span, error

PATIENCE = 20.0  # seconds; a lock is held only while files are renamed or read
_PAUSE = 0.005


@contextmanager
def locked(folder: Path) -> Iterator[None]:
    """Hold the folder's lock, after waiting for any run that has it.

    Where the file system has no locks, or the folder cannot be opened, nothing is held.
    """
    give_up = time.monotonic() + PATIENCE
    while True:
        try:
            descriptor = _take(folder)
            break
        except (BlockingIOError, FileExistsError):
            if time.monotonic() > give_up:
                message = f"another run is writing in `{folder}`"
                hint = "let it finish, or choose another path; earlier files are unchanged"
                raise error("unwritable", Span.start_of(str(folder)), message, hint) from None
            time.sleep(_PAUSE)
        except OSError:
            descriptor = None
            break
    try:
        yield
    finally:
        if descriptor is not None:
            os.close(descriptor)


def _take(folder: Path) -> int:
    """Lock the folder without waiting. Closing the descriptor unlocks it."""
    if sys.platform == "win32":
        # Windows cannot lock a folder, but it deletes such a file when it is closed.
        return os.open(folder / ".scm.lock", os.O_CREAT | os.O_EXCL | os.O_TEMPORARY)
    import fcntl

    descriptor = os.open(folder, os.O_RDONLY)
    try:
        fcntl.flock(descriptor, fcntl.LOCK_EX | fcntl.LOCK_NB)
    except OSError:
        os.close(descriptor)
        raise
    return descriptor
