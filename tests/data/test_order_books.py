"""Random order books, in random dialects, against a total in plain Python."""

import csv
import io
import sqlite3
from contextlib import closing
from datetime import date, datetime, time, timedelta
from fractions import Fraction

import pandas as pd
import polars as pl
import pytest
from hypothesis import given
from hypothesis import strategies as st

import spec_compiler
from spec_compiler.api.spec import case_of
from spec_compiler.reports import inputs
from tests.data.reading import workbook
from tests.support import Project

ITEMS, OTHERS = ["bolt", "Mutter ü", "00471", "NA", "Total Care"], ["washer", "9"]
HEADER = ["Order", "SKU", "Due date", "Qty", "Status", "Note"]
DATES = {
    "%Y-%m-%d": "",
    "%d.%m.%Y": "",
    "%d-%b-%y": "",
    "%Y%m%d": "",
    "%Y-%m-%dT%H:%M:%S": "",
    "%d/%m/%Y %H:%M": 'option date_order = "dmy"',
    "%m/%d/%y %I:%M %p": 'option date_order = "mdy"',
}
lines = st.lists(
    st.tuples(
        st.sampled_from(ITEMS + OTHERS),
        st.tuples(st.integers(-20, 80), st.sampled_from([0, 0, 450, 1439])),
        st.none() | st.integers(-40, 20_000).map(lambda quarters: Fraction(quarters, 4)),
        st.sampled_from(["Open", "OPEN", "open ", "Closed", ""]),
        st.sampled_from(["", "", 'a "5" pipe, bent', "two\nlines", "=1+1", "total loss"]),
    ),
    min_size=1,
    max_size=25,
)
dialects = st.fixed_dictionaries(
    {
        "source": st.sampled_from(["csv"] * 5 + ["xlsx", "parquet", "sqlite", "polars", "pandas"]),
        "separator": st.sampled_from(",;\t|"),
        "marks": st.sampled_from([("", "."), (",", "."), ("", ","), (".", ","), ("'", ".")]),
        "dates": st.sampled_from([*DATES]),
        "encoding": st.sampled_from(["utf-8", "utf-8-sig", "utf-16", "cp1252"]),
        "line_end": st.sampled_from(["\n", "\r\n"]),
        "quoting": st.sampled_from([csv.QUOTE_MINIMAL, csv.QUOTE_ALL]),
        "extras": st.sets(st.sampled_from(["title", "units", "ruler", "gap", "total", "dash"])),
        "columns": st.permutations(range(6)),
    }
)


def expected(rows, start, unit, how):
    """The horizon has six weeks, or two months."""
    found = {}
    for _, item, due, qty, status, _ in rows:
        day = max(due.date(), start)
        week = (day - start).days // 7
        month = (day.year - start.year) * 12 + day.month - start.month
        period = str(start + timedelta(7 * week)) if unit == "week" else f"{day:%Y-%m}"
        inside = week < 6 if unit == "week" else month < 2
        if status.strip().lower() == "open" and qty is not None and item in ITEMS and inside:
            found.setdefault((item, period), []).append(qty)
    combine = {"sum": sum, "min": min, "max": max, "mean": lambda all: sum(all) / len(all)}[how]
    return {key: float(combine(amounts)) for key, amounts in found.items()}


def as_csv(rows, dialect):
    thousands, point = dialect["marks"]

    def number(qty):
        if qty is None:
            return "-" * ("dash" in dialect["extras"])
        return f"{float(qty):,.2f}".translate({44: thousands, 46: point})

    body = [
        [n, item, f"{due:{dialect['dates']}}", number(qty), *rest]
        for n, item, due, qty, *rest in rows
    ]
    extras, added = dialect["extras"], sum(row[3] or 0 for row in rows)
    body[1:1] = [[""] * 6] * ("gap" in extras)
    above = [["", "", "", "pc", "", ""]] * ("units" in extras) + [["-----"] * 6] * (
        "ruler" in extras
    )
    below = [["Total", "", "", number(added), "", ""]] * ("total" in extras)
    text = io.StringIO()
    writer = csv.writer(
        text,
        delimiter=dialect["separator"],
        lineterminator=dialect["line_end"],
        quoting=dialect["quoting"],
    )
    writer.writerows([["Open orders"], []] * ("title" in extras))
    writer.writerows(
        [row[at] for at in dialect["columns"]] for row in [HEADER, *above, *body, *below]
    )
    return text.getvalue().encode(dialect["encoding"])


def source(project, rows, dialect):
    kind, folder = dialect["source"], project.folder
    if kind == "csv":
        return folder / project.file("orders.csv", as_csv(rows, dialect))
    typed = [[*row[:3], None if row[3] is None else float(row[3]), *row[4:]] for row in rows]
    frame = pl.DataFrame(typed, HEADER, orient="row", schema_overrides={"Qty": pl.Float64})
    if kind == "xlsx":
        workbook(folder / "erp.xlsx", orders=[["Open orders"], HEADER, *typed])
        return folder / "erp.xlsx"
    if kind == "parquet":
        frame.write_parquet(folder / "orders.parquet")
        return folder / "orders.parquet"
    if kind == "sqlite":
        with closing(sqlite3.connect(folder / "erp.db")) as database:
            pd.DataFrame(typed, columns=HEADER).to_sql("orders", database, index=False)
        return folder / "erp.db"
    return {"orders": frame if kind == "polars" else pd.DataFrame(typed, columns=HEADER)}


@given(
    lines,
    dialects,
    st.dates(date(2026, 11, 1), date(2028, 3, 1)),
    st.sampled_from(["week", "month"]),
    st.sampled_from(["sum", "sum", "min", "max", "mean"]),
)
def test_what_is_read_equals_a_plain_total(tmp_path_factory, drawn, dialect, start, unit, how):
    project, midnight = Project(tmp_path_factory.mktemp("book")), datetime.combine(start, time())
    rows = [
        (1000 + n, item, midnight + timedelta(days, minutes=minutes), *rest)
        for n, (item, (days, minutes), *rest) in enumerate(drawn)
    ]
    last = start + timedelta(41) if unit == "week" else start.replace(day=1) + timedelta(32)
    text = f"""
        {DATES[dialect["dates"]]}
        table open_orders from orders {{ where status == "open" }}
        set Item = {{{", ".join(f'"{item}"' for item in ITEMS)}}}
        periods Week = "{start}".."{last}" by {unit}
        param demand[Item, Week] from open_orders(sku, "Due date", qty)
            combine {how} overdue Week skip Item, Week
    """
    spec = spec_compiler.load(project.folder / project.spec(text))
    instance = case_of(spec, source(project, rows, dialect), None, None).instance
    instance.work(instance.static_data)
    (read,) = inputs.described(instance, inputs.selected(instance, "demand"), everything=True)
    found = {(item, period): value for item, period, value in read.entries}
    assert found == pytest.approx(expected(rows, start, unit, how))
    assert not [note for note in instance.store.notes if note.severity != "note"]
    closed = sum(row[4].strip().lower() != "open" for row in rows)
    assert closed <= read.tally.filtered <= closed + 3  # units, rulers and totals have no status
