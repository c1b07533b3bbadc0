"""The Pyomo back end in a solve: the generated module builds each centre's model."""

from collections.abc import Sequence
from types import ModuleType
from typing import Any

from spec_compiler.data.arrays import Floats
from spec_compiler.diagnostics import error
from spec_compiler.diagnostics.bugs import compiling
from spec_compiler.evaluation.store import Store
from spec_compiler.matrix.matrix import Matrix, Ranked, Rows
from spec_compiler.writers.pyomo.crosscheck import crosscheck
from spec_compiler.writers.pyomo.module import Module
from spec_compiler.writers.pyomo.module_data import module_data


class ThroughPyomo:
    """Runs the very module that `scm compile --to python` writes."""

    def __init__(self, store: Store) -> None:
        self.store, self.module = store, Module(store.model, store.limits)
        self._loaded = _imported(self.module.text, store)
        self._solved: dict[str | None, Any] = {}
        self._vars: list[Any] = []

    def build(self, centre: str | None) -> Any:
        data, build = module_data(self.store), self._loaded.build
        with compiling(centre or self.store.model.name, self.store.model.span):
            self._solved[centre] = build(data, centre, self._solved) if centre else build(data)
        return self._solved[centre]

    def hold_ranks(self, model: Any, ranks: Sequence[Ranked], limits: Sequence[Rows]) -> None:
        """Add the rows that keep each earlier objective within its limit.

        They go in the block that the module's own `solve` replaces, so that still works.
        """
        import pyomo.environ as pyo

        block = pyo.Block()
        model.add_component("ranks so far", block)
        block.rows = pyo.ConstraintList()
        for (let, _, _), rank, rows in zip(model._earlier_ranks, ranks, limits, strict=True):
            for limit in (rows.rhs + rank.constant).tolist():  # none, if it limits nothing
                block.rows.add(let <= limit if rows.constraint.op == "<=" else let >= limit)

    def confirm(self, matrix: Matrix, centre: str | None) -> None:
        """Builds a centre's model, and makes sure that it is the matrix."""
        built, names = self.build(centre), self.module.names(centre).declared
        with compiling(matrix.name, self.store.model.span):
            self._vars = crosscheck(built, names, matrix, self.store, centre)

    def adopt(self, plan: Floats, store: Store) -> None:
        """Take the plan of the centre last confirmed, and its store, for the later centres."""
        self.store = store
        if self.store.model.centres:
            for var, value in zip(self._vars, plan.tolist(), strict=True):
                var.set_value(value, skip_validation=True)


def _imported(text: str, store: Store) -> ModuleType:
    module = ModuleType("model")
    module.__file__ = "model.py"
    try:
        code = compile(text, "<generated module>", "exec")
    except (SyntaxError, MemoryError, RecursionError) as fault:
        if isinstance(fault, SyntaxError) and "too many" not in str(fault):
            raise
        hint = "name parts of it with `let` or `param`, or use `--backend direct`"
        message = "an expression is nested too deeply for Python"
        raise error("too-large", store.model.span, message, hint) from None
    exec(code, module.__dict__)
    return module
