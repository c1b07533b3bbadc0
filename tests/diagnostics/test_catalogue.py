"""Every code has an entry, whose example gives it, with a snapshot of source and message."""

import ast
import re
from datetime import datetime

import numpy as np
import pytest

from spec_compiler.diagnostics.catalogue import catalogue, page
from spec_compiler.matrix import assembly
from spec_compiler.pipeline import saving
from spec_compiler.solvers.protocol import Answer
from spec_compiler.solving import run
from spec_compiler.solving.engine import Engine
from spec_compiler.studies import study
from spec_compiler.workers import cluster
from spec_compiler.workers.batch import Lost
from spec_compiler.writers.pyomo import module
from tests.support import ROOT, scm

CODE = re.compile(r"^(?:error|warning|note)\[([\w-]+)\]", re.M)


def fail(*arguments):
    raise ZeroDivisionError("on purpose")


def answering(answer):
    return Engine, "solve", lambda *arguments, **keywords: [answer]


class Dated(datetime):
    @classmethod
    def fromtimestamp(cls, seconds):
        return cls(2026, 3, 2, 8, 30)


PLAIN = "var make <= 9\nconstraint enough: make >= 2\nminimize cost: make\nexpect cost == 2\n"
LEAKY = "var make >= 20 <= 1e9\nswitch on { quantity make }  # scm: ignore big-m\nminimize cost: 50 * on\n"
# These take more than a spec and UTF-8 tables: a command, a spec, and what is made to go wrong.
FORCED = {
    "internal": ("check", PLAIN, [(assembly.Assembly, "add_constraint", fail)]),
    "solver-failed": ("solve", PLAIN, [answering(Answer("failed", reason="error in LP solver!"))]),
    "back-ends-disagree": (
        "test",
        PLAIN,
        [(module, "_formatted", lambda text: text.replace(">= 2", ">= 3"))],
    ),
    "assumed-encoding": ("check", 'data "data"\nset Town from towns', []),
    "worker-lost": (
        "compare",
        PLAIN,
        [(study, "run_batch", lambda *a: ((0, Lost("its process died")) for _ in "1"))],
    ),
    "cluster": ("compare --scheduler tcp://127.0.0.1:1", PLAIN, [(cluster, "_PATIENCE", 0.1)]),
    "start-unused": ("solve --start empty.json", PLAIN, []),
    "nothing-fixed": ("solve --fix empty.json", PLAIN, []),
    **dict.fromkeys(("fixed", "not-fixed", "broken-rule"), ("solve --fix plan.json", PLAIN, [])),
    "no-duals": ("solve --duals", PLAIN, [(Engine, "simplex", lambda *a: Answer("stopped"))]),
    "earlier-plan": (
        "solve --out plan.json",
        PLAIN.replace("9", "1"),
        [(saving, "datetime", Dated)],
    ),
    "slow-build": ("solve", PLAIN, [(run, "_PER_TERM", 9)]),
    "unverified": (
        "solve",
        LEAKY,
        [answering(Answer("optimal", np.array([20, 2e-8]), 0.0, 0.0))],
    ),
}


def told(project, command, text, tables):
    project.file("model.scm", text.encode())
    for name, content in tables.items():
        project.file(f"data/{name}.csv", content.encode())
    verb, *options = command.split()
    return scm(verb, "model.scm", *options).stderr


# These take a cluster, a thread or a long search, and are given by the tests in those files.
ELSEWHERE = {
    "no-worker": "studies/test_cluster.py",
    "search-failed": "solving/search/test_portfolio.py",
    "stopped": "solving/test_deadline.py",
}


@pytest.mark.parametrize("code", ELSEWHERE)
def test_a_code_with_no_example_is_tested_elsewhere(code):
    assert f'"{code}"' in (ROOT / "tests" / ELSEWHERE[code]).read_text(encoding="utf-8")


@pytest.mark.parametrize("code", [code for code in catalogue() if code not in ELSEWHERE])
def test_example(project, snapshot, monkeypatch, code):
    monkeypatch.delenv("SCM_TRACEBACK", raising=False)
    entry = catalogue()[code]
    command, text, patches = FORCED.get(code, (entry.command, entry.wrong, []))
    if code == "assumed-encoding":
        project.file("data/towns.csv", "town\nBrühl".encode("cp1252"))
    project.file("empty.json", '{"scalars": {}, "tables": {}}')
    project.file("plan.json", '{"scalars": {"make": 1.5, "maek": 3}}')
    for patch in patches:
        monkeypatch.setattr(*patch)
    messages = re.split(
        r"\n(?=(?:error|warning|note)\[)", told(project, command, text, entry.tables)
    )
    own = [message for message in messages if message.startswith(f"{entry.severity}[{code}]")]
    assert own, messages
    assert (
        f"{text.strip()}\n\n$ scm {command}\n{re.sub(r'took .* s', 'took 9 s', own[0])}" == snapshot
    )
    if entry.mended or entry.mended_tables:
        after = told(project, command, entry.mended or text, entry.tables | entry.mended_tables)
        assert code not in CODE.findall(after) and "error[" not in after


def test_the_source_uses_just_the_codes_of_the_catalogue():
    used, texts = set(), set()
    for path in (ROOT / "spec_compiler").rglob("*.py"):
        for node in ast.walk(ast.parse(path.read_text(encoding="utf-8"))):
            if isinstance(node, ast.Constant):
                texts.add(node.value)
            makes = getattr(getattr(node, "func", None), "id", "") in (
                "error",
                "warning",
                "Diagnostic",
            )
            if makes and isinstance(node.args[0], ast.Constant):
                used.add(node.args[0].value)
    assert used <= set(catalogue()) <= texts


def test_the_manuals_page_is_the_catalogue():
    assert (ROOT / "docs" / "diagnostics.md").read_text(encoding="utf-8") == page()


def test_explain():
    assert "switch running" in scm("explain", "no-bound").stdout
    assert len(scm("explain").stdout.splitlines()) == len(catalogue())
    wrong = scm("explain", "no-bounds")
    assert wrong.exit_code == 2 and "did you mean `no-bound`" in wrong.stderr
