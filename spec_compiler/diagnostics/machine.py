"""Diagnostics for other programs: JSON, SARIF 2.1.0, and GitHub's workflow commands."""

import hashlib
import json
import os.path
from collections import Counter
from collections.abc import Iterable, Sequence
from pathlib import Path
from typing import Any
from urllib.parse import quote

from spec_compiler.diagnostics.catalogue import catalogue
from spec_compiler.diagnostics.diagnostic import Diagnostic
from spec_compiler.diagnostics.span import Span
from spec_compiler.version import VERSION


def as_json(diagnostics: Sequence[Diagnostic]) -> str:
    return json.dumps([found.as_json() for found in diagnostics], indent=2) + "\n"


def as_github(diagnostics: Sequence[Diagnostic]) -> str:
    lines = []
    for found in diagnostics:
        span, level = found.span, found.severity.replace("note", "notice")
        properties = {"file": _relative(span.file), "line": span.line, "endLine": span.end_line}
        if span.line == span.end_line:
            properties |= {"col": span.column, "endColumn": span.end_column}
        fields = ",".join(
            f"{name}={_escaped(str(value)).replace(':', '%3A').replace(',', '%2C')}"
            for name, value in (*properties.items(), ("title", found.code))
        )
        lines.append(f"::{level} {fields}::{_escaped(_whole_message(found))}\n")
    return "".join(lines)


def _escaped(text: str) -> str:
    return text.replace("%", "%25").replace("\r", "%0D").replace("\n", "%0A")


def _whole_message(found: Diagnostic) -> str:
    return found.message + (f"\nhint: {found.hint}" if found.hint else "")


def _relative(file: str) -> str:
    """Code hosts want paths from the repository's root, which is where CI runs."""
    path = Path(os.path.abspath(file))
    return (path.relative_to(Path.cwd()) if path.is_relative_to(Path.cwd()) else path).as_posix()


def as_sarif(diagnostics: Sequence[Diagnostic]) -> str:
    entries = catalogue()
    rules = [
        {
            "id": code,
            "name": code.title().replace("-", ""),
            "shortDescription": {"text": entry.title},
            "fullDescription": {"text": entry.text},
            "help": {"text": entry.plain(), "markdown": entry.markdown()},
            "defaultConfiguration": {"level": entry.severity},
        }
        for code, entry in entries.items()
    ]
    seen: Counter[str] = Counter()
    results = []
    for found in diagnostics:
        # The same line keeps its fingerprint when the lines above it change.
        identity = "\n".join((found.code, _relative(found.span.file), found.span.text.strip()))
        digest = hashlib.sha256(identity.encode(errors="replace")).hexdigest()[:16]
        seen[digest] += 1
        results.append(
            {
                "ruleId": found.code,
                "ruleIndex": list(entries).index(found.code),
                "level": found.severity,
                # SARIF reads single braces as placeholders.
                "message": {"text": _whole_message(found).replace("{", "{{").replace("}", "}}")},
                "locations": [_location(found.span)],
                "relatedLocations": [
                    {"id": number, "message": {"text": label.text}, **_location(label.span)}
                    for number, label in enumerate(found.labels)
                ],
                "partialFingerprints": {"primaryLocationLineHash": f"{digest}:{seen[digest]}"},
            }
        )
    driver = {"name": "scm", "version": VERSION, "semanticVersion": VERSION, "rules": rules}
    log = {
        "$schema": "https://json.schemastore.org/sarif-2.1.0.json",
        "version": "2.1.0",
        "runs": [
            {"tool": {"driver": driver}, "columnKind": "unicodeCodePoints", "results": results}
        ],
    }
    return json.dumps(log, indent=2) + "\n"


def _location(span: Span) -> dict[str, Any]:
    path = _relative(span.file)
    uri = Path(path).as_uri() if os.path.isabs(path) else quote(path, errors="replace")
    region = {
        "startLine": span.line,
        "startColumn": span.column,
        "endLine": span.end_line,
        "endColumn": span.end_column,
    }
    return {"physicalLocation": {"artifactLocation": {"uri": uri}, "region": region}}


def failure_json(diagnostics: Iterable[Diagnostic]) -> dict[str, Any]:
    """The object that `--json` has for a run or a case that ended in an error."""
    return {
        "status": "error",
        "objective": None,
        "bound": None,
        "gap": None,
        "seconds": 0.0,
        "breakdown": {},
        "scalars": {},
        "tables": {},
        "diagnostics": [diagnostic.as_json(related=True) for diagnostic in diagnostics],
    }
