"""Print the seconds that `scm solve --backend direct` spends on anything but SCIP's search.

That is start-up, building, writing the file, SCIP's reading of it, reading the plan back, checking
it and making the result. SCIP needs many minutes for a first plan of the large network, so it is
given one (all demand is lost) and stopped at once. Usage: around_scip.py SPEC DATA
"""

import runpy
import sys
import time

started = time.perf_counter()

import numpy as np  # noqa: E402

from spec_compiler.solvers import scip  # noqa: E402

run, searching = scip.run, []


def given_a_plan(matrix, handover, effort, prepare):
    plan = np.zeros(matrix.width)
    lost = next(block for block in matrix.columns if block.var.name == "lost")
    plan[lost.places] = next(block.rhs for block in matrix.rows if block.constraint.name == "serve")

    def offer(model):
        begun = time.perf_counter()
        scip.starting_from(plan, handover)(model)
        searching.append(time.perf_counter() - begun)

    answer = run(matrix, handover, effort, offer)
    searching.append(effort.spent)
    return answer


scip.run = given_a_plan
sys.argv[1:] = [
    "solve",
    sys.argv[1],
    "--data",
    sys.argv[2],
    "--backend",
    "direct",
    "--time-limit",
    "0",
]
try:
    runpy.run_module("spec_compiler", run_name="__main__")
except SystemExit as end:
    assert not end.code, "there was no plan"
print(time.perf_counter() - started - sum(searching))
