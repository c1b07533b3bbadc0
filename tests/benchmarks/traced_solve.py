"""One solve, with its plan and bound over time: traced_solve.py REQUEST_AS_JSON RECORD_FILE."""

import json
import sys
import time
from pathlib import Path

import spec_compiler

request, trace, started = json.loads(sys.argv[1]), [], time.monotonic()
spec = spec_compiler.load(request["spec"])


def watch(progress):
    standing = [progress.objective, progress.bound]
    if standing != [None, None] and (not trace or trace[-1][1:] != standing):
        trace.append([time.monotonic() - started, *standing])


result = spec.solve(
    data=request["data"], scenario=request["scenario"], progress=watch, **request["options"]
)
record = {name: getattr(result, name) for name in ("status", "objective", "bound", "gap")}
record |= {"seconds": time.monotonic() - started, "trace": trace}
Path(sys.argv[2]).write_text(json.dumps(record))
