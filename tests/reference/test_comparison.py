"""The compiler against the interpreter, on a seeded share of the random specs."""

import pytest

import spec_compiler
from tests.reference.case import Case
from tests.reference.comparison import compare
from tests.reference.figures import Disagreement
from tests.reference.generator.specs import generate
from tests.reference.judge import Judge
from tests.reference.run import main, report

QUICK, SLOW, BATCH = 50, 350, 10


@pytest.mark.parametrize(
    "first",
    [
        pytest.param(first, marks=[pytest.mark.slow] * (first >= QUICK))
        for first in range(0, QUICK + SLOW, BATCH)
    ],
)
def test_random_specs(first, tmp_path):
    for seed in range(first, first + BATCH):
        case = generate(seed)
        verdict = compare(case, tmp_path)
        assert not verdict.disagreements, report(seed, case, verdict)


# These seeds disagree if a scenario's formula stays stale, or if a backlog forbids a net return.
@pytest.mark.parametrize(
    ("seed", "feature"),
    [(33, "model with scenarios"), (64, "model with scenarios"), (297, "stock with returns")],
)
def test_seeds_that_find_known_faults(seed, feature, tmp_path):
    case = generate(seed)
    assert feature in case.features, "the generator has changed: look for such seeds again"
    verdict = compare(case, tmp_path, ["direct"])
    assert not verdict.disagreements, report(seed, case, verdict)


def test_a_seed_names_a_spec():
    assert generate(7) == generate(7)
    assert generate(7).text != generate(8).text


SPEC = "var x: integer <= 3 let twice = 2 * x kpi half = x / 2 constraint c: x <= 2 maximize v: x"


@pytest.mark.parametrize(
    ("right", "wrong", "complaint"),
    [
        ("x <= 2", "x <= 1", "a plan is worth 2"),
        ("x <= 2", "x <= 3", "its plan is infeasible"),
        ("x <= 2", "x <= -1", "infeasible, but"),
        ("v: x", "v: x + 1", "the objective"),
        ("2 * x", "3 * x", "twice"),
        ("x / 2", "x / 0", "half"),
        ("x <= 2", "x * x <= 2", "refused"),
    ],
)
def test_the_answer_to_another_spec_is_caught(right, wrong, complaint, tmp_path):
    path = tmp_path / "wrong.scm"
    path.write_text(SPEC.replace(right, wrong))
    try:
        answer = spec_compiler.load(path).solve(backend="direct")
    except spec_compiler.SpecError as error:
        answer = error
    with pytest.raises(Disagreement, match=complaint):
        Judge(Case(SPEC)).outcome(answer)


def test_a_refusal_agrees_if_the_spec_has_a_mistake(tmp_path):
    verdict = compare(Case(f"{SPEC} check never: 1 > 2"), tmp_path)
    assert (verdict.outcome, verdict.disagreements) == ("refused with check-failed", [])


def test_the_command_prints_a_tally(capsys):
    assert main(["--first", "3", "--count", "2"]) == 0
    printed = capsys.readouterr().out
    assert "Features" in printed
    assert "disagreements: none" in printed
