"""The provenance of a saved result: its spec, settings, data hash, versions and levels."""

import hashlib
import json
import platform
from collections.abc import Iterable, Mapping
from typing import Any

from spec_compiler.evaluation.store import Store
from spec_compiler.ir.declarations import Param, Set
from spec_compiler.options import Setting
from spec_compiler.results.levels import levels_of
from spec_compiler.version import VERSION
from spec_compiler.writers.pyomo.statements import is_given

FORMAT = 1


def about(
    store: Store,
    spec: str,
    settings: Mapping[str, Setting],
    backend: str,
    solvers: Mapping[str, str],
) -> dict[str, Any]:
    versions = {
        "spec_compiler": VERSION,
        **solvers,
        "python": platform.python_version(),
    }
    if backend == "pyomo":
        from importlib.metadata import version

        versions["pyomo"] = version("pyomo")
    record = {
        "format": FORMAT,
        "spec": spec,
        "model": store.model.name,
        "scenario": store.model.scenario,
        "set": {name: str(value) for name, value in settings.items()},
        "data_hash": data_hash(store),
        "backend": backend,
        "versions": versions,
    }
    # A diff has only the saved result to tell it which figures must not be added up over time.
    levels = sorted(levels_of(store))
    return record | {"levels": ", ".join(levels)} if levels else record


def data_hash(store: Store) -> str:
    """SHA-256 of the members and values as they were read, so the kind of file does not matter."""
    digest = hashlib.sha256()
    for found in filter(is_given, store.model.declarations):
        arrays = []
        texts: object = None
        if found.name in store.members:
            texts = store.members[found.name].keys.to_list()
        elif isinstance(found, Set) and found.name in store.sets:
            arrays = [store.sets[found.name].column(at) for at in range(len(found.roots))]
        elif isinstance(found, Param) and found.name in store.values:
            stored = store.values[found.name]
            arrays = [*map(stored.keys.column, range(len(found.domain.indices))), stored.data]
            if found.type == "text":
                texts = store.plain(arrays.pop(), "text", None)
        digest.update(json.dumps([found.name, texts, [len(array) for array in arrays]]).encode())
        for array in arrays:
            digest.update((array + 0.0).astype("<f8").tobytes())
    return digest.hexdigest()


def joint_hash(stores: Iterable[Store]) -> str:
    """Of the data of several scenarios."""
    return hashlib.sha256("".join(map(data_hash, stores)).encode()).hexdigest()
