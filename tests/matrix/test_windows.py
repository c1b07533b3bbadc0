from dataclasses import replace

from spec_compiler.api.spec import case_of
from spec_compiler.matrix.windows import column_periods

SPEC = """
    periods T = 1..2
    var on[T]: binary
    var load[T] <= 5
    var move[T, T] <= 1
    maximize o: sum(on[t] * load[u] + move[t, u] for t in T, u in T)
"""


def test_only_the_var_of_a_product_waits_for_the_later_period(project):
    matrix = case_of(project.load(SPEC), None, None, None).instance.build(None)
    hidden = [replace(block, var=block.var.but(hidden=True)) for block in matrix.columns]
    periods = column_periods(replace(matrix, columns=hidden), "T")
    by_var = {block.var.name: periods[block.places].tolist() for block in matrix.columns}
    assert by_var["move"] == [0, 0, 0, 1]
    assert by_var["load.times.on"] == [0, 1, 1, 1]
