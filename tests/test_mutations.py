import random

import pytest

from tests.fuzzing import mutated, shipped, small_specs, survive
from tests.support import ROOT


@pytest.mark.parametrize("path", shipped(), ids=lambda path: path.stem)
@pytest.mark.slow
def test_mutations_of_a_shipped_spec(path):
    rng, text = random.Random(path.stem), path.read_text("utf-8")
    assert survive(path, text)
    sound = [survive(path, mutated(text, rng), with_data=n < 8) for n in range(25)]
    assert not all(sound)


@pytest.mark.slow
def test_mutations_of_small_specs():
    rng = random.Random(1)
    sound = [
        survive(ROOT / "fuzz.scm", mutated(rng.choice(small_specs()), rng)) for _ in range(1500)
    ]
    assert any(sound) and not all(sound)
