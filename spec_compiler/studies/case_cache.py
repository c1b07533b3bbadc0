"""The finished cases of a study, saved as they end, so that a rerun can skip them."""

import hashlib
import json
import re
from dataclasses import asdict, replace
from functools import cache
from itertools import chain
from pathlib import Path

from spec_compiler import windows
from spec_compiler.data.database import whole_content
from spec_compiler.files import outputs
from spec_compiler.reports.comparison import Row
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
            inputs = [*case.inputs, *chain(*job.plan.values())]
            self.inputs.update(inputs)
            files = [(path.name, digest(path)) for path in inputs if path.is_file()]
            options = json.dumps(asdict(job.options.on_cores(None)), sort_keys=True, default=str)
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
