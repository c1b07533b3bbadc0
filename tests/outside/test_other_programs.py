"""Files and settings that come from other programs, or go to them."""

import json
import locale
import re
import runpy
import sqlite3
from contextlib import closing

import openpyxl
import pandas as pd
import polars as pl
import pytest
from distributed import LocalCluster

from spec_compiler import SpecError
from spec_compiler.reports.sheets import MOST_COLUMNS, Book
from tests.support import ROOT, highs_optimum, scm, values

NEEDS = """
    set K from t
    param v[K] from t
    var x[K]
    constraint c[k in K]: x[k] >= v[k]
    minimize z: sum(x)
"""


@pytest.fixture
def database(project):
    """In WAL mode and held open, so that later commits stay in its log."""
    with closing(sqlite3.connect("d.db", isolation_level=None)) as connection:
        connection.executescript(
            """PRAGMA journal_mode = wal; CREATE TABLE t(k, v); INSERT INTO t VALUES ('a', 10);
            PRAGMA wal_checkpoint(truncate)"""
        )
        project.spec(f'data "d.db"\n{NEEDS}')
        yield connection


def compared(*options):
    done = scm("compare", "model.scm", "--backend=direct", "--json", *options)
    return json.loads(done.stdout)["scenarios"]["base"]["objective"], "skipped" in done.stderr


def test_a_study_sees_the_commits_in_a_databases_log(database):
    assert compared("--out=study") == (10, False)
    for value in (99, 7):
        database.execute("UPDATE t SET v = ?", [value])
        assert compared("--out=study") == (value, False)
        assert compared("--out=study") == (value, True)
    database.executescript("BEGIN; UPDATE t SET v = 1")
    assert compared("--out=study") == (7, True)


def test_a_cluster_is_sent_the_commits_in_a_databases_log(database):
    database.execute("UPDATE t SET v = 99")
    options = {"host": "127.0.0.1", "protocol": "tcp", "dashboard_address": "127.0.0.1:0"}
    with LocalCluster(n_workers=1, processes=False, **options) as cluster:
        assert compared("--scheduler", cluster.scheduler_address) == (99, False)


def save_periods(counts, frequency):
    """As pandas saves a column of periods."""
    kind = pl.Extension("pandas.period", pl.Int64, json.dumps({"freq": frequency}))
    periods = pl.Series(counts).ext.to(kind)
    pl.DataFrame({"k": periods, "v": range(1, len(counts) + 1)}).write_parquet("t.parquet")


@pytest.mark.filterwarnings("ignore::FutureWarning")
@pytest.mark.parametrize(
    "frequency",
    ["Y", "Y-JUN", "Q", "Q-MAR", "M", "2M", "W", "W-WED", "D", "B", "h", "min", "s", "ms"],
)
def test_periods_in_parquet_are_those_of_the_frame(project, frequency):
    periods = [pd.Period(day, frequency) for day in ("1969-03-07", "2026-01-05", "2027-12-31")]
    save_periods([period.ordinal for period in periods], periods[0].freqstr)
    spec, frame = project.load(NEEDS), pd.DataFrame({"k": periods, "v": [1, 2, 3]})
    saved, given = (spec.solve(data=d, backend="direct") for d in ("t.parquet", {"t": frame}))
    assert values(saved, "x") == values(given, "x")
    assert [*map(str, values(saved, "x"))] == [*map(str, periods)]


def test_periods_of_an_unknown_frequency_are_an_error(project):
    save_periods([1], "fortnight")
    assert "unknown frequency" in project.error(f'data "t.parquet"\n{NEEDS}').message


def test_the_callers_locale_is_kept(project):
    """Python knows C.UTF-8 as en_US.UTF-8, which a machine need not have."""
    spec = project.load(NEEDS, t="k,v\na,1.5")
    spec.write("m.py")
    module, before = runpy.run_path("m.py"), locale.setlocale(locale.LC_NUMERIC)
    locale.setlocale(locale.LC_NUMERIC, "C.UTF-8")
    try:
        assert spec.solve(duals=True).objective == 1.5
        assert module["solve"](module["build"](module["load_data"]())) == "optimal"
        assert locale.setlocale(locale.LC_NUMERIC) == "C.UTF-8"
    finally:
        locale.setlocale(locale.LC_NUMERIC, before)


def test_no_name_in_an_lp_file_starts_like_a_number(project):
    names = ["e2", "E2x", "ee", "é1", "_e2", "e", "energy", "inflow", "nanny"]
    declared = "\n".join(f"var {name} <= 1" for name in names)
    total = " + ".join(f"3 * {name}" for name in names)
    project.load(f"{declared}\nconstraint c: {total} <= 99\nmaximize z: {total}").write("m.lp")
    written = set(re.findall(r"3 (\w+)\(\)", (project.folder / "m.lp").read_text()))
    assert len(written) == len(names) and {"_e2", "e", "energy"} <= written
    assert [name for name in written if re.match("[eE][0-9eE]", name)] == []
    assert highs_optimum("m.lp") == 3 * len(names)


@pytest.mark.slow
@pytest.mark.parametrize("periods", [MOST_COLUMNS - 1, MOST_COLUMNS])
def test_a_template_ends_at_excels_last_column(project, periods):
    text = f"set K = {{a}}\nperiods T = 1..{periods}\nparam v[K, T] default 0 from t across T"
    done = scm("template", project.spec(f"{text}\nminimize z: sum(v)"), "-o", "t.xlsx")
    if periods < MOST_COLUMNS:
        assert next(openpyxl.load_workbook("t.xlsx", read_only=True)["t"].values)[-1] == periods
    else:
        assert done.exit_code == 1 and "more columns than a sheet can hold" in done.stderr
        assert not (project.folder / "t.xlsx").exists()


def test_a_template_cuts_no_text_short(project):
    done = scm("template", project.spec(NEEDS, t=f"k,v\n{'a' * 40_000},1"), "-o", "t.xlsx")
    assert done.exit_code == 1 and "a longer text" in done.stderr


def test_no_other_sheet_passes_the_last_column():
    with pytest.raises(SpecError, match="16,385 columns"):
        Book().sheet("comparison", range(MOST_COLUMNS + 1), [])


def test_pre_commit_checks_even_a_commit_that_only_deletes():
    hooks = (ROOT / ".pre-commit-hooks.yaml").read_text().split("- id: ")
    (check,) = [hook for hook in hooks if hook.startswith("scm-check")]
    assert "\n  always_run: true\n" in check
