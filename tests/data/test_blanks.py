"""Empty cells that may stand for the one above, and the account that `scm data` gives of a table."""

import json

import pytest

import spec_compiler
from tests.data.reading import Read
from tests.support import scm

ITEMS = "set Item from t\nparam qty[Item] from t combine sum"
HOLDS = "order,hold,item,qty|S1,,pin,3|S2,credit,bolt,5|,,nut,7|S3,,bolt,10|,,nut,20"
OPEN = 'where status == "open"'


def read(project, clauses, rows, text=ITEMS):
    return Read(project, f"table t {{ {clauses} }}\n{text}", "qty", t=rows.replace("|", "\n"))


@pytest.mark.parametrize(
    ("clauses", "rows", "advice", "total"),
    [
        ('fill order, hold where hold == ""', HOLDS, "fill hold within order", 33),
        ('fill hold where hold == ""', HOLDS, "fill hold within order", 33),
        ('where hold == ""', HOLDS, "fill hold within order", 33),
        (
            OPEN,
            "order,status,item,qty|1,open,a,1|,,b,2|2,done,a,4|,,b,8",
            "fill status within order",
            3,
        ),
        (
            OPEN,
            "order,status,item,qty|1,open,a,1|1,,b,2|2,done,a,4|2,,b,8",
            "fill status within order",
            3,
        ),
        (
            OPEN,
            "item,qty,x,po,status|a,1,x,1,open|b,2,x,,|a,4,x,2,done",
            "fill status within po",
            3,
        ),
        (OPEN, "status,item,qty|open,a,1|,b,2|done,a,4|,b,8", "fill status", 3),
    ],
)
def test_an_empty_cell_in_doubt_names_the_fill(project, clauses, rows, advice, total):
    assert f"`{advice}`" in read(project, clauses, rows).only("empty-cell")["hint"]
    mended = read(project, f"{clauses} {advice}", rows)
    assert (mended.about["total"], mended.codes) == (total, [])


@pytest.mark.parametrize(
    ("clauses", "rows", "total"),
    [
        (OPEN, "order,status,item,qty|1,open,a,1|2,,b,2|3,done,a,4", 1),
        (OPEN, "status,item,qty|open,a,1|,b,2|done,a,4|open,b,8|open,c,16", 25),
        ("fill plant, item", "plant,item,qty|n,a,1|,,2|,b,4|s,a,8|,,16", 31),
        ('fill plant where plant == "n"', "item,plant,qty|a,n,1|b,,2|a,s,4", 3),
    ],
)
def test_plain_empty_cells_get_no_word(project, clauses, rows, total):
    result = read(project, clauses, rows)
    assert (result.about["total"], result.codes) == (total, [])


def test_skip_warns_of_the_lines_under_an_item(project):
    text = "set Item = {a, b}\nparam qty[Item] from t combine sum skip Item"
    assert (
        "`fill item`" in read(project, "", "item,qty|a,1|,2|b,4", text).only("empty-cell")["hint"]
    )


def test_within_holds_in_the_core_spec(project):
    clauses = 'fill hold within order where hold == ""'
    spec = project.load(
        f"table t {{ {clauses} }}\n{ITEMS}\nminimize o: sum(qty)", t=HOLDS.replace("|", "\n")
    )
    spec.write("core.scm")
    assert spec_compiler.load("core.scm").solve().objective == 33


def test_scm_data_accounts_for_every_row_and_column(project):
    rows = """
        Open orders

        plant,item,qty,status,note
        ,,pc,,
        n,a,1,open,rush
        ,b,2,open,
        ,b,2,open,
        plant,item,qty,status,note
        s,a,4,done,
        ,c,n/a,open,
        Total,,9,,
        Printed on 2026-03-02,,,,
    """
    path = project.spec(f'table t {{ fill plant missing "n/a" distinct {OPEN} }}\n{ITEMS}', t=rows)
    whole = json.loads(scm("data", path, "--json").stdout)
    (table,) = whole["tables"]
    left_out = {"totals": 1, "footers": 1, "units": 1, "headers": 1, "distinct": 1, "where": 1}
    assert (table["rows"], table["kept"], table["left_out"]) == (9, 3, left_out | {"rulers": 0})
    counts = whole["data"]["qty"]["rows"]
    assert [counts[key] for key in ("read", "filtered", "ignored", "missing")] == [9, 2, 4, 1]
    assert scm("data", path).stdout.splitlines()[-5:] == [
        "  9 rows: 3 kept, 1 total, 1 footer, 1 row of units, 1 repeated header, "
        "1 left out by `distinct`, 1 left out by `where`",
        "  passed over: 1 title line, 1 empty line",
        "  columns not read: `note`",
        "  cells filled from above: 3 in `plant`",
        "  cells emptied by `missing`: 1 in `qty`",
    ]


@pytest.mark.parametrize(
    "rows",
    [
        "item,week,qty|a,W1,100|,W2,100|b,W1,200|,W2,300",
        "item,week,qty|a,1,0|,2,0|,3,0|b,1,17|,2,0|,3,0|c,1,0|,2,0|,3,0",
    ],
)
def test_lines_under_a_label_are_not_taken_for_totals(project, rows):
    result = read(project, "", rows)
    assert (result.codes, "`fill item`" in result.diagnostics[0]["hint"]) == (["bad-cell"], True)


def test_one_round_sum_among_empty_keys_is_a_doubt(project):
    assert read(project, "", "item,qty|a,100|,100|b,200|,300").codes == ["total-row", "bad-cell"]
