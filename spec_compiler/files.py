"""Reading inputs, and writing outputs so that a failed run leaves earlier ones whole."""

import codecs
import os
import stat
import sys
from collections.abc import Iterable, Iterator
from contextlib import contextmanager, suppress
from itertools import count
from pathlib import Path
from typing import BinaryIO

from spec_compiler import windows
from spec_compiler.diagnostics import Span, SpecError, error
from spec_compiler.limits import Limits

_MOST_LINKS = 40


def read_bytes(path: Path, asked: Span) -> bytes:
    try:
        return path.read_bytes()
    except (OSError, ValueError) as fault:
        raise unreadable(path, asked, fault) from None


def unreadable(path: Path, asked: Span, fault: Exception) -> SpecError:
    hint = "check the path; in a spec, a path is relative to the file that it stands in"
    return error("unreadable", asked, f"cannot read `{path}`: {_reason(fault)}", hint)


def read_spec(path: str, asked: Span, limits: Limits) -> str:
    try:
        with open(path, "rb") as file:
            raw = file.read(limits.bytes + 1)
        size = max(len(raw), os.path.getsize(path))
    except (OSError, ValueError) as fault:
        raise unreadable(Path(path), asked, fault) from None
    hint = "keep large data in tables"
    limits.hold("bytes", size, Span.start_of(path), "bytes in this file", hint)
    wide = raw.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE))
    try:
        return raw.decode("utf-16" if wide else "utf-8").removeprefix("\ufeff")
    except UnicodeDecodeError as fault:
        lines = raw[: fault.start].decode("utf-8", "replace").split("\n")
        text = raw.decode("utf-8", "replace").split("\n")[len(lines) - 1]
        column = len(lines[-1]) + 1
        span = Span(path, len(lines), column, len(lines), column + 1, text)
        raise error("unreadable", span, "this file is not UTF-8 text", "save it as UTF-8") from None


def is_stream(path: Path) -> bool:
    """A device, a pipe or an open descriptor, which is written to and cannot be replaced."""
    if _descriptor(path) is not None:
        return True
    return os.path.exists(path) and not os.path.isfile(path) and not os.path.isdir(path)


def _descriptor(path: Path) -> int | None:
    """The descriptor of this process that a path such as `/dev/stdout` leads to."""
    for _ in range(_MOST_LINKS):
        if path.name.isdecimal() and os.path.realpath(path.parent) == os.path.realpath("/dev/fd"):
            return int(path.name)
        if not os.path.islink(path):
            break
        path = path.parent / path.readlink()
    return None


class Outputs:
    """Output files, written under temporary names and renamed once all are complete."""

    def __init__(self, inputs: Iterable[Path | str]) -> None:
        self._inputs = [Path(path) for path in inputs]
        self.temporaries: dict[Path, Path] = {}
        self.stale: list[Path] = []
        self.latest = Path()
        self._numbers = count()

    def _is_input(self, path: Path) -> bool:
        return path.exists() and any(file.exists() and path.samefile(file) for file in self._inputs)

    def remove(self, path: Path) -> None:
        if path.is_file() and not self._is_input(path):
            self.stale.append(path)

    def open(self, path: Path) -> BinaryIO:
        self.latest = path
        if self._is_input(path):
            message = f"`{path}` is an input of this run, and is not written over"
            raise error("usage", Span.start_of(str(path)), message, "choose another output path")
        if (descriptor := _descriptor(path)) is not None:
            # Opening it anew would empty the file that the shell appends to.
            sys.stdout.flush()
            return os.fdopen(os.dup(descriptor), "wb")
        if path.exists() and not path.is_file():
            return path.open("wb")  # a device or a pipe cannot be replaced
        target = Path(os.path.realpath(path))
        with suppress(FileExistsError):  # a file in the way gives a clearer error just below
            target.parent.mkdir(parents=True, exist_ok=True)
        temporary = self.temporaries[target] = self._temporary_path(target, "part")
        file = temporary.open("wb")
        if target.exists():
            temporary.chmod(stat.S_IMODE(target.stat().st_mode))
        return file

    def write(self, path: Path, content: str | bytes) -> None:
        with self.open(path) as file:
            file.write(utf8(content) if isinstance(content, str) else content)

    def commit(self) -> None:
        """Renames the temporary files. Existing files are backed up, and restored on failure."""
        # One file alone is replaced in a single step.
        several = len(self.temporaries) + len(self.stale) > 1
        backups: dict[Path, Path] = {}
        placed: list[Path] = []
        try:
            for path in (*self.temporaries, *self.stale) if several else self.stale:
                self.latest = path
                if path.exists():
                    backups[path] = path.replace(self._temporary_path(path, "old"))
            for path, temporary in self.temporaries.items():
                self.latest = path
                placed.append(temporary.replace(path))
        except BaseException:
            for path in placed if several else ():
                with suppress(OSError):
                    path.unlink()
            for path, earlier in backups.items():
                with suppress(OSError):
                    earlier.replace(path)
            raise
        for earlier in backups.values():
            with suppress(OSError):
                earlier.unlink()

    def _temporary_path(self, path: Path, ending: str) -> Path:
        """A hidden name in the same folder, unique within this process and across processes."""
        return path.with_name(f".{path.name[:40]}.{os.getpid()}.{next(self._numbers)}.{ending}")


def utf8(text: str) -> bytes:
    """Encodes text. Surrogates from an undecodable path become JSON-style escapes."""
    return text.encode(errors="backslashreplace")


@contextmanager
def outputs(inputs: Iterable[Path | str] = ()) -> Iterator[Outputs]:
    files = Outputs(inputs)
    try:
        yield files
        files.commit()
    except OSError as fault:
        if windows.is_closed_pipe(fault):
            raise
        refuse_held([files.latest])
        raise unwritable(str(files.latest), fault) from None
    finally:
        for temporary in files.temporaries.values():
            with suppress(OSError):
                temporary.unlink()


def refuse_held(paths: Iterable[Path]) -> None:
    for path in filter(windows.is_held, paths):
        message = f"cannot write `{path}`: it is open in another program, or read-only"
        hint = "close it in Excel, or choose another path; earlier files are unchanged"
        raise error("unwritable", Span.start_of(str(path)), message, hint)


def unwritable(path: str, fault: OSError) -> SpecError:
    message = f"cannot write `{path}`: {_reason(fault)}"
    hint = "free some space or choose another path; earlier files are unchanged"
    return error("unwritable", Span.start_of(path), message, hint)


def _reason(fault: Exception) -> str:
    return (getattr(fault, "strerror", None) or str(fault)).lower()
