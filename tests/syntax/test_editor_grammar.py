import json
import re

from spec_compiler.functions import USAGE
from spec_compiler.syntax.scanner import literals
from tests.support import ROOT


def test_the_textmate_grammar_knows_every_keyword_and_function():
    grammar = json.loads((ROOT / "grammars" / "scm.tmLanguage.json").read_text())
    patterns = " ".join(rule.get("match", "") for rule in grammar["patterns"])
    known = set(
        re.findall(r"[a-z_]+2?", patterns.replace("[sz]", "s") + patterns.replace("[sz]", "z"))
    )
    assert {word for word in (*literals(), *USAGE) if word[0].isalpha()} <= known
