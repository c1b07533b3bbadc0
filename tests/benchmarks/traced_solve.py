"""One solve, with its plan and bound over time: traced_solve.py REQUEST_AS_JSON RECORD_FILE."""

import json
import sys
import time
from pathlib import Path

import spec_compiler
from spec_compiler.api.spec import case_of
from spec_compiler.options import SolveOptions
from spec_compiler.pipeline.solving import solve

request, trace, started = json.loads(sys.argv[1]), [], time.monotonic()
case = case_of(spec_compiler.load(request["spec"]), request["data"], request["scenario"], None)


def watch(plan, bound):
    if not trace or trace[-1][1:] != [plan, bound]:
        trace.append([time.monotonic() - started, plan, bound])


result = solve(case, SolveOptions(**request["options"]), watch).result
watch(result.objective, result.bound)
record = {name: getattr(result, name) for name in ("status", "objective", "bound", "gap")}
record |= {"seconds": time.monotonic() - started, "trace": trace}
Path(sys.argv[2]).write_text(json.dumps(record))
