"""A study's files as one parcel, which travels to a cluster, so workers need no shared disk."""

from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

from spec_compiler.data.sources.database import whole_content
from spec_compiler.studies.cases import Job

# For each source's path: its files by name, or for a source that is one file, its bytes.
Parcel = dict[str, dict[str, bytes] | bytes]


def packed(jobs: Sequence[Job]) -> Parcel:
    """Read all the sources and plans that the jobs name."""
    parcel: Parcel = {}
    for job in jobs:
        sources = replace(job.case).instance.tables.sources.contents()
        for source, files in (sources | job.plans).items():
            if str(source) not in parcel and source.exists():
                read = {file.name: whole_content(file) for file in files}
                parcel[str(source)] = read if source.is_dir() else read[source.name]
    return parcel


def unpack(parcel: Parcel, folder: Path) -> dict[str, str]:
    """Write the parcel's files into a folder, and give each source's path there."""
    moved: dict[str, str] = {}
    for number, (source, content) in enumerate(parcel.items()):
        path = folder / str(number) / (Path(source).name or "data")
        moved[source] = str(path)
        if isinstance(content, dict):
            path.mkdir(parents=True)
            for name, raw in content.items():
                (path / name).write_bytes(raw)
        else:
            path.parent.mkdir(parents=True)
            path.write_bytes(content)
    return moved
