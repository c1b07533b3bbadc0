"""The built-in functions and reductions. An entry holds all that any stage knows about one."""

from spec_compiler.functions.definition import Function, SetFunction
from spec_compiler.functions.reductions import TABLE as _REDUCTIONS
from spec_compiler.functions.scalars import TABLE as _SCALARS

FUNCTIONS = {entry.name: entry for entry in _SCALARS if isinstance(entry, Function)}
SET_FUNCTIONS = [e.name for e in _SCALARS if isinstance(e, SetFunction) and e.takes == "set"]
PERIOD_FUNCTIONS = [e.name for e in _SCALARS if isinstance(e, SetFunction) and e.takes == "period"]
REDUCTIONS = {entry.name: entry for entry in _REDUCTIONS}

# `min` and `max` are in both tables. Their usage as functions covers both forms, and wins.
USAGE = {entry.name: entry.usage for entry in _REDUCTIONS} | {e.name: e.usage for e in _SCALARS}
# The names that a typeset document may not give to a spec's symbols.
RESERVED_SYMBOLS = [entry.name for entry in _REDUCTIONS if entry.symbol.reserved] + [
    entry.name for entry in _SCALARS if entry.symbol.reserved
]
