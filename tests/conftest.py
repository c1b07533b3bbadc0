import os
import shutil

import pytest
from hypothesis import HealthCheck, Phase, settings

from spec_compiler.options import SolveOptions
from tests.support import SOLVERS, Project

settings.register_profile(
    "seeded",
    derandomize=True,
    deadline=None,
    database=None,
    phases=[Phase.explicit, Phase.generate, *[Phase.shrink] * ("SCM_SHRINK" in os.environ)],
    max_examples=int(os.environ.get("SCM_EXAMPLES", 30)),
    suppress_health_check=list(HealthCheck),
)
settings.load_profile("seeded")


@pytest.hookimpl(tryfirst=True)
def pytest_collection_modifyitems(items):
    """A test that starts Chromium, LaTeX or GLPK is slow."""
    for item in items:
        if "program" in getattr(item, "fixturenames", ()):
            item.add_marker(pytest.mark.slow)


@pytest.fixture
def project(tmp_path, monkeypatch):
    """An empty folder to work in, so that messages show short paths."""
    monkeypatch.chdir(tmp_path)
    return Project(tmp_path)


@pytest.fixture(params=SOLVERS)
def each_solver(request, monkeypatch):
    """Runs a test once for each solver, as if its specs had that `option solver`."""
    over = SolveOptions.over
    monkeypatch.setattr(
        SolveOptions, "over", lambda self, spec: over(self, {"solver": request.param, **spec})
    )


@pytest.fixture
def program():
    """Finds a system program. .ci/run installs them all, so there a missing one is a failure."""

    def find(name):
        path = shutil.which(name)
        if path is None:
            (pytest.fail if os.environ.get("CI") else pytest.skip)(f"{name} is not installed")
        return path

    return find
