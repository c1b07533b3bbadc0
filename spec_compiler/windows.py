"""Where Windows differs from other systems in its files and pipes."""

import errno
import os
import re
import stat
import sys
from contextlib import suppress
from pathlib import Path

RUNNING = sys.platform == "win32"
_DEVICE = re.compile(r"(con|prn|aux|nul|(com|lpt)[0-9¹²³])(?=\.|$)", re.IGNORECASE)


def file_name(name: str) -> str:
    """Windows takes `aux.csv` for a device. Folders travel, so it is `aux~.csv` everywhere."""
    device = _DEVICE.match(name)
    return f"{device[0]}~{name[device.end() :]}" if device else name


def is_closed_pipe(fault: BaseException) -> bool:
    """Windows reports a write to a closed pipe as an invalid argument."""
    if isinstance(fault, OSError) and RUNNING and fault.errno == errno.EINVAL:
        return fault.filename is None and any(map(_is_pipe, (1, 2)))
    return isinstance(fault, BrokenPipeError)


def _is_pipe(descriptor: int) -> bool:
    with suppress(OSError):
        return stat.S_ISFIFO(os.fstat(descriptor).st_mode)
    return False


def is_held(path: Path) -> bool:
    """Whether a file cannot be replaced, mostly because a program such as Excel has it open."""
    try:
        if RUNNING and path.is_file():
            path.open("r+b").close()
    except OSError as fault:
        return isinstance(fault, PermissionError)
    return False
