"""The finished cases of a study, saved as they end, so that a rerun can skip them."""

import hashlib
import json
import pickle
import re
from collections.abc import Mapping
from dataclasses import asdict, replace
from functools import cache
from itertools import chain
from pathlib import Path

from spec_compiler import windows
from spec_compiler.data.sources.database import whole_content
from spec_compiler.files import outputs
from spec_compiler.pipeline.case import Case
from spec_compiler.reports.comparison import Row
from spec_compiler.results.result import Result
from spec_compiler.studies.cases import Job, Record
from spec_compiler.version import VERSION

FORMAT = 1


class CaseCache:
    """A case's fingerprint is taken before it is solved, and covers all that it rests on."""

    def __init__(self, folder: Path, jobs: list[Job]) -> None:
        self._folder = folder
        digest = cache(_digest)
        self.inputs: set[Path] = set()
        self._fingerprints = {}
        for job in jobs:
            case = replace(job.case)
            inputs = [*case.inputs, *chain(*job.plans.values())]
            self.inputs.update(inputs)
            files = [(path.name, digest(path)) for path in inputs if path.is_file()]
            files += _frame_digests(case)
            options = json.dumps(vars(job.options.on_cores(None)), sort_keys=True, default=_as_text)
            basis = [VERSION, files, case.scenario, sorted(case.settings.items()), options]
            self._fingerprints[job.name] = hashlib.sha256(json.dumps(basis).encode()).hexdigest()

    def _path(self, name: str) -> Path:
        plain = re.sub(r"[^A-Za-z0-9_=.-]+", "_", name)[:80]
        mark = hashlib.sha256(name.encode()).hexdigest()[:8]
        return self._folder / windows.file_name(f"{plain}-{mark}.json")

    def recall(self, job: Job) -> Record | None:
        try:
            stored = json.loads(self._path(job.name).read_bytes())
            if (stored["format"], stored["fingerprint"]) == (FORMAT, self._fingerprints[job.name]):
                return Record(Row(**stored["row"]), stored["result"])
        except (OSError, ValueError, KeyError, TypeError):
            pass  # not there, or damaged: the case is solved again
        return None

    def keep(self, job: Job, record: Record) -> None:
        stored = {"format": FORMAT, "fingerprint": self._fingerprints[job.name]}
        stored |= {"row": asdict(record.row), "result": record.result}
        with outputs(self.inputs) as files:
            files.write(self._path(job.name), json.dumps(stored, ensure_ascii=False))


def _digest(path: Path) -> str:
    return hashlib.sha256(whole_content(path)).hexdigest()


def _frame_digests(case: Case) -> list[tuple[str, str]]:
    """A digest of each table that a case is given as a frame, and not as a file."""
    frames = {**(case.data if isinstance(case.data, Mapping) else {}), **case.frames}
    return [
        (name, hashlib.sha256(pickle.dumps(frames[name])).hexdigest()) for name in sorted(frames)
    ]


def _as_text(option: object) -> str:
    """An option that JSON cannot hold. A result to fix or start from counts by its content."""
    return json.dumps(option.as_json()) if isinstance(option, Result) else str(option)
