"""On random specs, both back ends give the matrix that brute force does, and so does the core."""

import tempfile
from pathlib import Path

import pytest
from hypothesis import given

import spec_compiler
from tests.matrices import direct_matrix, pyomo_matrix
from tests.random_specs import random_specs
from tests.support import Project, read_with_highs


def loaded(made, folder):
    return spec_compiler.load(folder / Project(folder).spec(made.text, **made.tables))


@given(random_specs())
def test_back_ends_core_and_brute_force_give_one_matrix(made):
    with tempfile.TemporaryDirectory() as name:
        spec = loaded(made, Path(name))
        direct = direct_matrix(spec)
        own = {
            label: row for label, row in direct["rows"].items() if label[0] in ("c0", "c1", "c2")
        }
        assert own == made.rows
        assert pyomo_matrix(spec) == direct
        spec.write(Path(name, "out", "core.scm"))
        assert direct_matrix(spec_compiler.load(Path(name, "out", "core.scm"))) == direct


@given(random_specs())
@pytest.mark.slow
def test_lp_and_mps_files_hold_that_matrix(made):
    with tempfile.TemporaryDirectory() as name:
        spec = loaded(made, Path(name))
        direct = direct_matrix(spec)
        bounds = sorted(bound[:2] for bound in direct["columns"].values())
        sizes = sorted(
            abs(v)
            for row in direct["rows"].values()
            if row != "cannot hold"
            for v in row[0].values()
        )
        for ending in ("lp", "mps"):
            spec.write(Path(name, f"model.{ending}"))
            read = read_with_highs(Path(name, f"model.{ending}")).getLp()
            columns = zip(read.col_names_, read.col_lower_, read.col_upper_, strict=True)
            assert sorted((low, high) for own, low, high in columns if own != "one()") == bounds
            assert sorted(round(abs(value), 7) for value in read.a_matrix_.value_) == sizes
