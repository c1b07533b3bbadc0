"""A copy of the compiler to which a test adds a construct or a function, as a developer would."""

import os
import shutil
from textwrap import dedent

from tests.support import ROOT, SCM, run


class Fork:
    def __init__(self, folder):
        self.folder = folder
        for name in ("spec_compiler", "grammars"):
            shutil.copytree(ROOT / name, folder / name)

    def add(self, path, text):
        (self.folder / path).write_text(dedent(text), "utf-8")

    def edit(self, path, old, new):
        text = (self.folder / path).read_text("utf-8")
        assert text.count(old) == 1
        self.add(path, text.replace(old, new))

    def scm(self, *arguments):
        """Runs the copy's command, with parse tables of its own."""
        folder = str(self.folder)
        environment = os.environ | {"PYTHONPATH": folder, "XDG_CACHE_HOME": folder}
        return run(*SCM, *arguments, cwd=folder, env=environment)
