import json

from tests.support import scm

SPEC = """
    unit pc
    table open_orders from orders { where status == "open" }
    set Item = {bolt, nut}
    periods Week = "2026-03-02".."2026-04-12" by week
    param demand[Item, Week]: pc default 0 from open_orders(sku, due, qty) combine sum overdue Week skip Item
    param limit = inf
    var make[i in Item, t in Week]: pc >= demand[i, t] <= limit
    constraint total: sum(make) >= 0
    minimize made: sum(make)
    scenario more { param demand[i in Item, t in Week where i == "nut"] = 1 }
"""
ORDERS = """
    sku,due,qty,status
    bolt,2026-02-25,5,Open
    bolt,2026-03-04,1200.5,Open
    nut,2026-03-09,15,Open
    nut,2026-03-10,,Open
    nut,2026-03-10,99,Closed
    washer,2026-03-10,7,Open
"""


def test_it_shows_what_became_of_the_rows(project):
    done = scm("data", project.spec(SPEC, orders=ORDERS))
    assert done.exit_code == 0
    assert done.stdout.replace("\\", "/").split("\n\n") == [
        "set Item, from the spec\n  2 members\n    bolt\n    nut",
        "periods Week, from the spec\n  6 members\n"
        + "".join(f"    2026-03-{day:02}\n" for day in (2, 9, 16, 23, 30))
        + "    and 1 more",
        "param demand[Item, Week], from data/orders.csv\n"
        "  6 rows read, 1 filtered out, 1 skipped (7 pc), 1 with no value, 1 combined with others, 1 overdue (5 pc)\n"
        "  2 entries, with a total of 1,220.50 pc\n"
        "    bolt  2026-03-02  1,205.50\n"
        "    nut   2026-03-09        15",
        "param limit, from the spec\n  inf\n",
    ]
    assert "note[rows-skipped]" in done.stderr


def test_a_name_shows_all_its_entries(project):
    path = project.spec(SPEC, orders=ORDERS)
    assert scm("data", path, "Week").stdout.endswith("    2026-04-06\n")
    for name, words in (("demnd", "did you mean `demand`"), ("make", "not data")):
        done = scm("data", path, name)
        assert (done.exit_code, words in done.stderr) == (2, True)


def test_json_with_a_scenario(project):
    done = scm("data", project.spec(SPEC, orders=ORDERS), "--json", "--scenario", "more")
    read = json.loads(done.stdout)["data"]
    assert (read["demand"]["total"], read["demand"]["count"], read["demand"]["rows"]["read"]) == (
        1211.5,
        7,
        6,
    )
    assert read["limit"]["entries"] == [{"index": [], "value": "inf"}]


def test_an_error_hides_only_what_rests_on_it(project):
    done = scm("data", project.spec(SPEC, orders=ORDERS.replace("15", "lots")))
    assert (done.exit_code, "set Item" in done.stdout, "demand" in done.stdout) == (1, True, False)
    assert "orders.csv:4:16" in done.stderr
