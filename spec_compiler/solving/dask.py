"""Reaching a Dask scheduler, for a study's cases or a search's pieces."""

import warnings
from typing import Any

from spec_compiler.diagnostics import Span, error
from spec_compiler.version import VERSION

_PATIENCE = 15  # seconds to reach the scheduler
_PLACE = Span.start_of("--scheduler")


def connect(address: str) -> Any:
    """A client, which the caller closes."""
    try:
        from distributed import Client
    except ImportError:
        hint = 'install this package with the extra `cluster`: pip install ".[cluster]"'
        raise error("usage", _PLACE, "a cluster needs Dask distributed", hint) from None
    warnings.filterwarnings("ignore", "Sending large graph", module="distributed")
    try:
        return Client(address, timeout=_PATIENCE, set_as_default=False)
    except (OSError, ValueError):
        hint = "start one with `dask scheduler`, and give the address that it prints"
        raise error("cluster", _PLACE, f"no scheduler answers at `{address}`", hint) from None


def require_version(client: str) -> None:
    """On a worker."""
    if client != VERSION:
        message = f"this worker has spec-compiler {VERSION}, and the client {client}"
        raise error("cluster", _PLACE, message, "install the same version on every machine")
