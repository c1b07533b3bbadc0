"""Compile supply-chain specs to Pyomo, LP and MPS, and solve them with SCIP or HiGHS.

Only the names below are public.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from spec_compiler.version import VERSION

if TYPE_CHECKING:
    from spec_compiler.api.comparison import Comparison
    from spec_compiler.api.differences import Diff, diff
    from spec_compiler.api.spec import Spec, load, loads
    from spec_compiler.api.verdicts import Tested
    from spec_compiler.control import Progress
    from spec_compiler.diagnostics import Diagnostic, SpecError
    from spec_compiler.limits import Limits
    from spec_compiler.results.result import Result

__version__ = VERSION
__all__ = [
    "Comparison",
    "Diagnostic",
    "Diff",
    "Limits",
    "Progress",
    "Result",
    "Spec",
    "SpecError",
    "Tested",
    "diff",
    "load",
    "loads",
]
_HOMES = {
    "load": "api.spec",
    "loads": "api.spec",
    "Spec": "api.spec",
    "Comparison": "api.comparison",
    "diff": "api.differences",
    "Diff": "api.differences",
    "Tested": "api.verdicts",
    "Diagnostic": "diagnostics",
    "SpecError": "diagnostics",
    "Limits": "limits",
    "Progress": "control",
    "Result": "results.result",
}


def __getattr__(name: str) -> Any:
    """Each name is imported when first used, so that a command loads only what it needs."""
    if name not in _HOMES:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    return getattr(import_module(f"{__name__}.{_HOMES[name]}"), name)


def __dir__() -> list[str]:
    return sorted({*globals(), *__all__})
