"""A param that reads its own other entries, worked out a level at a time.

A first pass over all the entries finds which others each waits for. An entry is tried again once
those have values. Where a condition reads the param too, that may show more to wait for, and so
lead to another pass.
"""

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from spec_compiler.data.arrays import Array, Ints
from spec_compiler.diagnostics import SpecError, error
from spec_compiler.evaluation.evaluator import Evaluator, Failures
from spec_compiler.evaluation.frame import Frame
from spec_compiler.evaluation.keys import Keys, runs
from spec_compiler.evaluation.store import Values
from spec_compiler.ir import declarations as d

Formula = Callable[[Evaluator, Frame], Array]


def recurrence(ev: Evaluator, param: d.Param, keys: Keys, formula: Formula, data: Array) -> Array:
    """Fills `data`, which has a place for each of the keys."""
    ev = replace(ev, unfinished=(param.name,))
    store, pending = ev.store, np.ones(len(keys), dtype=bool)
    store.values[param.name] = Values(keys, data, undefined=pending)

    def frame_of(entries: Ints) -> Frame:
        return Frame(len(entries), zip(param.domain.indices, keys.at(entries), strict=True))

    def attempt(entries: Ints, waits: list[tuple[Ints, Ints]] | None = None) -> Ints:
        """Gives those of the entries that now have a value."""
        frame = frame_of(entries)
        failures = Failures(frame, np.zeros(frame.size, dtype=bool), True, waits)
        values = formula(replace(ev, failures=failures), frame)
        done: Ints = entries[~failures.rows]
        data[done], pending[done] = values[~failures.rows], False
        return done

    while len(entries := np.flatnonzero(pending)):
        waits: list[tuple[Ints, Ints]] = [(entries[:0], entries[:0])]
        done = attempt(entries, waits)
        rows, awaited = (np.concatenate(side) for side in zip(*waits, strict=True))
        waiting = entries[rows]
        if not len(done):
            if len(broken := np.setdiff1d(entries, waiting)):
                data[broken], pending[broken] = formula(ev, frame_of(broken)), False
                continue
            raise _loop(ev, param, keys, waiting, awaited)
        left = np.bincount(waiting, minlength=len(keys))
        counts = np.bincount(awaited, minlength=len(keys))
        starts, readers = np.cumsum(counts) - counts, waiting[np.argsort(awaited, kind="stable")]
        while len(done):
            freed, times = np.unique(readers[runs(starts[done], counts[done])], return_counts=True)
            left[freed] -= times
            ready = freed[left[freed] == 0]
            done = attempt(ready) if len(ready) else ready
    return data


def _loop(ev: Evaluator, param: d.Param, keys: Keys, waiting: Ints, awaited: Ints) -> SpecError:
    """Every entry that is left waits for another, so following the first of each finds a loop."""
    entries, firsts = np.unique(waiting, return_index=True)
    following = dict(zip(entries.tolist(), awaited[firsts].tolist(), strict=True))
    path, at = dict[int, int](), int(entries[0])
    while at not in path:
        path[at], at = len(path), following[at]
    ring = [*[*path][path[at] :], at]
    places = list(zip(param.domain.indices, keys.at(np.array(ring)), strict=True))
    moving = [(index, codes) for index, codes in places if (codes != codes[0]).any()] or places
    names = [
        ", ".join(ev.store.member(index.root, int(codes[step])) for index, codes in moving)
        for step in (range(len(ring)) if len(ring) < 22 else (*range(10), *range(-10, 0)))
    ]
    names[10:10] = ["..."] * (len(names) < len(ring))
    entry = ev.store.entry_at(param.title, param.domain.indices, keys, at)
    message = f"`{entry}` depends on itself: {' -> '.join(names)}"
    return error("cycle", param.source.span, message, "break that loop in the data, or the formula")
