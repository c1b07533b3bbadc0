"""Whether today's output holds all that the release's did. It may hold more."""

import csv
import json
import re

import openpyxl
import pytest

# These must be there, but their values depend on the machine or are prose.
UNSTEADY = re.compile(r"(.*\.)?(seconds|total_time|versions\..*|message|hint|related|fingerprint)")
IDENTITY = ("code", "line", "column")  # of a diagnostic


def assert_json_kept(old, new, place=""):
    if UNSTEADY.fullmatch(place):
        return
    if isinstance(old, dict):
        for key, value in old.items():
            assert key in new, f"{place}.{key} is gone"
            assert_json_kept(value, new[key], f"{place}.{key}")
    elif isinstance(old, list) and place.endswith("diagnostics"):
        for found in old:
            same = [own for own in new if all(own[key] == found[key] for key in IDENTITY)]
            assert same, f"{place} has lost {found}"
            assert_json_kept(found, same[0], place)
    elif isinstance(old, list):
        assert len(new) == len(old), place
        for at, value in enumerate(old):
            assert_json_kept(value, new[at], f"{place}[{at}]")
    else:
        assert _same(old, new), f"{place} was {old!r}, and is {new!r}"


def assert_file_kept(old, new):
    assert new.exists(), f"{new.name} is gone"
    if old.is_dir():
        for path in old.iterdir():
            assert_file_kept(path, new / path.name)
    elif old.suffix == ".json":
        assert_json_kept(read_json(old), read_json(new))
    elif old.suffix == ".csv":
        _assert_rows_kept(_csv_rows(old), _csv_rows(new), old.name)
    elif old.suffix == ".xlsx":
        book = openpyxl.load_workbook(new)
        for sheet in openpyxl.load_workbook(old):
            _assert_rows_kept([*sheet.values], [*book[sheet.title].values], sheet.title)
    else:
        assert old.suffix == ".py"  # a module's text may change, and other tests run it


def read_json(path):
    return json.loads(path.read_text("utf-8"))


def _same(old, new):
    if type(old) in (int, float) and type(new) in (int, float):
        return new == pytest.approx(old, abs=1e-6)
    return type(new) is type(old) and new == old


def _csv_rows(path):
    with path.open(encoding="utf-8", newline="") as file:
        return [[*map(_number_or_text, row)] for row in csv.reader(file)]


def _number_or_text(cell):
    try:
        return float(cell)
    except ValueError:
        return cell


def _assert_rows_kept(old, new, place):
    """Any table may gain columns. Those of names and values may gain rows too."""
    assert set(old[0]) <= set(new[0]), f"{place} has lost a column"
    before, after = ([dict(zip(t[0], row, strict=True)) for row in t[1:]] for t in (old, new))
    if place in ("summary", "summary.csv", "about"):
        for row in before:
            assert any(_row_kept(row, own) for own in after), f"{place} has lost {row}"
    else:
        assert len(after) == len(before), place
        for row, own in zip(before, after, strict=True):
            assert _row_kept(row, own), f"{place} had {row}, and has {own}"


def _row_kept(old, new):
    loose = UNSTEADY.fullmatch(str(old.get("name"))) or old.get("section") in ("warning", "note")
    return all(
        _same(cell, new[header])
        for header, cell in old.items()
        if not (UNSTEADY.fullmatch(re.sub(r" \[.*", "", header)) or (loose and header == "value"))
    )
