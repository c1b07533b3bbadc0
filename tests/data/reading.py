"""Reading a spec's data through `scm data`, with nothing solved."""

import json

import openpyxl

from tests.support import scm


class Read:
    def __init__(self, project, text, name, *arguments, **tables):
        done = scm("data", project.spec(text, **tables), name, "--json", *arguments)
        assert done.stdout, done.stderr
        whole = json.loads(done.stdout)
        self.diagnostics, self.about = whole["diagnostics"], whole["data"].get(name)
        self.codes = [found["code"] for found in self.diagnostics]

    @property
    def members(self):
        assert self.about, self.diagnostics
        return [_key(entry) for entry in self.about["entries"]]

    @property
    def values(self):
        assert self.about, self.diagnostics
        return {_key(entry): entry["value"] for entry in self.about["entries"]}

    def only(self, code):
        (found,) = (found for found in self.diagnostics if found["code"] == code)
        return found


def _key(entry):
    return entry["index"][0] if len(entry["index"]) == 1 else tuple(entry["index"])


def workbook(path, **sheets):
    book = openpyxl.Workbook()
    book.remove(book.active)
    for name, rows in sheets.items():
        sheet = book.create_sheet(name)
        for row in rows:
            sheet.append(row)
    book.save(path)
    return book
