"""Formatting is idempotent, and keeps the words, the comments and the IR."""

import re

import pytest
from hypothesis import given
from hypothesis import strategies as st

from spec_compiler.ir.dump import ir_json
from spec_compiler.limits import Limits
from spec_compiler.pipeline.front import check_text, format_text
from spec_compiler.syntax.parser import parse
from tests.fuzzing import small_specs
from tests.random_specs import random_specs
from tests.support import MODELS, scm

GAPS = [
    " ",
    " ",
    " ",
    " ",
    "\n",
    "\n\n\n",
    "\t  ",
    " # beside\n",
    "\n# above\n",
    "\n\n## doc\n",
    "\n#\n\n",
]


def tidy(text):
    return format_text(text, "a.scm", Limits())


def meaning(text):
    """The IR without its places, or None if the spec has errors."""
    program = check_text("a.scm", Limits(), lambda path, _: parse(text, path)).program
    return program and re.sub(r"a\.scm:\d+:\d+", "", ir_json(program.but(silences=())))


def assert_sound(text):
    once = tidy(text)
    before, after = parse(text, "a.scm"), parse(once, "a.scm")
    assert [word[:2] for word in after.words] == [word[:2] for word in before.words]
    assert [c.text.rstrip() for c in after.comments] == [c.text.rstrip() for c in before.comments]
    assert tidy(once) == once
    assert meaning(once) == meaning(text)


def scrambled(text, rng):
    return "".join(
        rng.choice(GAPS) + word.text for word in parse(text, "a.scm").words
    ) + rng.choice(GAPS)


@given(st.sampled_from(small_specs()), st.randoms(use_true_random=True))
def test_specs_with_comments_and_line_breaks_anywhere(text, rng):
    assert_sound(scrambled(text, rng))


@pytest.mark.slow
@given(random_specs(), st.randoms(use_true_random=True))
def test_random_specs(made, rng):
    assert meaning(made.text) is not None
    assert_sound(made.text)
    assert_sound(scrambled(made.text, rng))


@pytest.mark.parametrize("path", sorted(MODELS.rglob("*.scm")), ids=lambda path: path.name)
def test_the_shipped_specs_are_formatted_and_their_layout_is_not_the_writers(path):
    text = path.read_text("utf-8")
    assert tidy(text) == text
    words = " ".join(word.text for word in parse(text, "a.scm").words)
    plain = "\n".join(line for line in re.sub(r" *#.*", "", text).splitlines() if line)
    assert tidy(words) == tidy(plain)
    assert max(map(len, tidy(words).splitlines())) <= 100


def test_layout(snapshot):
    text = """
    model   m  unit eur,kg set I={a,b,}   periods T=1 .. 4 # weeks


    ## Doc.
    param p[I,T]:eur/kg>=0 default-1 from "my table"(i,t,p)
    stock s[i in I,t in T]:integer kg{inflow(x[i,t-1]else 0)
    # why
    outflow 2^-1 } scenario none{} expect[i in I]not x[i,1]>2 within 0.1
    minimize total: sum(first_price[i,t]*first_amount[i,t] for i in I,t in T)+sum(second_price[i,t]*second_amount[i,t]
      *a_rather_long_factor[i,t] for i in I,t in T where first_condition[i]>0 and second_condition[t]>0)-3
    """
    assert tidy(text) == snapshot


def test_the_command(project):
    project.file("good.scm", b"param  a=1\r\n")
    project.file("bad.scm", "param  a=(1\n")
    project.file(".hidden/x.scm", "(define x 1)")
    project.file("env/x.scm", "(define x 1)")
    project.file("env/pyvenv.cfg", "")
    assert scm("fmt", "good.scm", "--check").exit_code == 1
    assert (project.folder / "good.scm").read_bytes() == b"param  a=1\r\n"
    done = scm("fmt", ".")
    assert (done.exit_code, done.stderr.count("error[")) == (1, 1)
    assert (project.folder / "good.scm").read_bytes() == b"param a = 1\r\n"
    assert (project.folder / "bad.scm").read_text() == "param  a=(1\n"
    assert scm("fmt", "good.scm", "--check").exit_code == 0
