"""Writing a run's outputs: all of them, or none."""

import os
import stat
import sys
from collections.abc import Callable, Iterable, Iterator
from contextlib import ExitStack, contextmanager, suppress
from pathlib import Path
from typing import BinaryIO

from spec_compiler import windows
from spec_compiler.diagnostics import Span, error
from spec_compiler.files.faults import refuse_held, unwritable
from spec_compiler.files.locks import locked
from spec_compiler.files.signals import ending_tidily, uninterrupted
from spec_compiler.files.streams import descriptor_of
from spec_compiler.files.temporaries import leftovers, temporary_path


class Outputs:
    """Output files, written under temporary names and renamed once all are complete."""

    def __init__(self, inputs: Iterable[Path | str]) -> None:
        self._inputs = [Path(path) for path in inputs]
        self._superseded: list[Callable[[], Iterable[Path]]] = []
        self.temporaries: dict[Path, Path] = {}
        self.latest = Path()

    def _is_input(self, path: Path) -> bool:
        return path.exists() and any(file.exists() and path.samefile(file) for file in self._inputs)

    def supersede(self, earlier_files: Callable[[], Iterable[Path]]) -> None:
        """Also remove those of these files that are not written anew.

        They are listed at the last moment, since another run may replace them until then.
        """
        self._superseded.append(earlier_files)

    def open(self, path: Path) -> BinaryIO:
        self.latest = path
        if self._is_input(path):
            message = f"`{path}` is an input of this run, and is not written over"
            raise error("usage", Span.start_of(str(path)), message, "choose another output path")
        if (descriptor := descriptor_of(path)) is not None:
            # Opening it anew would empty the file that the shell appends to.
            sys.stdout.flush()
            return os.fdopen(os.dup(descriptor), "wb")
        if path.exists() and not path.is_file():
            return path.open("wb")  # a device or a pipe cannot be replaced
        target = Path(os.path.realpath(path))
        with suppress(FileExistsError):  # a file in the way gives a clearer error just below
            target.parent.mkdir(parents=True, exist_ok=True)
        temporary = self.temporaries[target] = temporary_path(target, "part")
        file = temporary.open("wb")
        with suppress(FileNotFoundError):
            temporary.chmod(stat.S_IMODE(target.stat().st_mode))
        return file

    def write(self, path: Path, content: str | bytes) -> None:
        with self.open(path) as file:
            file.write(utf8(content) if isinstance(content, str) else content)

    def commit(self) -> None:
        """Move all the files into place, while no signal and no other run can come between."""
        # Every run locks its folders in the same order, so no two wait for each other.
        folders = sorted({path.parent for path in self.temporaries})
        with ExitStack() as stack:
            for folder in folders:
                stack.enter_context(locked(folder))
            stack.enter_context(uninterrupted())
            stale = [*self._stale()]
            self._move_in(stale)
            for folder in folders:
                _sweep(folder, [*self.temporaries, *stale])

    def _stale(self) -> Iterator[Path]:
        for earlier_files in self._superseded:
            for path in earlier_files():
                is_rewritten = Path(os.path.realpath(path)) in self.temporaries
                if path.is_file() and not is_rewritten and not self._is_input(path):
                    yield path

    def _move_in(self, stale: list[Path]) -> None:
        """Rename the temporary files. Existing files are backed up, and restored on failure."""
        # One file alone is replaced in a single step.
        several = len(self.temporaries) + len(stale) > 1
        backups: dict[Path, Path] = {}
        placed: list[Path] = []
        try:
            for path in (*self.temporaries, *stale) if several else stale:
                self.latest = path
                if path.exists():
                    backups[path] = path.replace(temporary_path(path, "old"))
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


def _sweep(folder: Path, replaced: list[Path]) -> None:
    """Remove what killed runs have left of the outputs that have now been replaced."""
    with suppress(OSError):
        for leftover in leftovers(folder):
            if any(path.parent == folder and leftover.belongs_to(path) for path in replaced):
                leftover.path.unlink()


def utf8(text: str) -> bytes:
    """Encodes text. Surrogates from an undecodable path become JSON-style escapes."""
    return text.encode(errors="backslashreplace")


@contextmanager
def outputs(inputs: Iterable[Path | str] = ()) -> Iterator[Outputs]:
    """Gather outputs, and put them in place when the block ends without an error."""
    files = Outputs(inputs)
    with ending_tidily():
        try:
            yield files
            files.commit()
        except OSError as fault:
            if windows.is_closed_pipe(fault):
                raise
            refuse_held(files.latest)
            raise unwritable(str(files.latest), fault) from None
        finally:
            with uninterrupted():
                for temporary in files.temporaries.values():
                    with suppress(OSError):
                        temporary.unlink()
