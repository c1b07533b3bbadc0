"""Whether today's files hold all that those of db244cd did. They may hold more."""

import csv
import json

import openpyxl
import pytest

from tests.released.likeness import assert_json_kept

# Rows of a summary that are prose, or bookkeeping whose form is free. Old ones must still be read.
FREE_SECTIONS = {"about", "note", "warning", "sheet", "checksum", "member"}


def read_saved_json(path):
    """Reads saved JSON, less the `sources` of `scm data`, which are prose."""

    def without_sources(content):
        return {key: value for key, value in content.items() if key != "sources"}

    return json.loads(path.read_text("utf-8"), object_hook=without_sources)


def assert_output_kept(old, new):
    assert new.exists(), f"{new.name} is gone"
    if old.is_dir():
        # A study's cases are named by a fingerprint, which another version does not share.
        for path in old.glob("*.csv"):
            assert_output_kept(path, new / path.name)
    elif old.suffix == ".json":
        assert_json_kept(read_saved_json(old), json.loads(new.read_text("utf-8")))
    elif old.suffix == ".csv":
        _assert_rows_kept(_csv_rows(old), _csv_rows(new), old.stem)
    elif old.suffix == ".xlsx":
        book = openpyxl.load_workbook(new)
        for sheet in openpyxl.load_workbook(old):
            _assert_rows_kept([*sheet.values], [*book[sheet.title].values], sheet.title)
    else:
        assert old.suffix == ".py"  # a module's text may change, and other tests run it


def _csv_rows(path):
    with path.open(encoding="utf-8", newline="") as file:
        return [[_csv_value(cell) for cell in row] for row in csv.reader(file)]


def _csv_value(cell):
    try:
        return float(cell)
    except ValueError:
        return cell or None


def _assert_rows_kept(old_rows, new_rows, table):
    """Holds each old row to a new one. Any table may gain columns, and a summary rows too."""
    timed = [at for at, header in enumerate(old_rows[0]) if str(header).startswith("seconds")]
    if table != "summary":
        assert len(new_rows) == len(old_rows), table
    for row in old_rows:
        if table == "summary" and (row[0] in FREE_SECTIONS or row[1] == "seconds"):
            continue
        if row[0] == "date":  # the day on which it was saved
            continue
        cells = [cell for at, cell in enumerate(row) if cell is not None and at not in timed]
        assert any(_in_order(cells, new_row) for new_row in new_rows), f"{table} has lost {row}"


def _in_order(cells, row):
    """Whether a row has all these cells, in this order."""
    remaining = iter(row)
    return all(_comparable(cell) in remaining for cell in cells)


def _comparable(cell):
    return pytest.approx(cell, abs=1e-6) if isinstance(cell, int | float) else cell
