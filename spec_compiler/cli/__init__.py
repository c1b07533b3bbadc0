"""The `scm` command."""

import gc
import os
import sys


def main() -> None:
    # Start-up makes many objects and no garbage, and nothing here multiplies matrices.
    gc.set_threshold(500_000)
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    from spec_compiler.cli.app import COMMANDS, application

    # Only the command that is asked for is set up.
    app = application([name for name in sys.argv[1:2] if name in COMMANDS] or COMMANDS)
    try:
        app(prog_name="scm")
    finally:
        gc.freeze()  # or Python would search every object for cycles as it exits
