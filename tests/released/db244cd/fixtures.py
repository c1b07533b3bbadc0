"""The fixture that these tests share. They import it, since .ci/lowest loads no conftest.py."""

import pytest

from tests.released.db244cd.commands import workplace


@pytest.fixture
def folder(tmp_path, monkeypatch):
    """A copy of project/ as the working folder, with a copy of saved/ beside it."""
    project = workplace(tmp_path)
    monkeypatch.chdir(project)
    return project
