"""The inside of a worker process: it runs one task at a time, and ends with its parent.

Messages are pickles on standard input and output. Whatever a solver prints goes to standard error.
"""

import gc
import itertools
import os
import pickle
import queue
import shutil
import sys
import tempfile
import threading
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass
from typing import Any, BinaryIO


@dataclass(frozen=True)
class Channel:
    """A task's first argument. It may `tell` the parent how it is doing, and be told to `stop`."""

    tell: Callable[[Any], None]
    stop: threading.Event


def main(folder: str) -> None:
    inbox = os.fdopen(os.dup(0), "rb")
    outbox = os.fdopen(os.dup(1), "wb")
    os.dup2(2, 1)
    tempfile.tempdir = folder
    sys.setrecursionlimit(100_000)  # a result may hold deeply nested expressions
    tasks: queue.SimpleQueue[Any] = queue.SimpleQueue()
    sending = threading.Lock()
    threading.Thread(target=_listen, args=(inbox, tasks, folder), daemon=True).start()

    def send(kind: str, content: object) -> None:
        message = pickle.dumps((kind, content), pickle.HIGHEST_PROTOCOL)
        with sending:
            outbox.write(message)
            outbox.flush()

    def run(task: Callable[..., object], arguments: Any, stop: threading.Event) -> None:
        ended = False

        def tell(news: object) -> None:
            # A solver's callback can outlive its task, and its news would pass for the next one's.
            if not ended:
                send("news", news)

        try:
            send("done", task(Channel(tell, stop), *arguments))
        except Exception as fault:
            send("raised", fault)
        ended = True

    for number in itertools.count():
        (task, arguments, working_folder), stop = tasks.get()
        with suppress(OSError):
            os.chdir(working_folder or ".")
        run(task, arguments, stop)
        del arguments
        sys.stderr.flush()
        # A finished SCIP model is part of a cycle, and holds memory that Python does not count.
        gc.collect()
        if not number:
            gc.freeze()  # what has been imported need not be searched again


def _listen(inbox: BinaryIO, tasks: "queue.SimpleQueue[Any]", folder: str) -> None:
    """A message is a task, or None to stop the present one."""
    stop = threading.Event()
    with suppress(Exception):  # the parent has gone, or has sent what cannot be loaded
        while True:
            if (message := pickle.load(inbox)) is None:
                stop.set()
            else:
                tasks.put((message, stop := threading.Event()))
            del message
    shutil.rmtree(folder, ignore_errors=True)
    os._exit(0)


def preload(channel: Channel, *modules: str) -> None:
    for module in modules:
        __import__(module)
