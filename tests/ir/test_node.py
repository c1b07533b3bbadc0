import pytest

from spec_compiler.diagnostics import Span
from spec_compiler.ir.expressions import Number


def test_a_copy_changes_known_fields_and_refuses_others():
    one = Number(value=1, span=Span.start_of("model.scm"))
    assert (one.but(value=2).value, one.value) == (2, 1)
    with pytest.raises(TypeError, match="Number has no field valeu"):
        one.but(valeu=2)
