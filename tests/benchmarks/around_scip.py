"""Print the seconds that `scm solve --backend direct` spends on anything but SCIP's search.

That is start-up, building, SCIP's reading of the model, reading the plan back, checking it and
making the result. SCIP needs many minutes for a first plan of the large network, so it is given one
(all demand is lost) and stopped there. Usage: around_scip.py SPEC DATA
"""

import runpy
import sys
import time

started = time.perf_counter()

import numpy as np  # noqa: E402

from spec_compiler.solving import whole  # noqa: E402


def all_lost(matrix, task):
    plan = np.zeros(matrix.width)
    lost = next(block for block in matrix.columns if block.var.name == "lost")
    plan[lost.places] = next(block.rhs for block in matrix.rows if block.constraint.name == "serve")
    return plan, ()


whole.first_plan = all_lost
spec, data = sys.argv[1:]
sys.argv[1:] = ["solve", spec, "--data", data, "--backend", "direct", "--option", "limits/time=0"]
try:
    runpy.run_module("spec_compiler", run_name="__main__")
except SystemExit as end:
    assert not end.code, "there was no plan"
print(time.perf_counter() - started)
